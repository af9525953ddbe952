import { db } from "@/lib/database/client";
import { deleteUnlocked } from "@/lib/database/delete-unlocked";
import { idAt } from "@/lib/platform/ids";

/** Deletes what ended before `cutoff`. What still held at that time stays, so the review can be read from then on. */
export async function deleteHistoryBefore(accountId: string, cutoff: Date): Promise<void> {
  // First, so that nobody reads a review of a time whose rows are being deleted.
  await db().account.updateMany({
    where: { id: accountId, historyFrom: { lt: cutoff } },
    data: { historyFrom: cutoff },
  });
  for (const table of ["AccessSnapshot", "CatalogEntry"] as const)
    await deleteUnlocked(db(), table)`"accountId" = ${accountId} AND "until" < ${cutoff}`;
  for (const table of ["AccessChange", "ApplicationSignIn"] as const)
    await deleteUnlocked(db(), table)`"accountId" = ${accountId} AND "id" < ${idAt(cutoff.getTime())}`;
}
