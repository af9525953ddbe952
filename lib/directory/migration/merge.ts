// Merges a duplicate: a user whom the new IdP created for someone who already had one at the old IdP.

import { refusalText } from "@/lib/accounts/access/reasons";
import type { Actor } from "@/lib/accounts/actor";
import { trackUsers } from "@/lib/accounts/history/track";
import type { IdpRef } from "@/lib/accounts/identity-provider";
import type { Tx } from "@/lib/database/client";
import { profileColumns } from "@/lib/directory/identity/linked";
import { usersWithNameOrId } from "@/lib/directory/identity/queries";
import type { SamlUser } from "@/lib/directory/identity/records";
import { blockAtIdp, withIdentity } from "@/lib/directory/identity/records";
import { absorbUser, linkIdentity, updateUserRecord } from "@/lib/directory/identity/store";
import { ApiError, invalid } from "@/lib/platform/api-error";
import { fold, quote } from "@/lib/platform/text";
import type { Pair } from "./pairs";
import { changeMigration } from "./transitions";

/** The IdP's one user of this name who is not linked. */
async function unlinkedUser(tx: Tx, idp: IdpRef, path: keyof Pair, username: string): Promise<SamlUser> {
  const named = (await usersWithNameOrId(tx, idp, fold(username), null)).filter(({ lastIdpId }) => lastIdpId === null);
  const user = named.length === 1 ? named[0] : named.find((each) => each.username === username);
  if (!user)
    throw invalid({
      path,
      message: `The ${path === "from" ? "old" : "new"} IdP has no user ${quote(username)} who is not linked.`,
    });
  if (blockAtIdp(user) === "access-attribute")
    throw invalid({ path, message: refusalText("access-attribute", "log", user) });
  return user;
}

/** The old user stays, with its id, and is linked to the duplicate's identity. It is locked out if either was. */
export function mergeUsers(actor: Actor, slug: string, { from, to }: Pair): Promise<void> {
  return changeMigration(actor, slug, null, async ({ tx, record }, idp, migration) => {
    if (migration.state !== "live")
      throw new ApiError("not_allowed", "Users can be merged only while the migration is live.");
    const old = await unlinkedUser(tx, { id: migration.fromId, accountId: idp.accountId }, "from", from);
    const duplicate = await unlinkedUser(tx, idp, "to", to);

    await trackUsers(tx, idp.accountId, [duplicate.id]);
    await tx.roleAssignment.deleteMany({ where: { userId: duplicate.id, source: "default" } });
    await tx.groupRemoval.updateMany({
      where: { userId: duplicate.id, identityProviderId: idp.id },
      data: { userId: old.id },
    });
    await absorbUser(tx, old, duplicate);
    const linked = await linkIdentity(
      tx,
      old,
      withIdentity(duplicate, { scimId: duplicate.identity.scimId ?? duplicate.id }),
    );
    const [oldTime, newTime] = [old, duplicate].map(({ lastSignInAt }) => lastSignInAt?.getTime() ?? 0) as [
      number,
      number,
    ];
    const latest = newTime > oldTime ? duplicate : old;
    await updateUserRecord(tx, linked, {
      ...linked,
      ...profileColumns(duplicate.email === null ? old : duplicate),
      lastSignInAt: latest.lastSignInAt,
      lastIdpId: latest.identity.identityProviderId,
      disabled: old.disabled || duplicate.disabled,
    });
    await record(
      "user.join",
      duplicate,
      { id: duplicate.id, username: old.username },
      { id: old.id, username: duplicate.username },
    );
  });
}
