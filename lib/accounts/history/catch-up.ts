// Takes all users through the pending versions of the rules, a batch in each transaction, and records expiries. How
// far it has come is in the database, so any instance can go on with it, also after a crash.

import { setImmediate } from "node:timers/promises";
import { lockAccount } from "@/lib/accounts/revision";
import { db, type Tx } from "@/lib/database/client";
import { transaction } from "@/lib/database/transaction";
import { busy } from "@/lib/platform/api-error";
import { logFailure } from "@/lib/platform/failure";
import { LATEST_TIME } from "@/lib/platform/time";
import { accountsBehind, nextUserIds, usersWithExpiries } from "./queries";
import { recordMissedSteps } from "./record";
import { beginHistory, bringUpToDate, HistoryBehind, startTracking, withSharers } from "./track";

/** Users, times the versions that each is taken through. Few enough that one batch delays no session check. */
const BATCH_SIZE = 250;
const MIN_BATCH_SIZE = 20;

export function recordBatch(accountId: string, size = BATCH_SIZE): Promise<void> {
  return transaction(async (tx) => {
    await lockAccount(tx, accountId);
    const { versions, at } = await startTracking(tx, accountId);
    const expiring = await usersWithExpiries(tx, accountId, new Date(at), size);
    if (expiring.length > 0) return bringUpToDate(tx, accountId, await withSharers(tx, accountId, expiring));
    const pending = versions.filter(({ done }) => !done);
    // A pass that is under way is finished first, so that a run of saves cannot keep it from ending.
    const target = pending.find(({ reachedUserId }) => reachedUserId !== null) ?? pending.at(-1);
    if (!target) return;
    const limit = Math.max(Math.ceil(size / pending.length), Math.min(size, MIN_BATCH_SIZE));
    const ids = await nextUserIds(tx, accountId, target.reachedUserId ?? "", limit);
    await recordMissedSteps(tx, accountId, ids, versions, at);
    const done = ids.length < limit;
    await tx.rulesVersion.updateMany({ where: { id: target.id }, data: { done, reachedUserId: ids.at(-1) } });
    if (done) await tx.rulesVersion.deleteMany({ where: { accountId, number: { lt: target.number } } });
  });
}

/** A version from a clock that was ahead has taken effect all the same. */
const behindNow = (): Promise<string[]> => accountsBehind(db(), new Date(), new Date(LATEST_TIME));

/** Works on the account's history until it is complete up to `upTo`, or `timeout` ms have passed. Returns which. */
export async function completeHistory(
  accountId: string,
  { upTo = new Date(), timeout = Infinity } = {},
): Promise<boolean> {
  const deadline = performance.now() + timeout;
  for (; (await accountsBehind(db(), upTo)).includes(accountId); await setImmediate()) {
    if (performance.now() > deadline) return false;
    await recordBatch(accountId);
  }
  return true;
}

const MAX_ATTEMPTS = 10;

/** Runs `work` in a transaction. If it changes many users whose history is behind, the history is completed first. */
export async function withCatchUp<T>(accountId: string, work: (tx: Tx) => Promise<T>): Promise<T> {
  for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
    try {
      return await transaction(work);
    } catch (error) {
      if (!(error instanceof HistoryBehind)) throw error;
    }
    while ((await behindNow()).includes(accountId)) await recordBatch(accountId).then(() => setImmediate());
  }
  throw busy();
}

/** Gives each account that an earlier release made its starting point. The job then records it for each user. */
export async function beginHistories(): Promise<void> {
  for (const { id } of await db().account.findMany({ where: { historyFrom: null }, select: { id: true } }))
    await transaction((tx) => beginHistory(tx, id));
}

/** The background job. Accounts take turns, so that a long pass in one does not delay an expiry in another. */
export async function recordAccessHistory(): Promise<void> {
  const failed = new Set<string>();
  for (; ; await setImmediate()) {
    const accountIds = (await behindNow()).filter((id) => !failed.has(id));
    if (accountIds.length === 0) return;
    for (const id of accountIds)
      await recordBatch(id).catch((error: unknown) => {
        failed.add(id);
        logFailure(error, "recordAccessHistory");
      });
  }
}
