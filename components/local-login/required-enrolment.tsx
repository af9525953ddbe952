"use client";
import { useRouter } from "next/navigation";
import { type ReactNode, useState } from "react";
import { useTranslations } from "use-intl";
import { CurrentPassword } from "@/components/account/current-password";
import { Passkeys } from "@/components/account/passkeys";
import { EnrolmentDialog, RecoveryCodesDialog } from "@/components/account/second-factor-dialogs";
import { api } from "@/components/ui/api";
import { buttonStyle } from "@/components/ui/button-style";
import { ActionRow } from "@/components/ui/card";
import { DialogButton } from "@/components/ui/dialog-button";
import { FormDialog } from "@/components/ui/form-dialog";
import type { Enrolment } from "@/lib/sign-in/local/own-account";

/** It stays mounted once `done`, so that the recovery codes stay on the screen. */
export function RequiredEnrolment({ done, next }: { done: boolean; next: string }): ReactNode {
  const t = useTranslations();
  const router = useRouter();
  const [enrolment, setEnrolment] = useState<Enrolment | null>(null);
  const [codes, setCodes] = useState<string[] | null>(null);
  const setUp = (
    <DialogButton label={t("methods.setUp")}>
      {(close) => (
        <FormDialog
          title={t("methods.setUp")}
          action={t("ui.continue")}
          initial={{ currentPassword: "" }}
          onSubmit={(body) => api("POST /me/second-factor", { body }).then(setEnrolment)}
          onClose={close}
        >
          <CurrentPassword />
        </FormDialog>
      )}
    </DialogButton>
  );
  return (
    <>
      {done ? (
        <a className={buttonStyle({ variant: "primary" })} href={next}>
          {t("ui.continue")}
        </a>
      ) : (
        // The card is narrow, so each row's button goes below its text.
        <div className="[&>div>div]:basis-full">
          <ActionRow title={t("methods.secondFactor")} action={setUp}>
            {t("methods.secondFactorHelp")}
          </ActionRow>
          <Passkeys passkeys={[]} />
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
