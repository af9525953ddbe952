// Removes what has expired. Every step may run on several instances at once.

import { setImmediate } from "node:timers/promises";
import { deleteHistoryBefore } from "@/lib/accounts/history/retention";
import { NOT_DELETED } from "@/lib/accounts/state";
import { accountView } from "@/lib/accounts/view";
import { deleteUseOfDeletedUsers } from "@/lib/activity/application-use";
import { type LimitedTable, MAX_ROWS, trim } from "@/lib/activity/row-limits";
import { recordRefusal } from "@/lib/activity/sign-in-log";
import { db } from "@/lib/database/client";
import { deleteUnlocked } from "@/lib/database/delete-unlocked";
import { Json } from "@/lib/database/json-columns";
import { GROUP_REMOVAL_LIFETIME } from "@/lib/directory/identity/assertion-age";
import { eraseOldAssertions, eraseSurplusAssertions } from "@/lib/identity-providers/last-assertions";
import { idAt } from "@/lib/platform/ids";
import { DAY } from "@/lib/platform/time";
import { PENDING_LIFETIME, withFailure } from "@/lib/sign-in/saml/pending-sign-in";
import { consumePendingSignIn } from "@/lib/sign-in/saml/queries";
import { deleteLateRows } from "./account-rows";
import { cleanupTime } from "./cleanup-time";

const LOG_AGE = 90 * DAY;
const BATCH_SIZE = 500;
const EXPIRING = [
  "Session",
  "UsedMessage",
  "OidcToken",
  "ReturnUrl",
  "ApplicationToken",
  "Throttle",
  "TestSignIn",
  "SetupLink",
] as const;

/** Logs the pending sign-ins whose browser never came back from the ACS. */
async function logAbandonedSignIns(now: number): Promise<void> {
  const abandonedSignIns = { secretHash: { not: null }, createdAt: { lt: new Date(now - 2 * PENDING_LIFETIME) } };
  for (const { id, accountId, pendingSignIn } of await db().usedMessage.findMany({
    where: abandonedSignIns,
    take: BATCH_SIZE,
  })) {
    if (!pendingSignIn || !(await consumePendingSignIn(db(), id))) continue;
    const { identity, checks, identityProviderId = null } = Json.UsedMessage.pendingSignIn.read(pendingSignIn);
    const cause =
      "The response was good, but the browser never followed the redirect from the ACS. Check that the proxy passes all of /controller on.";
    const attempt = {
      accountId,
      identityProviderId: identityProviderId ?? (await accountView(accountId)).idp.id,
      username: identity.username,
      verified: true,
      checks: withFailure(checks, "request", cause),
    };
    await recordRefusal({ ...attempt, provider: "saml" }, { requestId: "cleanup", address: "" });
    await setImmediate();
  }
}

export async function deleteExpired(now: number): Promise<void> {
  await logAbandonedSignIns(now);
  await deleteLateRows();
  for (const table of EXPIRING) await deleteUnlocked(db(), table)`"expiresAt" < ${new Date(now)}`;
  await deleteUnlocked(db(), "GroupRemoval")`"at" < ${new Date(now - GROUP_REMOVAL_LIFETIME)}`;

  for (const { id: accountId, auditDays } of await db().account.findMany({
    where: NOT_DELETED,
    select: { id: true, auditDays: true },
  })) {
    await deleteUnlocked(db(), "SignIn")`"accountId" = ${accountId} AND "id" < ${idAt(now - LOG_AGE)}`;
    if (auditDays) {
      const cutoff = now - auditDays * DAY;
      await deleteUnlocked(db(), "AuditEntry")`"accountId" = ${accountId} AND "id" < ${idAt(cutoff)}`;
      await deleteHistoryBefore(accountId, new Date(cutoff));
      await deleteUseOfDeletedUsers(accountId, new Date(cutoff));
    }
    const account = await accountView(accountId);
    for (const { id, saml } of account.idps) {
      await eraseOldAssertions(db(), id, saml, now);
      await eraseSurplusAssertions(account, id);
    }
    for (const table of Object.keys(MAX_ROWS) as LimitedTable[]) await trim(accountId, table);
    await setImmediate();
  }
}

export async function cleanUp(): Promise<void> {
  await deleteExpired(await cleanupTime());
}
