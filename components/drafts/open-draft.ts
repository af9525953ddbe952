// Puts a draft into the form, as unsaved changes to the saved settings.

import { get, type Path, type UseFormReturn } from "react-hook-form";
import type { Values } from "@/components/authentication/values";
import type { MappingStore } from "@/components/mappings/context";
import type { RowInput, Rows } from "@/components/mappings/rows";
import { allRows, sameRow } from "@/components/mappings/rows";
import { changedFields } from "@/components/ui/form-values";
import { groupBy } from "@/lib/platform/collections";
import { mappingField } from "@/lib/role-mapping/labels";
import type { Mapping } from "@/lib/role-mapping/schemas";

/** The draft that the form shows, and the form as it was when that draft was last loaded or stored. */
export interface OpenDraft {
  etag: string;
  values: Values;
  edits: Rows["edits"];
  /** The fields in which it replaces a change that was saved after it began. */
  replaces: string[];
}

/** What has been typed since: fields by name, and rows by id. */
export interface Typed {
  fields: Path<Values>[];
  rows: Set<string>;
}

interface Since {
  /** The form as it was last loaded or stored. */
  before: Pick<OpenDraft, "values" | "edits">;
  typed: Typed;
}

export function typedSince(before: Pick<OpenDraft, "values" | "edits">, values: Values, { edits }: Rows): Typed {
  const ids = [...edits.keys(), ...before.edits.keys()].filter((id) => edits.get(id) !== before.edits.get(id));
  return { fields: changedFields(before.values, values), rows: new Set(ids) };
}

/** The edits that give the table the `target` rows, except for the typed ones. `clashes` are typed groups that the draft changes too. */
function editsToReach(
  rows: Rows,
  target: Mapping[],
  { typed, before }: Since,
): { edits: RowInput[]; clashes: string[] } {
  const wanted = groupBy(target, mappingField);
  const [edits, clashes] = [[] as RowInput[], [] as string[]];
  for (const row of allRows(rows)) {
    const match = wanted.get(mappingField(rows.saved.get(row.id) ?? row))?.shift();
    const next = match ? { ...match, id: row.id } : { ...row, removed: true };
    const earlier = before.edits.get(row.id) ?? rows.saved.get(row.id);
    if (!typed.rows.has(row.id)) edits.push(next);
    else if (!sameRow(next, row) && !sameRow(next, earlier)) clashes.push(row.group);
  }
  return { edits: [...[...wanted.values()].flat(), ...edits], clashes };
}

/** What was typed stays. Returns the typed fields and groups to which the draft gives another value. */
export function fillIn(
  form: UseFormReturn<Values>,
  mappings: MappingStore,
  target: { values: Values; mappings: Mapping[] },
  since: Since,
): { fields: Path<Values>[]; groups: string[] } {
  const differing = changedFields(form.getValues(), target.values);
  const isTyped = (name: Path<Values>): boolean => since.typed.fields.includes(name);
  for (const name of differing)
    if (!isTyped(name)) form.setValue(name, get(target.values, name), { shouldDirty: true });
  const { edits, clashes } = editsToReach(mappings.get(), target.mappings, since);
  mappings.dispatch({ type: "edit", rows: edits, label: "opening the draft" });
  const changedInDraft = changedFields(since.before.values, target.values);
  return { fields: differing.filter((name) => isTyped(name) && changedInDraft.includes(name)), groups: clashes };
}
