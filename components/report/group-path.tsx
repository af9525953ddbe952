"use client";
import { type ReactNode, useMemo } from "react";
import { Badges } from "@/components/ui/badge";
import { ShowMore } from "@/components/ui/show-more";
import { Table } from "@/components/ui/table";
import { quote } from "@/lib/platform/text";
import type { GroupFormat } from "@/lib/role-mapping/groups";
import type { Policy } from "@/lib/role-mapping/policy";
import { traceValues } from "@/lib/role-mapping/trace";

interface GroupPathProps {
  values: string[];
  reading: GroupFormat;
  policy: Policy;
  /** What to offer beside a group that has no mapping. */
  unmapped?(group: string): ReactNode;
}

/** Shows how each attribute value becomes a group and then roles. It uses the same functions as the server. */
export function GroupPath({ values, reading, policy, unmapped }: GroupPathProps): ReactNode {
  const steps = useMemo(() => traceValues(values, reading, policy), [values, reading, policy]);
  return (
    <ShowMore items={steps} first={6}>
      {(shown) => (
        <Table label="From value to group to role" columns={["Value", "Group", "Roles"]}>
          {shown.map(({ key, value, group, roles }) => {
            const variant = group && policy.caseVariantOf(group);
            const label = group && policy.labelOf(group);
            return (
              <tr key={key}>
                <td className="literal text-soft sm:w-2/5">{value}</td>
                <td className={group ? "font-medium" : "text-soft"}>
                  {group ?? "No group"}
                  {label && <span className="block font-normal text-help">{label}</span>}
                </td>
                <td className="sm:w-1/3">
                  {roles ? (
                    <Badges tone="info" names={roles} none="Mapped to no role" />
                  ) : (
                    group && (unmapped?.(group) ?? <span className="text-soft">No mapping</span>)
                  )}
                  {variant && (
                    <p className="mt-1 text-xs text-warn">Differs from {quote(variant)} only in letter case.</p>
                  )}
                </td>
              </tr>
            );
          })}
        </Table>
      )}
    </ShowMore>
  );
}
