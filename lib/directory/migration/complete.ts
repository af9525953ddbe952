// Takes a migration through "finishing" or "cancelling", a batch of users in each transaction. What is left to do is
// in the database, so any instance can go on with it, also after a crash.

import { setImmediate } from "node:timers/promises";
import { operator } from "@/lib/accounts/actor";
import { changeAccount } from "@/lib/accounts/change";
import { setCause } from "@/lib/accounts/history/track";
import type { IdpRef } from "@/lib/accounts/identity-provider";
import { loadIdps } from "@/lib/accounts/identity-provider";
import { lockAccount } from "@/lib/accounts/revision";
import type { Tx } from "@/lib/database/client";
import { db } from "@/lib/database/client";
import type { Migration } from "@/lib/database/json-columns";
import { Json } from "@/lib/database/json-columns";
import { transaction } from "@/lib/database/transaction";
import type { SamlUser } from "@/lib/directory/identity/records";
import { logFailure } from "@/lib/platform/failure";
import { shared } from "@/lib/platform/runtime";
import { dropOldIdentities } from "./drop-identities";
import { returnToOldIdp } from "./restore";
import { applyRouting, permanentRouting } from "./routing";
import { isEnding, rememberMatching, storeMigration } from "./stored";

/** Few enough that one batch delays no session check, and that only its own users' tokens are checked. */
const BATCH_SIZE = 150;

/** Up to `take` linked users, each with their identity at the old IdP. */
function linkedUsers(tx: Tx, identityProviderId: string, take: number): Promise<SamlUser[]> {
  return tx.identity
    .findMany({
      where: { identityProviderId, movedAs: { gt: "" } },
      orderBy: { movedAs: "asc" },
      take,
      include: { user: true },
    })
    .then((rows) => rows.map(({ user, ...identity }) => ({ ...user, identity })));
}

async function currentMigration(tx: Tx, { id }: IdpRef): Promise<Migration | null> {
  const row = await tx.identityProvider.findUnique({ where: { id }, select: { migration: true } });
  return Json.IdentityProvider.migration.read(row?.migration ?? null);
}

/** Returns false once nobody is linked, or the migration is no longer ending. */
export function unlinkBatch(idp: IdpRef, size = BATCH_SIZE): Promise<boolean> {
  return transaction(async (tx) => {
    await lockAccount(tx, idp.accountId);
    setCause(tx, idp.accountId, "migration");
    const migration = await currentMigration(tx, idp);
    const users = migration && isEnding(migration) ? await linkedUsers(tx, migration.fromId, size) : [];
    if (users.length === 0) return false;
    await (migration?.state === "finishing" ? dropOldIdentities(tx, users) : returnToOldIdp(tx, idp, users));
    return true;
  });
}

/** No user is linked while a migration is ending, so none can have appeared since the last batch. */
function close(ref: IdpRef, ended: Migration): Promise<void> {
  return changeAccount(operator(ref.accountId, "system"), async (change) => {
    const [idp] = await loadIdps(change.tx, { id: ref.id, accountId: ref.accountId });
    const migration = idp?.migration;
    // Another instance may have closed it.
    if (!idp || migration?.id !== ended.id || migration.state !== ended.state) return;
    const [where, isDone] = [{ identityProviderId: idp.id }, migration.state === "finishing"];
    await change.tx.migrationAttempt.deleteMany({ where });
    // The pairs stay, since they still say who has a user at the old IdP.
    if (isDone) await applyRouting(change, idp, migration, permanentRouting);
    else await rememberMatching(change.tx, idp, migration);
    await storeMigration(change, idp, isDone ? { ...migration, state: "done" } : null);
  });
}

/** Resolves at once if the IdP's migration is not ending. */
export async function completeMigration(idp: IdpRef): Promise<void> {
  const migration = await currentMigration(db(), idp);
  if (!migration || !isEnding(migration)) return;
  // The request that began it and the background job share one run.
  const runs = shared("migration-runs", () => new Map<string, Promise<void>>());
  const key = `${idp.id} ${migration.id}`;
  const run = async (): Promise<void> => {
    while (await unlinkBatch(idp)) await setImmediate();
    await close(idp, migration);
  };
  if (!runs.has(key))
    runs.set(
      key,
      run().finally(() => runs.delete(key)),
    );
  await runs.get(key);
}

/** The background job. */
export async function resumeMigrations(): Promise<void> {
  const OR = ["finishing", "cancelling"].map((state) => ({ migration: { contains: `"state":"${state}"` } }));
  const idps = await db().identityProvider.findMany({ where: { OR }, select: { id: true, accountId: true } });
  // One that fails must not hold up another account's.
  for (const idp of idps) await completeMigration(idp).catch((error: unknown) => logFailure(error, "resumeMigrations"));
}
