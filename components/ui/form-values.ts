// Compares a form's values field by field. A list is one field.

import { type FieldValues, get, type Path, type UseFormReturn } from "react-hook-form";
import { invalid } from "@/lib/platform/api-error";

const isGroup = (value: unknown): value is FieldValues =>
  typeof value === "object" && value !== null && !Array.isArray(value);

export const sameValue = (a: unknown, b: unknown): boolean => JSON.stringify(a) === JSON.stringify(b);

/** The names of the fields that differ, such as "oidc.public". */
export function changedFields<Values extends FieldValues>(before: Values, after: Values): Path<Values>[] {
  return Object.keys({ ...before, ...after }).flatMap((name) => {
    if (isGroup(before[name]) && isGroup(after[name]))
      return changedFields(before[name], after[name]).map((inner) => `${name}.${inner}`);
    return sameValue(before[name], after[name]) ? [] : name;
  }) as Path<Values>[];
}

/** The form changes its nested values in place, so whatever outlasts a keystroke needs a copy. */
export const snapshotOf = <Values extends FieldValues>(form: UseFormReturn<Values>): Values =>
  structuredClone(form.getValues());

export const savedValuesOf = <Values extends FieldValues>(form: UseFormReturn<Values>): Values =>
  structuredClone(form.formState.defaultValues) as Values;

/** Makes `saved` the form's saved values. The fields that were edited since it held `base` keep what was typed. */
export function rebase<Values extends FieldValues>(form: UseFormReturn<Values>, base: Values, saved: Values): void {
  const edited = changedFields(base, form.getValues());
  for (const name of changedFields(base, saved)) if (!edited.includes(name)) form.setValue(name, get(saved, name));
  form.reset(saved, { keepValues: true });
}

/** The fields that both `mine` and `theirs` have changed since `base`, and differently. */
export function conflictsBetween<Values extends FieldValues>(
  base: Values,
  mine: Values,
  theirs: Values,
): Path<Values>[] {
  const changedByThem = changedFields(base, theirs);
  return changedFields(base, mine).filter(
    (name) => changedByThem.includes(name) && !sameValue(get(mine, name), get(theirs, name)),
  );
}

export function conflictMessage(theirs: unknown): string {
  const text =
    typeof theirs === "boolean"
      ? theirs
        ? "on"
        : "off"
      : [theirs].flat().every((each) => typeof each === "string") && [theirs].flat().join(", ");
  const value = text === "" ? ", and it is now empty" : text && text.length <= 200 ? ` to "${text}"` : "";
  return `Someone else has changed this${value}. Save again to replace their change with yours.`;
}

/** Throws an error for the field `path`. JSON has no NaN, so it would be sent as null, which often means "no limit". */
export function numberIn(text: string, path: string): number {
  if (/^-?(\d+\.?\d*|\.\d+)$/.test(text.trim())) return Number(text);
  throw invalid({ path, message: text.trim() ? "Use digits only, with a point for a fraction." : "This is required." });
}
