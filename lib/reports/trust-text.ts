// The console runs this too.

import { count, quoteAll } from "@/lib/platform/text";
import { ADMIN_ROLE } from "@/lib/role-mapping/names";
import type { Trust } from "./trust";

const NAMED = 4;

/** What whoever is newly trusted can do, as sentences. */
export function powersOf({ users, administrators, usersToLink, localUsers, createsUsers, roles }: Trust): string[] {
  const admins =
    administrators.count > 0
      ? `, including ${count(administrators.count, ADMIN_ROLE)}: ${quoteAll(administrators.usernames, NAMED)}`
      : "";
  // The administrator's role comes first, so that a long list cannot hide it.
  const listed = roles.toSorted((a, b) => +(b === ADMIN_ROLE) - +(a === ADMIN_ROLE));
  return [
    users > 0 && `Sign in as any user of this IdP. It has ${users.toLocaleString("en")}${admins}.`,
    usersToLink > 0 &&
      `Sign in as any of the old IdP's ${count(usersToLink, "unlinked user")}, while the migration is live.`,
    createsUsers ? "Sign in as a new user." : "Sign in as any user who is added to this IdP later.",
    roles.length > 0 && `Get any mapped or default role, by choosing which groups to send: ${quoteAll(listed, 8)}.`,
    localUsers.count > 0 &&
      `Get the roles of ${count(localUsers.count, "local user")}, by sending their username: ${quoteAll(localUsers.usernames, NAMED)}.`,
  ].filter((sentence) => typeof sentence === "string");
}
