import type { ReactNode } from "react";
import { ActionRow } from "@/components/ui/card";
import { reasonsOf } from "@/lib/roles/reasons";
import type { HeldRole } from "@/lib/roles/resolve";

export function HeldRoles({ roles, action }: { roles: HeldRole[]; action?(role: HeldRole): ReactNode }): ReactNode {
  return (
    <div>
      {roles.map((role) => (
        <ActionRow key={role.name} title={role.name} action={action?.(role)}>
          {reasonsOf(role)}
        </ActionRow>
      ))}
    </div>
  );
}
