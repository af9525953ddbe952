import type { ReactNode } from "react";
import { useValue } from "@/components/authentication/use-values";
import { IfWritable } from "@/components/ui/read-only";
import { count, quoteAll } from "@/lib/platform/text";
import { dnKey } from "@/lib/role-mapping/dn";
import { useMappings } from "./context";
import type { MappingRow, RowInput } from "./rows";
import { storedGroup } from "./rows";
import type { GroupIndex } from "./use-group-index";

interface Advice {
  text: string;
  action: string;
  /** The row itself, and any to add. */
  rows: [MappingRow, ...RowInput[]];
}

/** Notices an exact row that probably does not do what was meant. */
function adviceFor(row: MappingRow, groups: GroupIndex, ldap: boolean): Advice | undefined {
  const group = storedGroup(row);
  if (row.match || row.removed) return undefined;
  const [lookAlike, dns] = [groups.lookAlikeOf(group), ldap ? groups.namesBehind(group) : []];
  if (lookAlike !== undefined)
    return {
      text: "The IdP sends this group with a no-break space or another invisible difference.",
      action: "Use the IdP's spelling",
      rows: [{ ...row, group: lookAlike }],
    };
  if (dns.length > 1)
    return {
      text: `This matches ${count(dns.length, "different group")}: ${quoteAll(dns, 3)}.`,
      action: "Give each a row of its own",
      rows: [{ ...row, removed: true }, ...dns.map((dn) => ({ group: dn, roles: row.roles, match: "dn" as const }))],
    };
  if (groups.peopleIn(row) || groups.isTested(row)) return undefined;
  if (ldap && dnKey(group) !== null)
    return {
      text: "LDAP format shortens each DN, so this row never matches.",
      action: "Match the whole DN",
      rows: [{ ...row, match: "dn" }],
    };
  if (group.includes("*"))
    return {
      text: "In an exact row, * is an ordinary character.",
      action: "Use it as a wildcard",
      rows: [{ ...row, match: "wildcard" }],
    };
  return undefined;
}

export function RowAdvice({
  row,
  groups,
  tabIndex,
}: {
  row: MappingRow;
  groups: GroupIndex;
  tabIndex?: number;
}): ReactNode {
  const { editRow } = useMappings();
  const advice = adviceFor(row, groups, useValue("groups.ldap"));
  return (
    advice && (
      <p className="text-warn">
        {advice.text}{" "}
        <IfWritable>
          <button
            type="button"
            tabIndex={tabIndex}
            className="link"
            onClick={() => editRow(advice.rows[0], undefined, advice.rows.slice(1))}
          >
            {advice.action}
          </button>
        </IfWritable>
      </p>
    )
  );
}
