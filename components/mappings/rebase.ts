// Carries unsaved edits over to a newly saved set of mappings.

import type { Mapping } from "@/lib/role-mapping/schemas";
import type { MappingRow, Rows } from "./rows";
import { allRows, editsWith, rowOf, sameRow } from "./rows";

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

/** After someone else's save. Rows are recognised by their group, and where both have changed a row's roles, both count. */
export function mergedWith(rows: Rows, theirs: Mapping[], firstFreeId: number): Rows {
  const keyOf = ({ group, match }: Mapping): string => `${match} ${group}`;
  const ids = new Map<string, string[]>();
  for (const row of rows.saved.values()) ids.set(keyOf(row), [...(ids.get(keyOf(row)) ?? []), row.id]);
  const saved = theirs.map((row, position) => ({
    ...row,
    id: ids.get(keyOf(row))?.shift() ?? `${firstFreeId + position}`,
  }));
  const now = byId(saved);
  const edited = [...rows.edits.values()].map((mine) => {
    const [before, their] = [rows.saved.get(mine.id)?.roles, now.get(mine.id)?.roles];
    if (!before || !their) return mine;
    const kept = their.filter((role) => mine.roles.includes(role) || !before.includes(role));
    return { ...mine, roles: [...new Set([...kept, ...mine.roles.filter((role) => !before.includes(role))])] };
  });
  return withEdits(saved, edited);
}
