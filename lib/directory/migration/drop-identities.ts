// Removes one of each linked user's two identities. The caller holds the account's lock.

import { setImmediate } from "node:timers/promises";
import { endSessionsThrough } from "@/lib/accounts/access/revoke";
import { operator } from "@/lib/accounts/actor";
import { writeAudit } from "@/lib/accounts/audit";
import { invalidateUsers } from "@/lib/accounts/change";
import type { Tx } from "@/lib/database/client";
import { markMoved } from "@/lib/directory/identity/previous-identifiers";
import type { SamlUser } from "@/lib/directory/identity/records";
import { updateUserRecord } from "@/lib/directory/identity/store";

/** Without this, dropping the identity that deactivated them would let them back in. */
async function disableDeactivated(tx: Tx, users: SamlUser[], disabledReason: string): Promise<void> {
  for (const user of users.filter(({ identity, disabled }) => identity.inactive && !disabled)) {
    const after = { disabled: true, disabledReason };
    await updateUserRecord(tx, user, { ...user, ...after });
    const event = { action: "user.update", target: user, before: { disabled: false }, after };
    await writeAudit(tx, operator(user.accountId, "system"), event);
    await setImmediate();
  }
}

/** `users` are up to 500 of one IdP, each with the identity that goes. Its sessions, tokens and pushed groups go too. */
export async function dropIdentities(tx: Tx, users: SamlUser[], disabledReason: string): Promise<void> {
  if (!users[0]) return;
  const { accountId, identity } = users[0];
  const { identityProviderId } = identity;
  const ids = users.map(({ id }) => id);
  const [userId, where] = [{ in: ids }, { userId: { in: ids }, identityProviderId }];
  await invalidateUsers(tx, accountId, ids);
  await endSessionsThrough(tx, { id: identityProviderId, accountId }, ids);
  await disableDeactivated(tx, users, disabledReason);
  await markMoved(tx, identityProviderId, users, true);
  await setImmediate();
  await tx.membership.deleteMany({ where: { userId, group: { identityProviderId } } });
  await tx.lastAssertion.deleteMany({ where });
  await tx.identity.deleteMany({ where });
  await tx.identity.updateMany({ where: { userId, inactiveElsewhere: true }, data: { inactiveElsewhere: false } });
  await tx.user.updateMany({ where: { id: userId }, data: { lastIdpId: null } });
}

export function dropOldIdentities(tx: Tx, users: SamlUser[]): Promise<void> {
  return dropIdentities(tx, users, "The old IdP had deactivated or deleted this user when the migration ended.");
}
