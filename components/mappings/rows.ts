// The mapping table's rows: the saved ones, and the edits to them. Typing then costs the same with 10 rows as with 10,000.

import { hasControlCharacter } from "@/lib/platform/text";
import { dnKey } from "@/lib/role-mapping/dn";
import { mappingKey } from "@/lib/role-mapping/policy";
import type { Mapping } from "@/lib/role-mapping/schemas";

export interface MappingRow extends Mapping {
  /** It stays the same through edits and saves. */
  id: string;
  removed?: boolean;
}

/** A row to put into the table. Without an id, it is a new one. */
export type RowInput = Omit<MappingRow, "id"> & { id?: string };

export interface Rows {
  /** By id, in the saved order. */
  saved: ReadonlyMap<string, MappingRow>;
  /** The rows that differ from the saved ones. An added row that is removed again is not among them. */
  edits: ReadonlyMap<string, MappingRow>;
}

export type RowState = "saved" | "added" | "changed" | "removed";

export const rowOf = ({ saved, edits }: Rows, id: string): MappingRow | undefined => edits.get(id) ?? saved.get(id);

export function stateOf({ saved, edits }: Rows, id: string): RowState {
  const edit = edits.get(id);
  if (!edit) return "saved";
  return !saved.has(id) ? "added" : edit.removed ? "removed" : "changed";
}

export const sameRoles = (a: string[], b: string[]): boolean =>
  a.length === b.length && a.every((role) => b.includes(role));

export const sameLabel = (a: Mapping, b: Mapping): boolean => (a.label ?? "") === (b.label ?? "");

const sameMatch = (row: Mapping, other: Mapping | undefined): boolean =>
  row.group === other?.group && row.match === other.match;

/** Undefined stands for a row that is not in the table. */
export function sameRow(row: MappingRow, other: MappingRow | undefined): boolean {
  if (!other) return Boolean(row.removed);
  return (
    !row.removed === !other.removed &&
    sameMatch(row, other) &&
    sameRoles(row.roles, other.roles) &&
    sameLabel(row, other)
  );
}

/** The group as the server will store it. */
export const storedGroup = ({ group }: Mapping): string => group.trim().normalize("NFC");

export const nameOf = ({ group }: Mapping): string => group.trim() || "the new row";

/** Returns the edits with these rows in them. */
export function editsWith({ saved, edits }: Rows, rows: MappingRow[]): Rows["edits"] {
  const next = new Map([...rows.filter(({ id }) => !edits.has(id)).map((row) => [row.id, row] as const), ...edits]);
  for (const row of rows) {
    if (sameRow(row, saved.get(row.id))) next.delete(row.id);
    else next.set(row.id, row);
  }
  return next;
}

/** The added rows come first, and the removed ones are still in their places. */
export function allRows({ saved, edits }: Rows): MappingRow[] {
  const added = [...edits.values()].filter(({ id }) => !saved.has(id));
  return [...added, ...[...saved.values()].map((row) => edits.get(row.id) ?? row)];
}

/** An added row that was left empty is neither a change nor an error. */
export const isBlank = ({ saved }: Rows, row: MappingRow): boolean =>
  !saved.has(row.id) && !row.group.trim() && row.roles.length === 0 && !row.label?.trim();

/** What Save sends. */
export const keptRows = (rows: Rows): MappingRow[] =>
  allRows(rows).filter((row) => !row.removed && !isBlank(rows, row));

export const toMapping = ({ group, roles, match, label }: Mapping): Mapping => ({
  group: group.trim(),
  roles,
  ...(match && { match }),
  ...(label?.trim() && { label: label.trim() }),
});

export type Counts = Record<Exclude<RowState, "saved"> | "changes" | "mappings", number>;

export function countsOf(rows: Rows): Counts {
  const counts = { saved: 0, added: 0, changed: 0, removed: 0 };
  for (const edit of rows.edits.values()) if (!isBlank(rows, edit)) counts[stateOf(rows, edit.id)]++;
  const { added, changed, removed } = counts;
  return { added, changed, removed, changes: added + changed + removed, mappings: rows.saved.size + added - removed };
}

/** The errors in the edited groups, by row id. Duplicates that were saved before are left alone. */
export function rowErrors(rows: Rows, ignoreCase: boolean): Map<string, string> {
  const errors = new Map<string, string>();
  const renamed = [...rows.edits.values()].filter(
    (edit) => !edit.removed && !isBlank(rows, edit) && !sameMatch(edit, rows.saved.get(edit.id)),
  );
  if (renamed.length === 0) return errors;
  const keyOf = (row: MappingRow): string => mappingKey({ ...row, group: storedGroup(row) }, ignoreCase);
  const uses = new Map(renamed.map((row) => [keyOf(row), 0]));
  for (const key of keptRows(rows).map(keyOf)) if (uses.has(key)) uses.set(key, (uses.get(key) ?? 0) + 1);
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
  row: RowInput;
  /** The roles that the group has now. Undefined for a new group. */
  before?: string[];
  labelBefore?: string;
}

export interface ImportOptions {
  ignoreCase: boolean;
  /** Removes the groups that the import does not have. */
  replace: boolean;
  /** For a file without a column of roles, which must not take any away. */
  keepRoles?: boolean;
}

/** The rows that an import changes. A row keeps its label unless the import has one for it. */
export function importedChanges(
  rows: MappingRow[],
  imported: Mapping[],
  { ignoreCase, replace, keepRoles }: ImportOptions,
): ImportedChange[] {
  const given = new Map<string, Mapping>();
  for (const { roles, ...row } of imported) {
    const key = mappingKey(row, ignoreCase);
    given.set(key, { ...given.get(key), ...row, roles: [...new Set([...(given.get(key)?.roles ?? []), ...roles])] });
  }
  const placed = new Set<string>();
  const changes: ImportedChange[] = [];
  for (const row of rows) {
    const key = mappingKey({ ...row, group: storedGroup(row) }, ignoreCase);
    const mapping = placed.has(key) && !keepRoles ? undefined : given.get(key);
    const [before, labelBefore] = row.removed ? [] : [row.roles, row.label];
    if (mapping) {
      // Without a column of roles, a removed row must not come back with its old ones.
      const roles = keepRoles ? (before ?? []) : mapping.roles;
      const next = { ...row, roles, label: mapping.label ?? row.label, removed: false };
      if (!sameRow(next, row)) changes.push({ row: next, before, labelBefore });
      placed.add(key);
    } else if (before && (replace || placed.has(key))) {
      // A second row for an imported group would keep giving its old roles.
      changes.push({ row: { ...row, removed: true }, before, labelBefore });
    }
  }
  const added = [...given].filter(([key]) => !placed.has(key)).map(([, mapping]) => ({ row: mapping }));
  return [...added, ...changes];
}
