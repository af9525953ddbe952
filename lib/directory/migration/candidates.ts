// The users of a migration's old IdP whom a person at the new one may be: by a pair, or else by `matchBy`.

import type { IdpRef } from "@/lib/accounts/identity-provider";
import type { Row, Tx } from "@/lib/database/client";
import type { Matching, Migration } from "@/lib/database/json-columns";
import { inParts } from "@/lib/database/sql";
import type { AssertedIdentifiers, SamlUser } from "@/lib/directory/identity/records";
import type { Arrival } from "@/lib/directory/identity/reservations";
import { assertedArrival } from "@/lib/directory/identity/reservations";
import { sha256 } from "@/lib/platform/ids";
import { fold, quote } from "@/lib/platform/text";
import { beforeDomainMap, earlierMatchings, pairsFor } from "./old-names";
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

/** Short enough for an index. Two people whom `matchBy` leads to one user have the same key, whatever `domainMap` says. */
export function matchKeyOf({ matchBy }: Matching, person: Person): string | null {
  const value = person[matchBy];
  return value ? [...(matchBy === "immutableId" ? value : fold(value))].slice(0, 256).join("") : null;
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
  const rows = await inParts(values, (part) =>
    usersOfIdpWith(client, { id: migration.fromId, accountId: idp.accountId }, part),
  );
  const found = [...new Map(rows.map((user) => [user.id, user])).values()];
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

/** For each of up to 200 people, a user of the old IdP whom a pair, or their username or address, says they are. */
export async function likelyUsers(
  client: Tx,
  idp: IdpRef,
  matching: Matching,
  people: Person[],
): Promise<(SamlUser | undefined)[]> {
  const withAddresses = people.map((person) => ({ ...person, email: person.email ?? person.username }));
  const byName = await findCandidates(client, idp, { ...matching, matchBy: "username" }, people);
  const byAddress = await findCandidates(client, idp, { ...matching, matchBy: "email" }, withAddresses);
  return people.map((_, at) => byName[at]?.users[0] ?? byAddress[at]?.users[0]);
}

/**
 * For each of up to 200 people, why they may get no new user, going by the IdP's earlier migrations. Their sign-in links
 * may be in everyone's mailbox. The present migration has the say about its own old IdP.
 */
export async function earlierMigrationFailures(
  client: Tx,
  idp: IdpRef & { migration: Migration | null },
  people: Person[],
): Promise<(string | undefined)[]> {
  const found: (SamlUser | undefined)[][] = [];
  for (const matching of await earlierMatchings(client, idp))
    if (matching.fromId !== idp.migration?.fromId) found.push(await likelyUsers(client, idp, matching, people));
  return people.map(({ username }, at) => {
    const user = found.find((users) => users[at])?.[at];
    return (
      user &&
      `${quote(username)} is the user ${quote(user.username)} of another identity provider, going by an earlier migration. Have them sign in there, or start another migration. If this is someone else, create a SAML user of that name on the Users tab.`
    );
  });
}
