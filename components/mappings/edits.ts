// The form holds only the edits to the saved mappings. Typing then costs the same with 10 rows as with 10,000.

import { hasControlCharacter } from "@/lib/platform/text";
import { dnKey } from "@/lib/role-mapping/dn";
import { mappingKey } from "@/lib/role-mapping/policy";
import type { Mapping } from "@/lib/role-mapping/schemas";

export interface MappingRow extends Mapping {
  /** The position among the saved mappings, or "new-" and a number. */
  id: string;
  removed?: boolean;
}

export type RowState = "saved" | "added" | "changed" | "removed";

export const savedRows = (mappings: Mapping[]): MappingRow[] =>
  mappings.map((mapping, index) => ({ ...mapping, id: String(index) }));

export const isAdded = ({ id }: Pick<MappingRow, "id">): boolean => id.startsWith("new-");

let lastId = 0;
export const newRow = (mapping: Mapping): MappingRow => ({ ...mapping, id: `new-${++lastId}` });

export function stateOf(edit: MappingRow | undefined): RowState {
  if (!edit) return "saved";
  return isAdded(edit) ? "added" : edit.removed ? "removed" : "changed";
}

export const sameRoles = (a: string[], b: string[]): boolean =>
  a.length === b.length && a.every((role) => b.includes(role));

const sameMatch = (row: Mapping, other: Mapping | undefined): boolean =>
  row.group === other?.group && row.match === other.match;

/** The group as the server will store it. */
export const storedGroup = ({ group }: Mapping): string => group.trim().normalize("NFC");

/** Returns the edits with these rows in them. A row that is back to its saved values is no longer an edit. */
export function withRows(saved: MappingRow[], edits: MappingRow[], rows: MappingRow[]): MappingRow[] {
  const known = new Set(edits.map(({ id }) => id));
  const changed = new Map(rows.map((row) => [row.id, row]));
  return [...rows.filter(({ id }) => !known.has(id)), ...edits.map((edit) => changed.get(edit.id) ?? edit)].filter(
    (edit) => {
      const original = saved[Number(edit.id)];
      return original
        ? edit.removed || !sameMatch(edit, original) || !sameRoles(edit.roles, original.roles)
        : !edit.removed;
    },
  );
}

/** Every row with its edit: the added ones first, and the removed ones still in their places. */
export function editedRows(saved: MappingRow[], edits: MappingRow[]): MappingRow[] {
  if (edits.length === 0) return saved;
  const byId = new Map(edits.map((edit) => [edit.id, edit]));
  return [...edits.filter(isAdded), ...saved.map((row) => byId.get(row.id) ?? row)];
}

/** An added row that was left empty is not worth an error. */
const isKept = (row: MappingRow): boolean =>
  !row.removed && !(isAdded(row) && !row.group.trim() && row.roles.length === 0);

/** What Save sends. */
export function toMappings(saved: MappingRow[], edits: MappingRow[]): Mapping[] {
  return editedRows(saved, edits)
    .filter(isKept)
    .map(({ group, roles, match }) => ({ group: group.trim(), roles, ...(match && { match }) }));
}

/** The errors in the edited groups, by row id. Duplicates that were saved before are left alone. */
export function rowErrors(saved: MappingRow[], edits: MappingRow[], ignoreCase: boolean): Map<string, string> {
  const errors = new Map<string, string>();
  const renamed = edits.filter((edit) => isKept(edit) && !sameMatch(edit, saved[Number(edit.id)]));
  if (renamed.length === 0) return errors;
  const keyOf = (row: MappingRow): string => mappingKey({ ...row, group: storedGroup(row) }, ignoreCase);
  const uses = new Map(renamed.map((row) => [keyOf(row), 0]));
  for (const key of editedRows(saved, edits).filter(isKept).map(keyOf))
    if (uses.has(key)) uses.set(key, (uses.get(key) ?? 0) + 1);
  for (const row of renamed) {
    if (!storedGroup(row)) errors.set(row.id, "Enter the group's name.");
    else if (hasControlCharacter(storedGroup(row))) errors.set(row.id, "Remove the control characters.");
    else if (row.match === "dn" && dnKey(storedGroup(row)) === null)
      errors.set(row.id, "Enter a whole DN, such as CN=Admins,OU=Paris.");
    else if (uses.get(keyOf(row)) !== 1) errors.set(row.id, "This group has a row already.");
  }
  return errors;
}

export interface ImportedChange {
  row: MappingRow;
  /** The roles that the group has now. Undefined for a new group. */
  before?: string[];
}

/** The rows that an import changes. With `replace`, groups that it does not have are removed. */
export function importedChanges(
  rows: MappingRow[],
  imported: Mapping[],
  { ignoreCase, replace }: { ignoreCase: boolean; replace: boolean },
): ImportedChange[] {
  const given = new Map<string, Mapping>();
  for (const { roles, ...row } of imported) {
    const key = mappingKey(row, ignoreCase);
    given.set(key, { ...row, roles: [...new Set([...(given.get(key)?.roles ?? []), ...roles])] });
  }
  const placed = new Set<string>();
  const changes: ImportedChange[] = [];
  for (const row of rows) {
    const key = mappingKey({ ...row, group: storedGroup(row) }, ignoreCase);
    const roles = placed.has(key) ? undefined : given.get(key)?.roles;
    const before = row.removed ? undefined : row.roles;
    if (roles && !(before && sameRoles(before, roles)))
      changes.push({ row: { ...row, roles, removed: false }, before });
    // A second row for an imported group would keep giving its old roles.
    if (!roles && before && (replace || placed.has(key))) changes.push({ row: { ...row, removed: true }, before });
    if (roles) placed.add(key);
  }
  const added = [...given].filter(([key]) => !placed.has(key)).map(([, mapping]) => ({ row: newRow(mapping) }));
  return [...added, ...changes];
}
