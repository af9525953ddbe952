// A migration moves users from one IdP to another, and is stored with the new IdP:
//
//   rehearsal → live → finishing → done
//        └───────┴──→ cancelling → (none)

import type { Change } from "@/lib/accounts/change";
import type { IdentityProvider } from "@/lib/accounts/identity-provider";
import type { Migration } from "@/lib/database/json-columns";
import { Json } from "@/lib/database/json-columns";
import { sha256 } from "@/lib/platform/ids";
import { requireFound } from "@/lib/platform/problem";

export const requireMigration = ({ migration }: IdentityProvider): Migration => requireFound(migration, "migration");

/** Whether its users are being taken through Finish or Cancel. */
export const isEnding = (migration: Migration | null): boolean =>
  migration?.state === "finishing" || migration?.state === "cancelling";

/** It changes with whatever changes the effects of Finish or Cancel, other than the people. */
export const etagOfMigration = ({ id, state }: Migration): string =>
  `"${sha256(JSON.stringify([id, state])).slice(0, 16)}"`;

/** The caller holds the account's lock. `next` is null for a migration that has been cancelled. */
export async function storeMigration(
  { tx, record }: Change,
  idp: IdentityProvider,
  next: Migration | null,
  details: object = {},
): Promise<void> {
  await tx.identityProvider.updateMany({
    where: { id: idp.id },
    data: { migration: Json.IdentityProvider.migration.write(next) },
  });
  const [before, after] = [{ state: idp.migration?.state ?? null }, { state: next?.state ?? "cancelled", ...details }];
  await record("identity-provider.migrate", idp.slug, before, after);
}
