import { type EndedAccess, revokeAccount } from "@/lib/accounts/access/revoke";
import { type Actor, requireAdmin } from "@/lib/accounts/actor";
import { changeAccount } from "@/lib/accounts/change";
import { ENABLED } from "@/lib/accounts/state";
import type { Tx } from "@/lib/database/client";
import { execute } from "@/lib/database/sql";
import { ApiError } from "@/lib/platform/api-error";
import { runtime } from "@/lib/platform/runtime";
import { quote } from "@/lib/platform/text";

/** Any number that no other advisory lock of ours has. */
const DISABLE_LOCK = 4_711_037;

async function countEnabledAccounts(tx: Tx): Promise<number> {
  // Two operators lock different accounts' rows, so they need one more lock in common. SQLite has only one writer.
  if (runtime().config.postgresUrl) await execute(tx)`SELECT pg_advisory_xact_lock(${DISABLE_LOCK})`;
  return tx.account.count({ where: ENABLED });
}

/** Returns what it has ended, or null if the account was disabled already. Throws for the last enabled account. */
export function disableAccount(actor: Actor): Promise<EndedAccess | null> {
  requireAdmin(actor);
  return changeAccount(actor, async ({ tx, account, record }) => {
    if (account.disabledAt) return null;
    if ((await countEnabledAccounts(tx)) < 2)
      throw new ApiError(
        "not_allowed",
        `${quote(account.name)} is the last enabled account, so it cannot be disabled.`,
      );
    await tx.account.updateMany({ where: { id: account.id }, data: { disabledAt: new Date() } });
    const ended = await revokeAccount(tx, actor, "Its account was disabled.");
    await record("account.disable", account.name, { disabled: false }, { disabled: true, ...ended });
    return ended;
  });
}

/** Returns false if the account was enabled already. */
export function enableAccount(actor: Actor): Promise<boolean> {
  requireAdmin(actor);
  return changeAccount(actor, async ({ tx, account, record }) => {
    if (!account.disabledAt) return false;
    await tx.account.updateMany({ where: { id: account.id }, data: ENABLED });
    await record("account.enable", account.name, { disabled: true }, { disabled: false });
    return true;
  });
}
