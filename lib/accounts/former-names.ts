// The usernames that a user has had. The logs keep the name of the time, and a search should find the person under any.

import { db } from "@/lib/database/client";
import { sha256 } from "@/lib/platform/ids";
import { fold, searchable, visibleKey } from "@/lib/platform/text";

/** How PreviousIdentifier marks a username. */
const NAME_PREFIX = "name ";

export const isUsernameKey = (key: string): boolean => key.startsWith(NAME_PREFIX);
export const usernameIn = (key: string): string => key.slice(NAME_PREFIX.length);

/** With and without its invisible characters. */
export const usernameKeys = (name: string): string[] => [
  ...new Set([NAME_PREFIX + fold(name), NAME_PREFIX + visibleKey(name)]),
];

/** An address is hashed, because it outlasts the user. */
export const addressKey = (email: string): string => `email ${sha256(fold(email))}`;

/** More people than this under one name are no longer one person to look for. */
const MAX_PEOPLE = 10;

/** The users, also deleted ones, who have had this username or address at an IdP. */
export async function formerHolders(accountId: string, name: string): Promise<string[]> {
  const where = { accountId, key: { in: [...usernameKeys(name), addressKey(name)] } };
  const rows = await db().previousIdentifier.findMany({ where, select: { userId: true }, take: MAX_PEOPLE });
  return [...new Set(rows.map(({ userId }) => userId))];
}

/** The ids of the users whose username or address, present or former, or whose full name is the whole of this search text. */
export async function peopleNamed(accountId: string, q: string): Promise<string[]> {
  const key = fold(q.trim());
  if (!key) return [];
  // No index serves a full name, so only a text with a space is looked for as one.
  const byFullName = key.includes(" ") ? [{ search: { contains: searchable(key) } }] : [];
  const ids = await formerHolders(accountId, key);
  for (const where of [{ provider: { in: ["saml", "local"] }, usernameKey: key }, { emailKey: key }, ...byFullName]) {
    const users = await db().user.findMany({ where: { accountId, ...where }, take: MAX_PEOPLE });
    ids.push(
      ...users
        .filter(({ usernameKey, emailKey, displayName }) =>
          [usernameKey, emailKey, fold(displayName ?? "")].includes(key),
        )
        .map(({ id }) => id),
    );
  }
  // A duplicate that was merged into a user has history of its own, and left its id as their SCIM id.
  const merged = await db().identity.findMany({ where: { userId: { in: ids }, scimId: { not: null } } });
  return [...new Set([...ids, ...merged.flatMap(({ scimId }) => scimId ?? [])])];
}

/** Every username under which the access history knows the people whom this search text names. */
export async function usernamesOfPeopleNamed(accountId: string, q: string): Promise<string[]> {
  const userId = { in: await peopleNamed(accountId, q) };
  if (userId.in.length === 0) return [];
  const [present, past] = [
    await db().user.findMany({ where: { accountId, id: userId }, select: { username: true } }),
    await db().accessSnapshot.groupBy({ by: ["username"], where: { accountId, userId } }),
  ];
  return [...new Set([...present, ...past].map(({ username }) => username))];
}

/** For a table with `search` and `userId`: the rows that have the text, or are of a person whom it names. */
export async function textOrPerson(
  accountId: string,
  q: string,
): Promise<{ OR?: ({ search: { contains: string } } | { userId: { in: string[] } })[] }> {
  return q
    ? { OR: [{ search: { contains: searchable(q) } }, { userId: { in: await peopleNamed(accountId, q) } }] }
    : {};
}
