// Searches the sign-in log. An entry's search text starts with its username, its reference and its outcome.

import { nameAtIdp } from "@/lib/accounts/access/facts";
import { usersWithIdentities } from "@/lib/accounts/access/queries";
import { isUsernameKey, usernameIn, usernamesOfPeopleNamed } from "@/lib/accounts/former-names";
import type { Row } from "@/lib/database/client";
import { db } from "@/lib/database/client";
import { requireFound } from "@/lib/platform/api-error";
import { searchable } from "@/lib/platform/text";

type Where = Row.Prisma.SignInWhereInput;

/** A LIKE pattern for what follows the username. `searchable` leaves no wildcard in a user's own text. */
const AFTER_USERNAME = " ____-____ ";

/** These stand in many entries, so part of one, as "ted" is of "accepted", is looked for only in usernames. */
const COMMON_WORDS = ["accepted", "refused", "disabled", "deactivated"];

const named = (username: string): Where => ({ search: { startsWith: searchable(username) + AFTER_USERNAME } });

/** Also finds a person under their other names, and a reference that was quoted without its hyphen. */
export async function signInSearch(accountId: string, q: string): Promise<Where> {
  if (!searchable(q)) return {};
  const halves = /^([a-z\d]{4}) ?([a-z\d]{4})$/i.exec(q.trim())?.slice(1);
  const byReference = halves ? [{ reference: halves.join("-").toUpperCase() }] : [];
  return { OR: [withText(searchable(q)), ...byReference, ...(await usernamesOfPeopleNamed(accountId, q)).map(named)] };
}

function withText(text: string): Where {
  const isInsideWord = COMMON_WORDS.some((word) => word.includes(text) && !word.startsWith(text));
  const found = { search: { contains: isInsideWord ? `${text}%${AFTER_USERNAME}` : text } };
  // A resolved conflict keeps its search text.
  return text === "conflict"
    ? { OR: [{ conflict: { not: null } }, { search: { contains: `${text}%${AFTER_USERNAME}` } }] }
    : found;
}

/** Leaves out the attempts of a namesake who is of the other kind, or at another IdP. */
export async function ofUser(accountId: string, id: string): Promise<Where> {
  const user = requireFound(
    (await usersWithIdentities(db(), [id])).find((each) => each.accountId === accountId),
    "user",
  );
  const kinds = ["oidc", "forward-auth", "console", ...(user.provider === "local" ? ["local"] : [])];
  const atIdps = user.identities.map((identity) => ({
    identityProviderId: identity.identityProviderId,
    ...named(nameAtIdp(user, identity).username),
  }));
  // An IdP that they have moved away from can give their old name to nobody else.
  const left = (await db().previousIdentifier.findMany({ where: { userId: id, moved: true } }))
    .filter(({ key }) => isUsernameKey(key))
    .map(({ identityProviderId, key }) => ({ identityProviderId, ...named(usernameIn(key)) }));
  return { OR: [{ provider: { in: kinds }, ...named(user.username) }, ...atIdps, ...left] };
}
