// The users of a migration's old IdP whom a person at the new one may be: by a pair, or else by `matchBy`.

import type { IdpRef } from "@/lib/accounts/identity-provider";
import type { Row, Tx } from "@/lib/database/client";
import type { Matching } from "@/lib/database/json-columns";
import type { AssertedIdentifiers, SamlUser } from "@/lib/directory/identity/records";
import type { Arrival } from "@/lib/directory/identity/reservations";
import { assertedArrival } from "@/lib/directory/identity/reservations";
import { sha256 } from "@/lib/platform/ids";
import { fold, quote } from "@/lib/platform/text";
import { beforeDomainMap, cancelledMatching, pairsFor } from "./old-names";
import type { Lookup } from "./queries";
import { pairsOfUsers, usersOfIdpWith } from "./queries";

/** Someone who has no user at the new IdP. `key` tells such people apart. */
export interface Person extends Arrival {
  email: string | null;
  key: string;
}

export function personOf(asserted: AssertedIdentifiers & { email: string | null }): Person {
  const arrival = assertedArrival(asserted);
  return { ...arrival, email: asserted.email, key: arrival.immutableKey ?? sha256(fold(asserted.username)) };
}

export interface Candidates {
  pair?: Row.MigrationPair;
  users: SamlUser[];
  /** Those whom `matchBy` found, and whom a pair gives to someone else. They are not in `users`. */
  pairedAway: Row.MigrationPair[];
}

const isNamedBy = (pair: Row.MigrationPair, user: SamlUser): boolean =>
  pair.userId === null ? pair.fromKey === user.usernameKey : pair.userId === user.id;

function lookupFor(migration: Matching, person: Person, pair?: Row.MigrationPair): [keyof Lookup, string[]] {
  if (pair) return pair.userId === null ? ["usernameKey", [pair.fromKey]] : ["id", [pair.userId]];
  const value = person[migration.matchBy];
  if (migration.matchBy === "immutableId") return ["immutableId", value ? [value] : []];
  return [migration.matchBy === "email" ? "emailKey" : "usernameKey", value ? beforeDomainMap(migration, value) : []];
}

/** For up to 200 people. The result is in the same order. */
export async function findCandidates(
  client: Tx,
  idp: IdpRef,
  migration: Matching,
  people: Person[],
): Promise<Candidates[]> {
  const pairs = await pairsFor(
    client,
    idp,
    people.map(({ username }) => username),
  );
  const asked = people.map((person) => {
    const pair = pairs.get(fold(person.username));
    return { pair, lookup: lookupFor(migration, person, pair) };
  });
  const values: Lookup = { usernameKey: [], emailKey: [], immutableId: [], id: [] };
  for (const { lookup } of asked) values[lookup[0]].push(...lookup[1]);
  const found = await usersOfIdpWith(client, { id: migration.fromId, accountId: idp.accountId }, values);
  const theirPairs = await pairsOfUsers(client, idp, found);
  const pairOf = (user: SamlUser): Row.MigrationPair | undefined => theirPairs.find((pair) => isNamedBy(pair, user));

  return asked.map(({ pair, lookup: [column, wanted] }) => {
    const users = found.filter((user) =>
      wanted.includes((column === "immutableId" ? user.identity.immutableId : user[column]) ?? ""),
    );
    if (pair) return { pair, users, pairedAway: [] };
    return { users: users.filter((user) => !pairOf(user)), pairedAway: users.flatMap((user) => pairOf(user) ?? []) };
  });
}

/**
 * Why the person may get no new user at an IdP whose migration was cancelled. Its domain mapping and pairs still say
 * that they have one at the old IdP, and its sign-in link may be in everyone's mailbox.
 */
export async function cancelledMigrationFault(client: Tx, idp: IdpRef, person: Person): Promise<string | undefined> {
  const cancelled = await cancelledMatching(client, idp);
  if (!cancelled) return undefined;
  for (const matchBy of ["username", "email"] as const) {
    const [user] = (await findCandidates(client, idp, { ...cancelled, matchBy }, [person]))[0]?.users ?? [];
    if (user)
      return `${quote(person.username)} is the user ${quote(user.username)} of another identity provider, going by the domain mapping or pairs of a cancelled migration. Have them sign in there, or start a migration. If this is someone else, create a SAML user of that name on the Users tab.`;
  }
  return undefined;
}
