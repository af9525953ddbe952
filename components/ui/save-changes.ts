// How every form saves something that exists: it sends only what was changed in it, and overwrites nobody else's change.

import { type FieldValues, get, set, type UseFormReturn } from "react-hook-form";
import { invalid } from "@/lib/platform/api-error";
import { send, sendWithEtag } from "./api";
import type { ApiRequest } from "./api-request";
import { changedFields, conflictMessage, conflictsBetween, rebase, sameValue, savedValuesOf } from "./form-values";

interface Editing<Stored, Values, Body, Saved> {
  /** Its answer must have an ETag. */
  read: ApiRequest<Stored>;
  toValues(stored: Stored): Values;
  toBody(values: Values): Body;
  /** A PATCH takes `changes`. A PUT takes `whole`, which has the other fields as they are stored now. */
  write(changes: Partial<Body>, whole: Body): ApiRequest<Saved>;
}

/** Returns a form's submit handler. Where someone else has changed one of the same fields, it shows their value and saves nothing. */
export function saveChanges<Stored, Values extends FieldValues, Body extends FieldValues, Saved extends Stored>({
  read,
  toValues,
  toBody,
  write,
}: Editing<Stored, Values, Body, Saved>): (values: Values, form: UseFormReturn<Values>) => Promise<Saved> {
  return async (values, form) => {
    const opened = savedValuesOf(form);
    const { result, etag } = await sendWithEtag(read);
    const stored = toValues(result);
    const conflicts = conflictsBetween(opened, values, stored);
    if (conflicts.length > 0) {
      rebase(form, opened, stored);
      throw invalid(...conflicts.map((path) => ({ path, message: conflictMessage(get(stored, path)) })));
    }
    const merged = structuredClone(stored);
    for (const name of changedFields(opened, values)) set(merged, name, get(values, name));
    const [before, whole] = [toBody(stored), toBody(merged)];
    const changes = Object.entries(whole).filter(([name, value]) => !sameValue(before[name], value));
    const saved = await send({ ...write(Object.fromEntries(changes) as Partial<Body>, whole), ifMatch: etag });
    // The server may have tidied a value, and the next save would take that for someone else's change.
    rebase(form, values, toValues(saved));
    return saved;
  };
}
