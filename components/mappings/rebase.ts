// Carries unsaved edits over to a newly saved set of mappings.

import { quote, quoteAll } from "@/lib/platform/text";
import type { Mapping } from "@/lib/role-mapping/schemas";
import type { MappingRow, Rows } from "./rows";
import { allRows, editsWith, rowOf, sameLabel, sameRoles, sameRow } from "./rows";

const keyOf = ({ group, match }: Mapping): string => `${match} ${group}`;
const byId = (rows: MappingRow[]): Rows["saved"] => new Map(rows.map((row) => [row.id, row]));

const withEdits = (saved: MappingRow[], edited: MappingRow[]): Rows => {
  const rows = { saved: byId(saved), edits: new Map() };
  return { ...rows, edits: editsWith(rows, edited) };
};

/** After one's own save. The server has stored the `sent` rows as `mappings`, in order. What was edited since stays unsaved. */
export function savedAs(rows: Rows, sent: MappingRow[], mappings: Mapping[]): Rows {
  const wasSent = byId(sent);
  const editedSince = allRows(rows).filter((row) => !sameRow(row, wasSent.get(row.id)));
  const removedSince = sent.filter(({ id }) => !rowOf(rows, id)).map((row) => ({ ...row, removed: true }));
  const saved = sent.map(({ id }, position) => ({ ...(mappings[position] as Mapping), id }));
  return withEdits(saved, [...editedSince, ...removedSince]);
}

/** What they did to a row that cannot be combined with my edit of it, because a role could go to a group that neither meant. */
function conflictIn(before: MappingRow, mine: MappingRow, theirs: MappingRow | undefined): string | null {
  if (!theirs)
    return mine.removed ? null : "Someone else has removed or renamed this row. Save again to bring it back.";
  if (sameRoles(before.roles, theirs.roles) || (!mine.removed && keyOf(mine) === keyOf(before))) return null;
  return `Someone else has changed the roles of ${quote(before.group)} to ${quoteAll(theirs.roles)}. Save again to replace their change with yours.`;
}

const labelConflict = ({ label }: Mapping): string =>
  `Someone else has ${label ? `changed this row's label to ${quote(label)}` : "removed this row's label"}. Save again to replace their change with yours.`;

/**
 * After someone else's save. Rows are recognised by their group, and where both have changed a row's roles, both count.
 * A row with a conflict stays as it was edited, and `conflicts` has a message for its id.
 */
export function mergedWith(
  rows: Rows,
  theirs: Mapping[],
  firstFreeId: number,
): Rows & { conflicts: Map<string, string> } {
  const ids = new Map<string, string[]>();
  for (const row of rows.saved.values()) ids.set(keyOf(row), [...(ids.get(keyOf(row)) ?? []), row.id]);
  const saved = theirs.map((row, position) => ({
    ...row,
    id: ids.get(keyOf(row))?.shift() ?? `${firstFreeId + position}`,
  }));
  const now = byId(saved);
  const conflicts = new Map<string, string>();
  const edited = [...rows.edits.values()].map((mine) => {
    const [before, their] = [rows.saved.get(mine.id), now.get(mine.id)];
    const conflict = before && conflictIn(before, mine, their);
    if (conflict) conflicts.set(mine.id, conflict);
    if (conflict || !before || !their) return mine;
    const kept = their.roles.filter((role) => mine.roles.includes(role) || !before.roles.includes(role));
    const roles = [...new Set([...kept, ...mine.roles.filter((role) => !before.roles.includes(role))])];
    // Their label describes the group that the row had, so it does not follow my change of the group.
    if (mine.removed || keyOf(mine) !== keyOf(before)) return { ...mine, roles };
    if (sameLabel(mine, before)) return { ...mine, roles, label: their.label };
    if (!sameLabel(their, before) && !sameLabel(their, mine)) conflicts.set(mine.id, labelConflict(their));
    return { ...mine, roles };
  });
  return { ...withEdits(saved, edited), conflicts };
}
