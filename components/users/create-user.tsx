"use client";
import type { ReactNode } from "react";
import type { IdpChoice } from "@/components/identity-providers/choices";
import { idpOptions } from "@/components/identity-providers/choices";
import { RolePicker } from "@/components/roles/role-picker";
import { api } from "@/components/ui/api";
import type { BodyOf } from "@/components/ui/api-request";
import { DialogButton } from "@/components/ui/dialog-button";
import { FormNewPassword, FormSelect } from "@/components/ui/form";
import { FormDialog } from "@/components/ui/form-dialog";
import { useNavigate } from "@/components/ui/navigation";
import { toAdmin } from "@/components/ui/paths";
import { ProfileFields } from "./profile-fields";

const PROFILE = { username: "", displayName: "", email: "", roles: [] };

export function CreateUser({
  roles,
  local,
  idps = [],
}: {
  roles: string[];
  local: boolean;
  idps?: IdpChoice[];
}): ReactNode {
  const navigate = useNavigate();
  const title = `Create ${local ? "local" : "SAML"} user`;
  const create = async (body: BodyOf<"POST /users">): Promise<void> =>
    navigate(toAdmin(`users/${(await api("POST /users", { body })).id}`));
  return (
    <DialogButton label={title} variant={local ? "primary" : "secondary"}>
      {(close) => (
        <FormDialog<BodyOf<"POST /users">>
          title={title}
          description={
            local
              ? "They sign in with a password that is kept here."
              : "To assign roles ahead of a first sign-in. Use the username that the IdP will send."
          }
          action="Create"
          done="User created."
          wide
          initial={
            local
              ? { ...PROFILE, password: "", shareRoles: true }
              : { ...PROFILE, provider: "saml", identityProvider: idps[0]?.[0] }
          }
          onSubmit={create}
          onClose={close}
        >
          <ProfileFields local={local}>
            {local && <FormNewPassword label="Password" />}
            {idps.length > 0 && (
              <FormSelect name="identityProvider" label="Identity provider">
                {idpOptions(idps)}
              </FormSelect>
            )}
            <RolePicker roles={roles} />
          </ProfileFields>
        </FormDialog>
      )}
    </DialogButton>
  );
}
