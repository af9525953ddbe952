import type { ReactNode } from "react";
import { ActionRow } from "@/components/ui/card";
import { reasonsOf } from "@/lib/role-mapping/reasons";
import type { EffectiveRole } from "@/lib/role-mapping/schemas";

export function RoleReasons({
  roles,
  action,
}: {
  roles: EffectiveRole[];
  action?(role: EffectiveRole): ReactNode;
}): ReactNode {
  // The Default Permissions share one line, unless each needs a button of its own.
  const isDefault = ({ reasons }: EffectiveRole): boolean =>
    !action && reasons.every(({ source }) => source === "default");
  const defaults = roles.filter(isDefault);
  const together = defaults
    .slice(0, 1)
    .map((role) => ({ ...role, name: defaults.map(({ name }) => name).join(" · ") }));
  return (
    <div>
      {[...roles.filter((role) => !isDefault(role)), ...together].map((role) => (
        <ActionRow key={role.name} title={role.name} action={action?.(role)}>
          {reasonsOf(role)}
        </ActionRow>
      ))}
    </div>
  );
}
