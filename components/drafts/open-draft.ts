// Puts a draft into the form, as unsaved changes to the saved settings.

import { get, type Path, type UseFormReturn } from "react-hook-form";
import type { Values } from "@/components/authentication/values";
import type { MappingStore } from "@/components/mappings/context";
import type { RowInput, Rows } from "@/components/mappings/rows";
import { allRows } from "@/components/mappings/rows";
import { changedFields, sameValue } from "@/components/ui/form-values";
import { mappingField } from "@/lib/role-mapping/labels";
import type { Mapping } from "@/lib/role-mapping/schemas";

/** The draft that the form shows, and the form as it was when that draft was last loaded or stored. */
export interface OpenDraft {
  etag: string;
  values: Values;
  edits: Rows["edits"];
  /** The names of the set-up links that have written to it. */
  proposedBy: string[];
  /** The fields in which it replaces a change that was saved after it began. */
  replaces: string[];
}

/** What has been typed since: fields by name, and rows by id. */
export interface Typed {
  fields: Path<Values>[];
  rows: Set<string>;
}

export function typedSince(before: Pick<OpenDraft, "values" | "edits">, values: Values, { edits }: Rows): Typed {
  const ids = [...edits.keys(), ...before.edits.keys()].filter((id) => edits.get(id) !== before.edits.get(id));
  return { fields: changedFields(before.values, values), rows: new Set(ids) };
}

function editsToReach(rows: Rows, target: Mapping[], kept: Set<string>): RowInput[] {
  const wanted = new Map<string, Mapping[]>();
  for (const row of target) wanted.set(mappingField(row), [...(wanted.get(mappingField(row)) ?? []), row]);
  const edits = allRows(rows).flatMap((row): RowInput[] => {
    const next = wanted.get(mappingField(rows.saved.get(row.id) ?? row))?.shift();
    return kept.has(row.id) ? [] : [next ? { ...next, id: row.id } : { ...row, removed: true }];
  });
  return [...[...wanted.values()].flat(), ...edits];
}

/** What was typed stays. Returns those of the typed fields to which the draft gives another value. */
export function fillIn(
  form: UseFormReturn<Values>,
  mappings: MappingStore,
  target: { values: Values; mappings: Mapping[] },
  { typed, before }: { typed: Typed; before: Values },
): Path<Values>[] {
  const differing = changedFields(form.getValues(), target.values);
  for (const name of differing)
    if (!typed.fields.includes(name)) form.setValue(name, get(target.values, name), { shouldDirty: true });
  const rows = editsToReach(mappings.get(), target.mappings, typed.rows);
  mappings.dispatch({ type: "edit", rows, label: "opening the draft" });
  return differing.filter(
    (name) => typed.fields.includes(name) && !sameValue(get(before, name), get(target.values, name)),
  );
}
