import { endAllSessions } from "@/lib/accounts/access/revoke";
import { operator } from "@/lib/accounts/actor";
import { changeAccount } from "@/lib/accounts/change";
import { canOpenKey, KEY_USES, newKey } from "@/lib/accounts/keys";
import { db } from "@/lib/database/client";
import { NO_SECOND_FACTOR } from "@/lib/directory/credentials/local-user";

/** Replaces whatever was encrypted with a lost GATEHOUSE_SECRET. Returns the number of accounts affected. */
export async function resetSealedValues(): Promise<number> {
  const keys = await db().key.findMany();
  const accountIds = new Set(keys.filter((key) => !canOpenKey(key)).map((key) => key.accountId));
  for (const accountId of accountIds) {
    const signsTokens = keys.some((key) => key.accountId === accountId && key.use === "oidc");
    const data = await Promise.all(
      [...KEY_USES, ...(signsTokens ? (["oidc"] as const) : [])].map((use) => newKey(accountId, use)),
    );
    await changeAccount(operator(accountId, "command line"), async ({ tx, account, record }) => {
      await tx.key.deleteMany({ where: { accountId } });
      await tx.key.createMany({ data });
      await tx.account.updateMany({ where: { id: accountId }, data: { alerts: null } });
      await endAllSessions(tx, accountId);
      await tx.lastAssertion.deleteMany({ where: { user: { accountId } } });
      await tx.credential.updateMany({ where: { user: { accountId } }, data: NO_SECOND_FACTOR });
      await record("secret.reset", account.name, null, {
        keys: "replaced",
        secondFactors: "cleared",
        sessions: "ended",
        ...(account.alerts && { alerts: "turned off" }),
      });
    });
  }
  return accountIds.size;
}
