// What an administrator can do about immutable IDs: resolve a conflict, or reset everyone's.

import { z } from "zod";
import { endSessions, revokeAccess } from "@/lib/accounts/access/revoke";
import type { Actor } from "@/lib/accounts/actor";
import { requireAdmin } from "@/lib/accounts/actor";
import type { Change } from "@/lib/accounts/change";
import { changeAccount } from "@/lib/accounts/change";
import type { IdpRef } from "@/lib/accounts/identity-provider";
import { loadIdp } from "@/lib/accounts/identity-provider";
import { resolutionsFor } from "@/lib/activity/sign-in-log";
import type { Tx } from "@/lib/database/client";
import type { Conflict } from "@/lib/database/json-columns";
import { Json } from "@/lib/database/json-columns";
import { ApiError, invalid, requireFound } from "@/lib/platform/api-error";
import { fold } from "@/lib/platform/text";
import { reserveAllImmutableIds } from "./previous-identifiers";
import { usersWithNameOrId } from "./queries";
import type { SamlUser } from "./records";
import { immutableIdColumns, NO_IMMUTABLE_ID, newSamlUser, withAssertedIdentifiers, withIdentity } from "./records";
import { deleteUserRecord, insertUser, renameAsFormer, updateUserRecord } from "./store";

export const resolutionSchema = z.strictObject({ person: z.enum(["same", "new"]) });

/** An immutable ID in an audit entry or an answer, under both of its names. */
export function immutableIdFields(immutableId: string | null): {
  immutableId: string | null;
  lastingId: string | null; // deprecated
} {
  return { immutableId, lastingId: immutableId }; // deprecated
}

/** Frees the username for the person who was refused, and creates their user unless they have one. */
async function resolveAsNewPerson(change: Change, holder: SamlUser, conflict: Conflict): Promise<void> {
  const { tx, actor, record } = change;
  if (conflict.ownerId) return renameAsFormer(tx, actor, holder);
  if (holder.identity.scimResource) {
    // The IdP may use this id for the new person, and would later deprovision the wrong user. A 404 makes it look again.
    await deleteUserRecord(tx, holder);
    const before = { provider: "saml", ...immutableIdFields(holder.identity.immutableId) };
    await record("user.delete", holder, before, null);
  } else {
    await renameAsFormer(tx, actor, holder);
  }
  const idp = { id: holder.identity.identityProviderId, accountId: holder.accountId };
  await insertUser(tx, withAssertedIdentifiers(newSamlUser(idp, conflict.username), conflict));
  await record("user.create", { username: conflict.username, provider: "saml" }, null, {
    provider: "saml",
    ...immutableIdFields(conflict.immutableId),
  });
}

async function resolveAsSamePerson({ tx, record }: Change, holder: SamlUser, conflict: Conflict): Promise<void> {
  await updateUserRecord(tx, holder, withIdentity(holder, immutableIdColumns(conflict)));
  const [before, after] = [immutableIdFields(holder.identity.immutableId), immutableIdFields(conflict.immutableId)];
  await record("user.update", holder, before, after);
}

/** Returns nothing if either user has changed since the refusal, since the decision would then be about someone else. */
async function findUnchangedHolder(tx: Tx, idp: IdpRef, conflict: Conflict): Promise<SamlUser | undefined> {
  const [usernameKey, { immutableKey }] = [fold(conflict.username), immutableIdColumns(conflict)];
  const users = await usersWithNameOrId(tx, idp, usernameKey, immutableKey);
  const owner = users.find(({ identity }) => immutableKey !== null && identity.immutableKey === immutableKey);
  if ((owner?.id ?? null) !== conflict.ownerId) return undefined;
  return users.find(
    (user) =>
      user.id === conflict.holderId &&
      user.usernameKey === usernameKey &&
      user.identity.immutableKey === conflict.holderKey,
  );
}

export async function resolveConflict(
  actor: Actor,
  signInId: string,
  { person }: z.infer<typeof resolutionSchema>,
): Promise<void> {
  requireAdmin(actor);
  await changeAccount(actor, async (change) => {
    const { tx } = change;
    const { accountId } = actor;
    const entry = requireFound(await tx.signIn.findFirst({ where: { id: signInId, accountId } }), "sign-in");
    const conflict = Json.SignIn.conflict.read(entry.conflict);
    const idp = { id: entry.identityProviderId ?? "", accountId };
    const holder = conflict && (await findUnchangedHolder(tx, idp, conflict));
    if (!holder)
      throw new ApiError(
        "not_allowed",
        "This entry has no open conflict: it is resolved, or the users have changed since. Have the person sign in again.",
      );
    if (!resolutionsFor(conflict).includes(person))
      throw invalid({ path: "person", message: "This ID belongs to another user, and two people never merge." });

    await (person === "new" ? resolveAsNewPerson : resolveAsSamePerson)(change, holder, conflict);
    await (person === "new" ? revokeAccess(tx, holder) : endSessions(tx, accountId, [holder.id]));
    await tx.signIn.updateMany({
      where: { accountId, outcome: "refused", conflict: entry.conflict },
      data: { conflict: null },
    });
  });
}

/** For when the IdP has given everyone a new ID. Until their next sign-in, users are matched by username alone. */
export async function resetImmutableIds(actor: Actor): Promise<{ users: number }> {
  requireAdmin(actor);
  const { accountId } = actor;
  return changeAccount(actor, async ({ tx, record }) => {
    const idp = await loadIdp(tx, actor);
    const identityProviderId = idp.id;
    await reserveAllImmutableIds(tx, idp);
    const { count } = await tx.identity.updateMany({
      where: { identityProviderId, immutableKey: { not: null } },
      data: NO_IMMUTABLE_ID,
    });
    await tx.signIn.updateMany({
      where: { accountId, identityProviderId, outcome: "refused", conflict: { not: null } },
      data: { conflict: null },
    });
    const counted = (immutableIds: number): object => ({ immutableIds, lastingIds: immutableIds }); // deprecated
    await record("user.forget-ids", "All SAML users", counted(count), counted(0));
    return { users: count };
  });
}
