"use client";
import { useRouter } from "next/navigation";
import type { ReactNode } from "react";
import { startRegistration } from "simplewebauthn-browser";
import { api } from "@/components/ui/api";
import { apiRequest } from "@/components/ui/api-request";
import { ActionRow } from "@/components/ui/card";
import { Confirm } from "@/components/ui/confirm";
import { DialogButton } from "@/components/ui/dialog-button";
import { FormText } from "@/components/ui/form";
import { FormDialog } from "@/components/ui/form-dialog";
import { Time } from "@/components/ui/time";
import { invalid } from "@/lib/platform/api-error";
import type { Passkey } from "@/lib/sign-in/local/passkeys";

/** By the name of WebAuthn's exception. The browser's own messages quote the specification. */
const BROWSER_ERRORS: Record<string, string> = {
  NotAllowedError: "No passkey was made: it was cancelled, or took too long. Try again.",
  InvalidStateError: "This device has a passkey for you already.",
  SecurityError: "Passkeys need Gatehouse's own address (GATEHOUSE_URL), with a host name and HTTPS.",
};

/** `children` is the field for the current password. */
export function Passkeys({ passkeys, children }: { passkeys: Passkey[]; children: ReactNode }): ReactNode {
  const router = useRouter();
  const add = async ({ name, currentPassword }: { name: string; currentPassword: string }): Promise<void> => {
    if (!name.trim()) throw invalid({ path: "name", message: "This is required." });
    const optionsJSON = await api("POST /me/passkeys/begin", { body: { currentPassword } });
    const credential = await startRegistration({ optionsJSON }).catch(({ name }: Error) => {
      throw new Error(BROWSER_ERRORS[name] ?? "This browser or device could not make a passkey. Try another.");
    });
    await api("POST /me/passkeys", { body: { name, credential: { ...credential } } });
    router.refresh();
  };
  const adding = (
    <DialogButton label="Add passkey">
      {(close) => (
        <FormDialog
          title="Add passkey"
          action="Continue"
          initial={{ name: "", currentPassword: "" }}
          onSubmit={add}
          onClose={close}
        >
          <FormText name="name" label="Name" maxLength={100} help="Where it is kept, such as “Work laptop”." />
          {children}
        </FormDialog>
      )}
    </DialogButton>
  );
  const removing = ({ id, name }: Passkey): ReactNode => (
    <Confirm
      small
      variant="quiet"
      label="Remove"
      aria-label={`Remove ${name}`}
      title={`Remove ${name}?`}
      action="Remove passkey"
      request={apiRequest("DELETE /me/passkeys/{id}", { params: { id } })}
    >
      It no longer signs you in. Delete it from the device too.
    </Confirm>
  );
  return (
    <>
      <ActionRow title="Passkeys" action={adding}>
        A fingerprint, face or PIN on your device signs you in, with no password or code.
      </ActionRow>
      {passkeys.map((passkey) => (
        <ActionRow key={passkey.id} title={`Passkey: ${passkey.name}`} action={removing(passkey)}>
          Added <Time at={passkey.createdAt} /> · Last used: <Time at={passkey.lastUsedAt} />
        </ActionRow>
      ))}
    </>
  );
}
