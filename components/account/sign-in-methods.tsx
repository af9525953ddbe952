"use client";
import { useRouter } from "next/navigation";
import { type ReactNode, useState } from "react";
import { endedTokens, TokensThatEnd } from "@/components/tokens/tokens-that-end";
import { api } from "@/components/ui/api";
import { ActionRow, Card } from "@/components/ui/card";
import { DialogButton } from "@/components/ui/dialog-button";
import { FormNewPassword, FormText } from "@/components/ui/form";
import { FormDialog } from "@/components/ui/form-dialog";
import { count } from "@/lib/platform/text";
import type { OwnedTokens } from "@/lib/reports/user-access";
import type { Enrolment } from "@/lib/sign-in/local/own-account";
import type { Passkey } from "@/lib/sign-in/local/passkeys";
import { Passkeys } from "./passkeys";
import { EnrolmentDialog, RecoveryCodesDialog } from "./second-factor-dialogs";

const currentPassword = (
  <FormText name="currentPassword" label="Current password" type="password" autoComplete="current-password" />
);

interface SignInMethodsProps {
  secondFactor: boolean;
  recoveryCodesLeft: number;
  passkeys: Passkey[];
  /** The names of the tokens that act as this user. */
  tokens: OwnedTokens;
}

export function SignInMethods({ secondFactor, recoveryCodesLeft, passkeys, tokens }: SignInMethodsProps): ReactNode {
  const router = useRouter();

  const [enrolment, setEnrolment] = useState<Enrolment | null>(null);
  const [codes, setCodes] = useState<string[] | null>(null);

  const changePassword = (
    <DialogButton label="Change password">
      {(close) => (
        <FormDialog
          title="Change password"
          description="Your other sessions will end."
          action="Change"
          initial={{ currentPassword: "", password: "" }}
          done={`Your password is changed. ${endedTokens(tokens)}`}
          onSubmit={(body) => api("PUT /me/password", { body }).then(router.refresh)}
          onClose={close}
        >
          {currentPassword}
          <FormNewPassword label="New password" />
          <TokensThatEnd tokens={tokens} />
        </FormDialog>
      )}
    </DialogButton>
  );
  const toggle = (body: { currentPassword: string }): Promise<void> =>
    secondFactor
      ? api("POST /me/second-factor/remove", { body }).then(router.refresh)
      : api("POST /me/second-factor", { body }).then(setEnrolment);
  const label = secondFactor ? "Turn off second factor" : "Set up second factor";
  const toggleSecondFactor = (
    <DialogButton label={label}>
      {(close) => (
        <FormDialog title={label} action="Continue" initial={{ currentPassword: "" }} onSubmit={toggle} onClose={close}>
          {currentPassword}
        </FormDialog>
      )}
    </DialogButton>
  );

  return (
    <Card
      title="How you sign in"
      description="Local login bypasses your identity provider's own checks, so guard it well."
    >
      <div>
        <ActionRow title="Password" action={changePassword}>
          Used with Use Local Login.
        </ActionRow>
        <ActionRow title={`Second factor: ${secondFactor ? "on" : "off"}`} action={toggleSecondFactor}>
          A code from an authenticator app, asked for after your password.{" "}
          {secondFactor && (
            <span className={recoveryCodesLeft < 3 ? "font-medium text-warn" : undefined}>
              You have {count(recoveryCodesLeft, "recovery code")} left.
              {recoveryCodesLeft < 3 && " To get new ones, turn it off and set it up again."}
            </span>
          )}
        </ActionRow>
        <Passkeys passkeys={passkeys}>{currentPassword}</Passkeys>
      </div>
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
    </Card>
  );
}
