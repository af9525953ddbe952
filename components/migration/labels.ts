import { count } from "@/lib/platform/text";
import type { MigrationReport } from "@/lib/reports/migration/report";

export const MATCHED_BY = { email: "email address", username: "username", immutableId: "immutable ID" };

export const STAGES = {
  rehearsal: ["Rehearsal", "Send people this link. They sign in at the new IdP, and nothing changes."],
  live: [
    "Live",
    "Each person's first sign-in at the new IdP links to their user. The old IdP works until you finish, and a person's roles follow the IdP of their latest sign-in.",
  ],
  finishing: ["Finishing", "The old identities are being dropped."],
  cancelling: ["Cancelling", "Linked users are going back to the old IdP."],
  done: ["Done", "The old identities of everyone who moved are gone. Disable the old IdP when nobody needs it."],
} as const;

export const people = (amount: number): string => count(amount, "person", "people");

/** A new user may look like several people. */
export const countDuplicates = ({ duplicates }: MigrationReport): number =>
  new Set(duplicates.map(({ username }) => username)).size;
