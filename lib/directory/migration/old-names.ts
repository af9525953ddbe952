// What someone at a migration's new IdP was called at the old one, going by `domainMap` and the pairs.

import { domainToUnicode } from "node:url";
import type { IdpRef } from "@/lib/accounts/identity-provider";
import { domainOf } from "@/lib/accounts/identity-provider";
import type { Row, Tx } from "@/lib/database/client";
import type { Matching, Migration } from "@/lib/database/json-columns";
import { Json } from "@/lib/database/json-columns";
import { fold } from "@/lib/platform/text";

/** The usernames or addresses, in lower case, that `domainMap` reads as `value`. That includes itself, unless it is mapped. */
export function beforeDomainMap({ domainMap }: Matching, value: string): string[] {
  const [domain, local] = [domainOf(value), value.slice(0, value.lastIndexOf("@") + 1)];
  const sources = Object.entries(domainMap).flatMap(([from, to]) =>
    to === domain ? [from, domainToUnicode(from)] : [],
  );
  return [
    ...new Set(
      [...(Object.hasOwn(domainMap, domain) ? [] : [value]), ...sources.map((from) => local + from)].map(fold),
    ),
  ];
}

/** By username at the new IdP, in lower case. */
export async function pairsFor(client: Tx, idp: IdpRef, usernames: string[]): Promise<Map<string, Row.MigrationPair>> {
  const where = { identityProviderId: idp.id, toKey: { in: usernames.map(fold) } };
  return new Map((await client.migrationPair.findMany({ where })).map((pair) => [pair.toKey, pair]));
}

/** That of the IdP's last migration, if it was cancelled. */
export async function cancelledMatching(client: Tx, { id }: IdpRef): Promise<Matching | null> {
  const row = await client.identityProvider.findUnique({ where: { id }, select: { cancelledMigration: true } });
  return Json.IdentityProvider.cancelledMigration.read(row?.cancelledMigration ?? null);
}

/** For each of up to 500 people, their username and address, and what the last migration to this IdP takes those to have been. */
export async function withOldNames(
  client: Tx,
  idp: IdpRef & { migration: Migration | null },
  people: { username: string; email?: string | null }[],
): Promise<string[][]> {
  const migration = idp.migration ?? (await cancelledMatching(client, idp));
  const names = people.map(({ username, email }) => [username, email ?? username]);
  if (!migration) return names;
  const pairs = await pairsFor(
    client,
    idp,
    people.map(({ username }) => username),
  );
  return names.map((own) => [
    ...own,
    ...own.flatMap((name) => beforeDomainMap(migration, name)),
    ...[pairs.get(fold(own[0] ?? ""))?.fromName ?? []].flat(),
  ]);
}
