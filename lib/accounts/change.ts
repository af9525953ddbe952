import { recheckTokens } from "@/lib/accounts/access/lost-tokens";
import type { Row, Tx } from "@/lib/database/client";
import type { Actor } from "./actor";
import { type AuditTarget, writeAudit } from "./audit";
import { withCatchUp } from "./history/catch-up";
import { setCause, trackAccount, trackUsers } from "./history/track";
import { dropCachedAccount, dropCachedUsers } from "./revision";

/** An administrative change in progress. */
export interface Change {
  tx: Tx;
  actor: Actor;
  /** The account as it was when the change began. */
  account: Row.Account;
  /** Writes an audit entry. */
  record(action: string, target: AuditTarget, before: object | null, after: object | null): Promise<void>;
}

/** `invalidate` must lock the account's row. */
function runChange<T>(
  actor: Actor,
  invalidate: (tx: Tx) => Promise<Row.Account>,
  work: (change: Change) => Promise<T>,
): Promise<T> {
  return withCatchUp(actor.accountId, async (tx) => {
    const account = await invalidate(tx);
    setCause(tx, actor.accountId, "manual", actor);
    // Checked under the lock, so that the actor cannot lose their rights between this check and the commit.
    await actor.confirmRights?.(tx);
    const record: Change["record"] = (action, target, before, after) =>
      writeAudit(tx, actor, { action, target, before, after });
    return work({ tx, actor, account, record });
  });
}

/**
 * Runs an administrative change in one transaction with its audit entries. It increments the account's revision first.
 * That locks the account's row, so changes to one account run one at a time, and it invalidates every instance's cache.
 */
export function changeAccount<T>(actor: Actor, work: (change: Change) => Promise<T>): Promise<T> {
  return runChange(actor, (tx) => invalidateAccount(tx, actor.accountId), work);
}

/** The same for a change to one user. Disable then need not wait for a check of every application token in the account. */
export function changeUser<T>(actor: Actor, id: string, work: (change: Change) => Promise<T>): Promise<T> {
  const invalidate = async (tx: Tx): Promise<Row.Account> => {
    const isLocal = (await tx.user.count({ where: { id, provider: "local" } })) > 0;
    // A local user's roles may be shared with someone else.
    recheckTokens(tx, actor.accountId, isLocal ? "everyone" : [id]);
    const account = await dropCachedAccount(tx, actor.accountId);
    await trackUsers(tx, actor.accountId, [id]);
    return account;
  };
  return runChange(actor, invalidate, work);
}

/**
 * Call it before a user's name, state or roles change. It locks their rows and the account's, and makes every instance
 * drop what it has cached of them. Before the commit, their history is written and their application tokens are checked.
 */
export async function invalidateUsers(tx: Tx, accountId: string, userIds: string[]): Promise<void> {
  await dropCachedUsers(tx, accountId, userIds);
  recheckTokens(tx, accountId, userIds);
  await trackUsers(tx, accountId, userIds);
}

/** The same for a change that may concern anyone in the account. */
export async function invalidateAccount(tx: Tx, accountId: string): Promise<Row.Account> {
  recheckTokens(tx, accountId, "everyone");
  const account = await dropCachedAccount(tx, accountId);
  await trackAccount(tx, accountId);
  return account;
}

/** The same change, about the IdP with this slug. */
export const aboutIdp = (change: Change, idp: string): Change => ({ ...change, actor: { ...change.actor, idp } });
