"use client";
import { useRouter } from "next/navigation";
import { type ReactNode, useState } from "react";
import { Passkeys } from "@/components/account/passkeys";
import { EnrolmentDialog, RecoveryCodesDialog } from "@/components/account/second-factor-dialogs";
import { api } from "@/components/ui/api";
import { buttonStyle } from "@/components/ui/button-style";
import { ActionRow } from "@/components/ui/card";
import { DialogButton } from "@/components/ui/dialog-button";
import { FormText } from "@/components/ui/form";
import { FormDialog } from "@/components/ui/form-dialog";
import type { Enrolment } from "@/lib/sign-in/local/own-account";

const currentPassword = (
  <FormText name="currentPassword" label="Current password" type="password" autoComplete="current-password" />
);

/** It stays mounted once `done`, so that the recovery codes stay on the screen. */
export function RequiredEnrolment({ done, next }: { done: boolean; next: string }): ReactNode {
  const router = useRouter();
  const [enrolment, setEnrolment] = useState<Enrolment | null>(null);
  const [codes, setCodes] = useState<string[] | null>(null);
  const setUp = (
    <DialogButton label="Set up second factor">
      {(close) => (
        <FormDialog
          title="Set up second factor"
          action="Continue"
          initial={{ currentPassword: "" }}
          onSubmit={(body) => api("POST /me/second-factor", { body }).then(setEnrolment)}
          onClose={close}
        >
          {currentPassword}
        </FormDialog>
      )}
    </DialogButton>
  );
  return (
    <>
      {done ? (
        <a className={buttonStyle({ variant: "primary" })} href={next}>
          Continue
        </a>
      ) : (
        // The card is narrow, so each row's button goes below its text.
        <div className="[&>div>div]:basis-full">
          <ActionRow title="Second factor" action={setUp}>
            A code from an authenticator app, asked for after your password.
          </ActionRow>
          <Passkeys passkeys={[]}>{currentPassword}</Passkeys>
        </div>
      )}
      {enrolment && (
        <EnrolmentDialog
          enrolment={enrolment}
          onClose={() => setEnrolment(null)}
          onDone={(recoveryCodes) => {
            setCodes(recoveryCodes);
            router.refresh();
          }}
        />
      )}
      {codes && <RecoveryCodesDialog codes={codes} onClose={() => setCodes(null)} />}
    </>
  );
}
