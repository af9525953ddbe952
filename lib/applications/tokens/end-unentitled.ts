// Deletes the application tokens of users who have lost the allowed role, so that they stay ended if the role returns.
// The session check refuses such a token at once, without waiting for this job.

import { setImmediate } from "node:timers/promises";
import { mayOpen } from "@/lib/accounts/access/decide";
import { decideForUser } from "@/lib/accounts/access/facts";
import { applicationsOf } from "@/lib/accounts/registered-applications";
import { lockAccount } from "@/lib/accounts/revision";
import type { AccountView } from "@/lib/accounts/view";
import { accountView, isEpochValid, markStale } from "@/lib/accounts/view";
import type { Row } from "@/lib/database/client";
import { db } from "@/lib/database/client";
import { transaction } from "@/lib/database/transaction";
import { deleteApplicationTokens } from "@/lib/directory/identity/revoke";
import { shared } from "@/lib/platform/runtime";
import { holderOf } from "./check";

async function isEntitled(account: AccountView, token: Row.ApplicationToken): Promise<boolean> {
  // Expiry is left to the clean-up, which does not trust a clock that has jumped.
  const holder = await holderOf(account, token);
  if (holder === "ended" || !isEpochValid(account, holder)) return false;
  const application = applicationsOf(account).find(({ id }) => id === token.applicationId);
  if (!application || !mayOpen(holder, application)) return false;
  return !token.creatorId || (await decideForUser(db(), account, token.creatorId))?.consoleAccess === "full";
}

/** Returns false if the account changed meanwhile, as when a role is renamed, so that the token must be checked again. */
async function endIfUnentitled(token: Row.ApplicationToken): Promise<boolean> {
  const account = await accountView(token.accountId);
  if (await isEntitled(account, token)) return true;
  const settled = await transaction(async (tx) => {
    await lockAccount(tx, account.id);
    if ((await tx.account.count({ where: { id: account.id, revision: account.revision } })) === 0) return false;
    await deleteApplicationTokens(tx, { id: token.id });
    return true;
  });
  markStale(account.id);
  return settled;
}

export async function endUnentitledTokens(): Promise<void> {
  const checked = shared("application-token-progress", () => new Map<string, number>());
  const accounts = await db().account.findMany({
    where: { applications: { some: { allowTokens: true } } },
    select: { id: true, revision: true, wideRevision: true },
  });
  for (const { id: accountId, revision, wideRevision } of accounts) {
    const since = checked.get(accountId) ?? -1;
    if (revision === since) continue;
    const changed = { OR: [{ user: { revision: { gt: since } } }, { creatorId: { not: null } }] };
    const tokens = await db().applicationToken.findMany({
      where: { accountId, ...(wideRevision <= since && revision > since && changed) },
    });
    // A view from before a token was created could lack the role that it was created with.
    if (tokens.length > 0) markStale(accountId);
    let settled = true;
    for (const token of tokens) {
      settled = (await endIfUnentitled(token)) && settled;
      await setImmediate();
    }
    if (settled) checked.set(accountId, revision);
  }
}
