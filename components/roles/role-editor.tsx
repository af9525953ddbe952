"use client";
import { useRouter } from "next/navigation";
import type { ReactNode } from "react";
import { api } from "@/components/ui/api";
import { apiRequest } from "@/components/ui/api-request";
import { DialogButton } from "@/components/ui/dialog-button";
import { Fieldset } from "@/components/ui/field";
import { FormChoice, FormText } from "@/components/ui/form";
import { FormDialog } from "@/components/ui/form-dialog";
import { saveChanges } from "@/components/ui/save-changes";
import type { OnSubmit } from "@/components/ui/use-submit";
import type { Role } from "@/lib/directory/roles/roles";
import { ADMIN_ROLE } from "@/lib/role-mapping/names";

type Values = Omit<Role, "id">;

const toValues = ({ name, description, consoleAccess }: Values): Values => ({ name, description, consoleAccess });

/** Edits the role, or creates a new one if none is given. */
export function RoleEditor({ role, inRow }: { role?: Role; inRow?: boolean }): ReactNode {
  const router = useRouter();
  const params = { id: role?.id ?? "" };
  const update = saveChanges({
    read: apiRequest("GET /roles/{id}", { params }),
    toValues,
    toBody: (values) => values,
    write: (body) => apiRequest("PATCH /roles/{id}", { params, body }),
  });
  const save: OnSubmit<Values> = (body, form) =>
    (role ? update(body, form) : api("POST /roles", { body })).then(router.refresh);
  const button = role
    ? ({
        label: "Edit",
        "aria-label": `Edit ${role.name}`,
        small: inRow,
        variant: inRow ? "quiet" : "secondary",
      } as const)
    : ({ label: "Create role", variant: "primary" } as const);
  const fixed = role?.name === ADMIN_ROLE;
  return (
    <DialogButton {...button}>
      {(close) => (
        <FormDialog
          title={role ? "Edit role" : "Create role"}
          action={role ? "Save" : "Create"}
          initial={toValues(role ?? { name: "", description: "", consoleAccess: "none" })}
          done={role ? "Saved." : "Role created."}
          onSubmit={save}
          onClose={close}
        >
          <FormText
            name="name"
            label="Name"
            readOnly={fixed}
            help={fixed ? "This role's name is fixed." : "Applications receive this name. Mappings follow a rename."}
          />
          <FormText name="description" label="Description" optional />
          {!fixed && (
            <Fieldset legend="Console access" className="sm:grid-cols-2">
              <FormChoice
                type="radio"
                boxed
                name="consoleAccess"
                value="none"
                label="None"
                help="Only their own home page."
              />
              <FormChoice
                type="radio"
                boxed
                name="consoleAccess"
                value="read"
                label="Read-only"
                help="Can look at settings, users and logs, but not at secrets. For auditors and the help desk."
              />
            </Fieldset>
          )}
        </FormDialog>
      )}
    </DialogButton>
  );
}
