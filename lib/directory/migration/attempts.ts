import type { IdentityProvider } from "@/lib/accounts/identity-provider";
import { lockAccount } from "@/lib/accounts/revision";
import { db } from "@/lib/database/client";
import type { Migration } from "@/lib/database/json-columns";
import { Json } from "@/lib/database/json-columns";
import { transaction } from "@/lib/database/transaction";
import type { AcceptedAssertion } from "@/lib/directory/identity/link-assertion";
import { matchMigration, rehearsalKey } from "@/lib/directory/identity/match-migration";

/** Stores how the person would be matched, and changes no user. Returns why they would not be, if so. */
export async function recordRehearsal(
  idp: IdentityProvider,
  migration: Migration,
  { identity, groups, distinguishedNames }: AcceptedAssertion,
): Promise<string | undefined> {
  const { user, reason } = await matchMigration(db(), idp, migration, identity);
  const id = { identityProviderId: idp.id, key: rehearsalKey(identity) };
  const data = {
    username: identity.username,
    at: new Date(),
    userId: user?.id ?? null,
    reason: reason ?? null,
    groups: Json.Rehearsal.groups.write({ groups, distinguishedNames }),
  };
  await transaction(async (tx) => {
    await lockAccount(tx, idp.accountId);
    await tx.rehearsal.upsert({ where: { identityProviderId_key: id }, create: { ...id, ...data }, update: data });
    // If two people match one user, the one who came first is in doubt too.
    if (user && reason)
      await tx.rehearsal.updateMany({ where: { identityProviderId: idp.id, userId: user.id }, data: { reason } });
  });
  return reason;
}
