"use client";
import { useRouter } from "next/navigation";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { endedTokens, TokensThatEnd } from "@/components/tokens/tokens-that-end";
import { api } from "@/components/ui/api";
import { ActionRow, Card } from "@/components/ui/card";
import { DialogButton } from "@/components/ui/dialog-button";
import { FormNewPassword } from "@/components/ui/form";
import { FormDialog } from "@/components/ui/form-dialog";
import type { OwnedTokens } from "@/lib/reports/user-access";
import type { Passkey } from "@/lib/sign-in/local/passkeys";
import { CurrentPassword } from "./current-password";
import { Passkeys } from "./passkeys";
import { useEnrolment } from "./use-enrolment";

interface SignInMethodsProps {
  secondFactor: boolean;
  recoveryCodesLeft: number;
  passkeys: Passkey[];
  /** The names of the tokens that act as this user. */
  tokens: OwnedTokens;
}

export function SignInMethods({ secondFactor, recoveryCodesLeft, passkeys, tokens }: SignInMethodsProps): ReactNode {
  const t = useTranslations();
  const router = useRouter();
  const enrolment = useEnrolment();

  const changePassword = (
    <DialogButton label={t("methods.changePassword")}>
      {(close) => (
        <FormDialog
          title={t("methods.changePassword")}
          description={t("methods.otherSessionsEnd")}
          action={t("methods.change")}
          initial={{ currentPassword: "", password: "" }}
          done={`${t("methods.passwordChanged")} ${endedTokens(tokens, t)}`}
          onSubmit={(body) => api("PUT /me/password", { body }).then(router.refresh)}
          onClose={close}
        >
          <CurrentPassword />
          <FormNewPassword label={t("methods.newPassword")} />
          <TokensThatEnd tokens={tokens} />
        </FormDialog>
      )}
    </DialogButton>
  );
  const toggle = (body: { currentPassword: string }): Promise<void> =>
    secondFactor ? api("POST /me/second-factor/remove", { body }).then(router.refresh) : enrolment.begin(body);
  const label = secondFactor ? t("methods.turnOff") : t("methods.setUp");
  const toggleSecondFactor = (
    <DialogButton label={label}>
      {(close) => (
        <FormDialog
          title={label}
          action={t("ui.continue")}
          initial={{ currentPassword: "" }}
          onSubmit={toggle}
          onClose={close}
        >
          <CurrentPassword />
        </FormDialog>
      )}
    </DialogButton>
  );

  return (
    <Card title={t("methods.title")} description={t("methods.help")}>
      <div>
        <ActionRow title={t("login.password")} action={changePassword}>
          {t("methods.passwordHelp")}
        </ActionRow>
        <ActionRow
          title={t(secondFactor ? "methods.secondFactorOn" : "methods.secondFactorOff")}
          action={toggleSecondFactor}
        >
          {t("methods.secondFactorHelp")}{" "}
          {secondFactor && (
            <span className={recoveryCodesLeft < 3 ? "font-medium text-warn" : undefined}>
              {t("methods.codesLeft", { count: recoveryCodesLeft })}
              {recoveryCodesLeft < 3 && ` ${t("methods.newCodes")}`}
            </span>
          )}
        </ActionRow>
        <Passkeys passkeys={passkeys} />
      </div>
      {enrolment.dialogs}
    </Card>
  );
}
