"use client";
import { useRouter } from "next/navigation";
import type { ReactNode } from "react";
import { startRegistration } from "simplewebauthn-browser";
import { useTranslations } from "use-intl";
import { api } from "@/components/ui/api";
import { apiRequest } from "@/components/ui/api-request";
import { ActionRow } from "@/components/ui/card";
import { Confirm } from "@/components/ui/confirm";
import { DialogButton } from "@/components/ui/dialog-button";
import { FormText } from "@/components/ui/form";
import { FormDialog } from "@/components/ui/form-dialog";
import { Time } from "@/components/ui/time";
import { invalid } from "@/lib/platform/api-error";
import { english } from "@/lib/platform/i18n/text";
import type { Passkey } from "@/lib/sign-in/local/passkeys";
import { CurrentPassword } from "./current-password";

/** By the name of WebAuthn's exception. The browser's own messages quote the specification. */
const BROWSER_ERRORS: Record<string, string> = {
  NotAllowedError: english("passkeys.cancelled"),
  InvalidStateError: english("passkeys.exists"),
  SecurityError: english("passkeys.wrongAddress"),
};

export function Passkeys({ passkeys }: { passkeys: Passkey[] }): ReactNode {
  const t = useTranslations();
  const router = useRouter();
  const add = async ({ name, currentPassword }: { name: string; currentPassword: string }): Promise<void> => {
    if (!name.trim()) throw invalid({ path: "name", message: english("fields.required") });
    const optionsJSON = await api("POST /me/passkeys/begin", { body: { currentPassword } });
    const credential = await startRegistration({ optionsJSON }).catch(({ name }: Error) => {
      throw new Error(BROWSER_ERRORS[name] ?? english("passkeys.failed"));
    });
    await api("POST /me/passkeys", { body: { name, credential: { ...credential } } });
    router.refresh();
  };
  const adding = (
    <DialogButton label={t("passkeys.add")}>
      {(close) => (
        <FormDialog
          title={t("passkeys.add")}
          action={t("ui.continue")}
          initial={{ name: "", currentPassword: "" }}
          onSubmit={add}
          onClose={close}
        >
          <FormText name="name" label={t("ui.name")} maxLength={100} help={t("passkeys.nameHelp")} />
          <CurrentPassword />
        </FormDialog>
      )}
    </DialogButton>
  );
  const removing = ({ id, name }: Passkey): ReactNode => (
    <Confirm
      small
      variant="quiet"
      label={t("passkeys.remove")}
      aria-label={t("passkeys.removeNamed", { name })}
      title={t("passkeys.removeQuestion", { name })}
      action={t("passkeys.removeIt")}
      request={apiRequest("DELETE /me/passkeys/{id}", { params: { id } })}
    >
      {t("passkeys.removeEffect")}
    </Confirm>
  );
  return (
    <>
      <ActionRow title={t("passkeys.title")} action={adding}>
        {t("passkeys.help")}
      </ActionRow>
      {passkeys.map((passkey) => (
        <ActionRow key={passkey.id} title={t("passkeys.named", { name: passkey.name })} action={removing(passkey)}>
          {t.rich("passkeys.times", {
            added: () => <Time at={passkey.createdAt} />,
            used: () => <Time at={passkey.lastUsedAt} />,
          })}
        </ActionRow>
      ))}
    </>
  );
}
