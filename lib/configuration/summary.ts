// A plan in a few words, for the console and the command alike.

import { MAX_ERRORS } from "@/lib/platform/limits";
import { count } from "@/lib/platform/text";
import type { ConfigurationChange } from "./changes";
import type { Plan } from "./plan";

const NOUNS = { role: "role", identityProvider: "identity provider", application: "application" };

/** Whether there is only one of its kind, so that it needs no name. */
export const isSection = (kind: ConfigurationChange["kind"]): boolean => !(kind in NOUNS);

const PLANNED = { create: "to create", update: "to change", delete: "to delete" };

export function summaryOf(changes: ConfigurationChange[], words = PLANNED): string {
  return Object.entries(words)
    .map(([action, word]) => `${changes.filter((each) => each.action === action).length.toLocaleString("en")} ${word}`)
    .join(", ");
}

/** Null if the file lists everything. */
export function unlistedText({ unlisted }: Pick<Plan, "unlisted">): string | null {
  const parts = Object.entries(NOUNS).flatMap(([kind, noun]) => {
    const amount = unlisted.filter((each) => each.kind === kind).length;
    return amount > 0 ? count(amount, noun) : [];
  });
  return parts.length > 0 ? `Not in the file, and kept unless you prune: ${parts.join(", ")}.` : null;
}

export const errorCount = (amount: number): string =>
  `${count(amount, "error")}${amount >= MAX_ERRORS ? " or more" : ""}`;
