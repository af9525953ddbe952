import type { Row, Tx } from "@/lib/database/client";
import { transaction } from "@/lib/database/transaction";
import type { Actor } from "./actor";
import { writeAudit } from "./audit";
import { invalidateAccount } from "./revision";

/** An administrative change in progress. */
export interface Change {
  tx: Tx;
  actor: Actor;
  /** The account as it was when the change began. */
  account: Row.Account;
  /** Writes an audit entry. */
  record(action: string, target: string, before: object | null, after: object | null): Promise<void>;
}

/**
 * Runs an administrative change in one transaction with its audit entries. It increments the account's revision first.
 * That locks the account's row, so changes to one account run one at a time, and it invalidates every instance's cache.
 */
export function changeAccount<T>(actor: Actor, work: (change: Change) => Promise<T>): Promise<T> {
  return transaction(async (tx) => {
    const account = await invalidateAccount(tx, actor.accountId);
    // Checked under the lock, so that the actor cannot lose their rights between this check and the commit.
    await actor.confirmRights?.(tx);
    const record: Change["record"] = (action, target, before, after) =>
      writeAudit(tx, actor, { action, target, before, after });
    return work({ tx, actor, account, record });
  });
}

/** The same change, about the IdP with this slug. */
export const aboutIdp = (change: Change, idp: string): Change => ({ ...change, actor: { ...change.actor, idp } });
