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

/** How the IdP's cancelled migrations matched people, and the finished ones that another has followed. */
export async function earlierMatchings(client: Tx, { id }: IdpRef): Promise<Matching[]> {
  const row = await client.identityProvider.findUnique({ where: { id }, select: { earlierMigrations: true } });
  return Json.IdentityProvider.earlierMigrations.read(row?.earlierMigrations ?? "[]");
}

/** For each of up to 500 people, their username and address, and what any migration to this IdP takes those to have been. */
export async function withOldNames(
  client: Tx,
  idp: IdpRef & { migration: Migration | null },
  people: { username: string; email?: string | null }[],
): Promise<string[][]> {
  const matchings = [...(await earlierMatchings(client, idp)), ...(idp.migration ? [idp.migration] : [])];
  const names = people.map(({ username, email }) => [username, email ?? username]);
  if (matchings.length === 0) return names;
  const pairs = await pairsFor(
    client,
    idp,
    people.map(({ username }) => username),
  );
  return names.map((own) => [
    ...own,
    ...matchings.flatMap((matching) => own.flatMap((name) => beforeDomainMap(matching, name))),
    ...[pairs.get(fold(own[0] ?? ""))?.fromName ?? []].flat(),
  ]);
}
