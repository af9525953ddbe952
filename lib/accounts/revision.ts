// An account's revision tells each instance what to drop from its caches. Incrementing it also locks the account's row.
// Every function here throws once the account's deletion has begun, so that nothing changes it any more.

import type { Row, Tx } from "@/lib/database/client";
import { inChunks } from "@/lib/database/sql";
import { afterCommit } from "@/lib/database/transaction";
import { deletedAccount, NOT_DELETED, requireNotDeleted } from "./state";
import { markStale } from "./view";

/** Locks the account's row until `tx` ends, without invalidating any cache. */
export async function lockAccount(tx: Tx, id: string): Promise<void> {
  const { count } = await tx.account.updateMany({
    where: { id, ...NOT_DELETED },
    data: { revision: { increment: 0 } },
  });
  if (count === 0) throw deletedAccount();
}

async function incrementRevision(tx: Tx, id: string): Promise<Row.Account> {
  // Other instances see the change at their next poll, and this one at once.
  afterCommit(tx, () => markStale(id));
  const [account] = await tx.account.updateManyAndReturn({ where: { id }, data: { revision: { increment: 1 } } });
  return requireNotDeleted(account);
}

/** Makes every instance drop what it has cached of these users, and locks their rows and the account's. */
export async function dropCachedUsers(tx: Tx, accountId: string, userIds: string[]): Promise<void> {
  const { revision } = await incrementRevision(tx, accountId);
  await inChunks(userIds, (ids) => tx.user.updateMany({ where: { id: { in: ids } }, data: { revision } }));
}

/** Makes every instance reload the account and its sessions. */
export async function dropCachedAccount(tx: Tx, id: string): Promise<Row.Account> {
  const account = await incrementRevision(tx, id);
  await tx.account.updateMany({ where: { id }, data: { accountWideRevision: account.revision } });
  return account;
}
