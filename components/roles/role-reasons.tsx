import type { ReactNode } from "react";
import { ActionRow } from "@/components/ui/card";
import { Time } from "@/components/ui/time";
import { reasonsOf } from "@/lib/role-mapping/reasons";
import type { EffectiveRole } from "@/lib/role-mapping/schemas";

/** As `reasonsOf`, with an assignment's times in the browser's time zone. */
function Reasons({ role }: { role: EffectiveRole }): ReactNode {
  const { assignedBy, assignedAt, expiresAt, reason } = role.reasons.find(({ source }) => source === "manual") ?? {};
  // The manual reason comes last, so its details follow it.
  const reasons = role.reasons.map((each) => (each.source === "manual" ? { source: each.source } : each));
  return (
    <>
      {reasonsOf({ ...role, reasons })}
      {assignedBy && ` by ${assignedBy}`}
      {assignedAt && (
        <>
          {" "}
          on <Time at={assignedAt} />
        </>
      )}
      {expiresAt && (
        <>
          ,{" "}
          <span className="font-medium text-warn">
            until <Time at={expiresAt} />
          </span>
        </>
      )}
      {reason && <p>Reason: {reason}</p>}
    </>
  );
}

interface RoleListProps {
  roles: EffectiveRole[];
  action?(role: EffectiveRole): ReactNode;
}

export function RoleRows({
  roles,
  action,
  describe,
}: RoleListProps & { describe(role: EffectiveRole): ReactNode }): ReactNode {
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
          {describe(role)}
        </ActionRow>
      ))}
    </div>
  );
}

export function RoleReasons(props: RoleListProps): ReactNode {
  return <RoleRows {...props} describe={(role) => <Reasons role={role} />} />;
}
