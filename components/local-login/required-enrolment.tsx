"use client";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { CurrentPassword } from "@/components/account/current-password";
import { Passkeys } from "@/components/account/passkeys";
import { useEnrolment } from "@/components/account/use-enrolment";
import { buttonStyle } from "@/components/ui/button-style";
import { ActionRow } from "@/components/ui/card";
import { DialogButton } from "@/components/ui/dialog-button";
import { FormDialog } from "@/components/ui/form-dialog";

/** It stays mounted once `done`, so that the recovery codes stay on the screen. */
export function RequiredEnrolment({ done, next }: { done: boolean; next: string }): ReactNode {
  const t = useTranslations();
  const enrolment = useEnrolment();
  const setUp = (
    <DialogButton label={t("methods.setUp")}>
      {(close) => (
        <FormDialog
          title={t("methods.setUp")}
          action={t("ui.continue")}
          initial={{ currentPassword: "" }}
          onSubmit={enrolment.begin}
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
      {enrolment.dialogs}
    </>
  );
}
