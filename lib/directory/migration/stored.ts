// A migration moves users from one IdP to another, and is stored with the new IdP:
//
//   rehearsal → live → finishing → done
//        └───────┴──→ cancelling → (none)

import { isDeepStrictEqual } from "node:util";
import type { Change } from "@/lib/accounts/change";
import type { IdentityProvider, IdpRef } from "@/lib/accounts/identity-provider";
import type { Tx } from "@/lib/database/client";
import type { Matching, Migration } from "@/lib/database/json-columns";
import { Json } from "@/lib/database/json-columns";
import { requireFound } from "@/lib/platform/api-error";

export const requireMigration = ({ migration }: IdentityProvider): Migration => requireFound(migration, "migration");

/** Whether its users are being taken through Finish or Cancel. */
export const isEnding = (migration: Migration | null): boolean =>
  migration?.state === "finishing" || migration?.state === "cancelling";

export const etagOfMigration = ({ id, version }: Migration): string => `"${id}-${version}"`;

/** The caller holds the account's lock. `next` is null for a migration that has been cancelled. */
export async function writeMigration(tx: Tx, { id }: IdpRef, next: Migration | null): Promise<void> {
  const migration = Json.IdentityProvider.migration.write(next && { ...next, version: next.version + 1 });
  await tx.identityProvider.updateMany({ where: { id }, data: { migration } });
}

/** The same, with an audit entry. */
export async function storeMigration(
  { tx, record }: Change,
  idp: IdentityProvider,
  next: Migration | null,
  details: object = {},
): Promise<void> {
  await writeMigration(tx, idp, next);
  const [before, after] = [{ state: idp.migration?.state ?? null }, { state: next?.state ?? "cancelled", ...details }];
  await record("identity-provider.migrate", idp.slug, before, after);
}

const MAX_EARLIER = 10;

/** Keeps how a migration matched people, when it is cancelled or another takes its place. */
export async function rememberMatching(
  tx: Tx,
  idp: IdentityProvider,
  { fromId, matchBy, domainMap }: Matching,
): Promise<void> {
  const { read, write } = Json.IdentityProvider.earlierMigrations;
  const isOther = (each: Matching): boolean =>
    each.fromId !== fromId || !isDeepStrictEqual({ ...each.domainMap }, { ...domainMap });
  const kept = [...read(idp.earlierMigrations).filter(isOther), { fromId, matchBy, domainMap }].slice(-MAX_EARLIER);
  await tx.identityProvider.updateMany({ where: { id: idp.id }, data: { earlierMigrations: write(kept) } });
}
