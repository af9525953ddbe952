"use client";
import { useRouter } from "next/navigation";
import type { ReactNode } from "react";
import { api } from "@/components/ui/api";
import { FormText } from "@/components/ui/form";
import { FormDialog } from "@/components/ui/form-dialog";
import { Opener } from "@/components/ui/opener";
import type { Role } from "@/lib/permissions/roles";
import { ADMIN_ROLE } from "@/lib/roles/names";

/** Without a role, it creates one. */
export function RoleEditor({ role }: { role?: Role }): ReactNode {
  const router = useRouter();
  const save = (values: object): Promise<void> =>
    api(role ? "PATCH" : "POST", role ? `/roles/${role.id}` : "/roles", values).then(router.refresh);
  const button = role
    ? ({ label: "Edit", "aria-label": `Edit ${role.name}`, small: true, variant: "quiet" } as const)
    : ({ label: "Create role", variant: "primary" } as const);
  const fixed = role?.name === ADMIN_ROLE;
  return (
    <Opener {...button}>
      {(close) => (
        <FormDialog
          title={role ? "Edit role" : "Create role"}
          action={role ? "Save" : "Create"}
          initial={{ name: role?.name ?? "", description: role?.description ?? "" }}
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
        </FormDialog>
      )}
    </Opener>
  );
}
