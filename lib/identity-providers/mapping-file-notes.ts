// The errors and warnings that are about a whole file of mappings.

import { ApiError, type FieldError, invalid } from "@/lib/platform/api-error";
import { MAX_ROLES } from "@/lib/platform/limits";
import { roleNameSchema } from "@/lib/platform/names";
import { count, quote, quoteAll } from "@/lib/platform/text";
import type { Mapping } from "@/lib/role-mapping/schemas";

export const MAX_NOTES = 50;

/** The names with a question mark that may stand for a lost letter. `text` is the whole file. */
export function withLostLetters(names: string[], text: string): string[] {
  // One at a word's end may be meant, and is suspect only in a file without any letter beyond ASCII.
  const suspect = /[^\p{ASCII}]/u.test(text) ? /\?[\p{L}?]/u : /\?/;
  return [...new Set(names.filter((name) => suspect.test(name)))];
}

function lostLetterWarning(found: string[]): string[] {
  if (found.length === 0) return [];
  return [
    `${quoteAll(found, 5)} ${found.length === 1 ? "has" : "have"} a question mark where a letter may have been lost, and a group that has lost one never matches. Windows PowerShell's Export-Csv writes ? for every letter that is not ASCII. Export the file again with -Encoding UTF8.`,
  ];
}

/** The problem document has `missingRoles`: those that can be created under the names in the file. */
export function refusalOf(lineErrors: FieldError[], missing: string[], text: string): ApiError {
  const damaged = withLostLetters(missing, text);
  const cutOff = { path: "", message: "There may be more errors further down. Correct these, and try again." };
  const errors = [
    ...lostLetterWarning(damaged).map((message) => ({ path: "", message })),
    ...(lineErrors.length >= MAX_NOTES ? [...lineErrors.slice(0, MAX_NOTES - 1), cutOff] : lineErrors),
  ];
  // The summary has only the first few errors, so it names the roles again.
  const all =
    missing.length > 0 && errors.length > 1
      ? ` The file names ${count(missing.length, "role that does", "roles that do")} not exist: ${quoteAll(missing, MAX_ROLES)}.`
      : "";
  const missingRoles = missing.filter((name) => roleNameSchema.safeParse(name).success && !damaged.includes(name));
  return new ApiError(
    "invalid_input",
    invalid(...errors).message + all,
    errors,
    missing.length > 0 ? { missingRoles } : {},
  );
}

const NO_ROLES_COLUMN =
  "No column was read as roles. Give each new row its roles before you save: a row without any also keeps its members from the Default Permissions.";

/** Those about the whole file come first, so that the limit cannot hide them. */
export function warningsOf(
  mappings: Mapping[],
  { earlier, damaged, hasRoles }: { earlier: string[]; damaged: string[]; hasRoles: boolean },
): string[] {
  if (mappings.length === 0) return earlier.slice(0, MAX_NOTES);
  const withoutRole = mappings
    .filter(({ roles }) => hasRoles && roles.length === 0)
    .map(({ group }) => `${quote(group)} has no role, so its members get no Default Permissions either.`);
  return [...lostLetterWarning(damaged), ...(hasRoles ? [] : [NO_ROLES_COLUMN]), ...earlier, ...withoutRole].slice(
    0,
    MAX_NOTES,
  );
}
