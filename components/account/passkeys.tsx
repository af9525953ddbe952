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

/** `children` is the field for the current password. */
export function Passkeys({ passkeys, children }: { passkeys: Passkey[]; children: ReactNode }): ReactNode {
  const router = useRouter();
  const add = async ({ name, currentPassword }: { name: string; currentPassword: string }): Promise<void> => {
    if (!name.trim()) throw invalid({ path: "name", message: "This is required." });
    const optionsJSON = await api("POST /me/passkeys/begin", { body: { currentPassword } });
    await api("POST /me/passkeys", { body: { name, credential: { ...(await startRegistration({ optionsJSON })) } } });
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
