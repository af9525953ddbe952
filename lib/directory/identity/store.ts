// Every change to who a user is, or to whether they are locked out, goes through these functions. So a sign-in, a SCIM
// request and an administrator's edit all reserve the same identifiers and end the same access.
// The caller holds the account's lock, and has checked that the names are free.

import { endApplicationTokens, revokeAccess } from "@/lib/accounts/access/revoke";
import type { Actor } from "@/lib/accounts/actor";
import { operator } from "@/lib/accounts/actor";
import { writeAudit } from "@/lib/accounts/audit";
import { invalidateAccount, invalidateUsers } from "@/lib/accounts/change";
import { setCause, trackUsers } from "@/lib/accounts/history/track";
import { dropCachedAccount } from "@/lib/accounts/revision";
import type { Row, Tx } from "@/lib/database/client";
import { insertIfAbsent, insertRow } from "@/lib/database/sql";
import { MAX_USERNAME } from "@/lib/platform/limits";
import { clip, fold } from "@/lib/platform/text";
import { asLinked, linkColumns } from "./linked";
import {
  clearInheritedDisable,
  markMoved,
  moveIdentifiers,
  recordUsernameTaken,
  releaseIdentifiers,
  reserveForDeleted,
  reserveIdentifiers,
  reserveReplaced,
} from "./previous-identifiers";
import type { SamlUser, UserRecord } from "./records";
import { isLockedOut, isSamlUser, searchText, withIdentity, withUsername } from "./records";

export const derivedColumns = (user: Omit<UserRecord, "identity">): Pick<Row.User, "search" | "emailKey"> => ({
  search: searchText(user),
  emailKey: user.email && fold(user.email),
});

/** For a user's first sign-in. Its own assertion is older than the user, so it does not record when the name was taken. */
export async function insertUserAtSignIn(tx: Tx, { identity, ...user }: UserRecord): Promise<void> {
  await trackUsers(tx, user.accountId, [user.id], identity ? undefined : user.username);
  await insertRow(tx, "User", { ...user, ...derivedColumns(user) });
  if (identity) await insertRow(tx, "Identity", identity);
}

export async function insertUser(tx: Tx, user: UserRecord): Promise<void> {
  await insertUserAtSignIn(tx, user);
  if (!isSamlUser(user)) return;
  await recordUsernameTaken(tx, user);
  if (isLockedOut(user)) await reserveIdentifiers(tx, [user]);
}

/** Only these are written, so that a sign-in that is stored at the same moment keeps its own columns. */
function changedColumns<Columns extends object>(old: Columns, next: Columns): Partial<Columns> {
  const names = (Object.keys(next) as (keyof Columns)[]).filter(
    (name) => old[name]?.valueOf() !== next[name]?.valueOf(),
  );
  return Object.fromEntries(names.map((name) => [name, next[name]])) as Partial<Columns>;
}

async function updateIdentity(tx: Tx, old: SamlUser, next: SamlUser): Promise<void> {
  const { userId, identityProviderId, inactive } = old.identity;
  const data = changedColumns(old.identity, next.identity);
  await tx.identity.updateMany({ where: { userId, identityProviderId }, data });
  await reserveReplaced(tx, old, next);
  const { movedAs } = next.identity;
  if (movedAs !== null && movedAs !== old.identity.movedAs) await markMoved(tx, identityProviderId, [next], true);
  // A reactivation counts too, because an assertion from before it may be a former employee's.
  if ((next.disabled && !old.disabled) || inactive || next.identity.inactive || next.identity.inactiveElsewhere)
    await reserveIdentifiers(tx, [next]);
  if (old.disabledReason && !next.disabled) await clearInheritedDisable(tx, next);
}

/** A user has another while they move between IdPs. */
export function otherIdentities(
  tx: Tx,
  { identity: { userId, identityProviderId } }: SamlUser,
): Promise<Row.Identity[]> {
  return tx.identity.findMany({ where: { userId, identityProviderId: { not: identityProviderId } } });
}

/** Stores the differences between `old` and `next`, and returns the user as stored. */
export async function updateUserRecord<User extends UserRecord>(tx: Tx, old: User, changed: User): Promise<User> {
  const next = {
    ...changed,
    ...derivedColumns(changed),
    disabledReason: changed.disabled ? changed.disabledReason : null,
  };
  await invalidateUsers(tx, old.accountId, [old.id]);
  if (!isSamlUser(old) && next.username !== old.username) await trackUsers(tx, old.accountId, [], next.username);
  const { identity: _, ...data } = changedColumns<UserRecord>(old, next);
  await tx.user.updateMany({ where: { id: old.id }, data });
  if (isSamlUser(old) && isSamlUser(next)) {
    await updateIdentity(tx, old, next);
    const concernsAll = old.disabled !== next.disabled || old.identity.inactive !== next.identity.inactive;
    for (const identity of concernsAll ? await otherIdentities(tx, old) : []) {
      await updateIdentity(
        tx,
        { ...old, identity },
        { ...next, identity: { ...identity, inactiveElsewhere: next.identity.inactive } },
      );
    }
  }
  // Also when a lock-out ends, for a session that an earlier release stored during it.
  if (isLockedOut(old) || isLockedOut(next)) await revokeAccess(tx, old);
  return next;
}

/** Whether SCIM manages the user, or has deactivated them as a duplicate of a user that it manages. */
const isKnownToScim = ({ identity }: UserRecord): boolean => Boolean(identity?.scimResource || identity?.inactive);

/**
 * With `deprovisioned`, no sign-in can create the user again. That is the default for a user whom SCIM knows, because the
 * IdP would not learn the new user's id and so could never deprovision them.
 */
export async function deleteUserRecord(tx: Tx, user: UserRecord, deprovisioned?: boolean): Promise<void> {
  await trackUsers(tx, user.accountId, [user.id]);
  const atEachIdp = isSamlUser(user)
    ? [user, ...(await otherIdentities(tx, user)).map((identity) => ({ ...user, identity }))]
    : [];
  if (deprovisioned ?? atEachIdp.some(isKnownToScim)) await reserveForDeleted(tx, atEachIdp);
  else await releaseIdentifiers(tx, [user.id]);
  await revokeAccess(tx, user);
  // A deleted row has no revision to tell other instances by. A local user's roles may have been shared.
  await (isSamlUser(user) ? dropCachedAccount : invalidateAccount)(tx, user.accountId);
  await tx.user.deleteMany({ where: { id: user.id } });
}

/** Gives a user of the old IdP their identity at the new one. They keep their id, and take the new IdP's username. */
export async function linkIdentity(tx: Tx, old: SamlUser, fresh: SamlUser): Promise<SamlUser> {
  setCause(tx, old.accountId, "migration");
  const { identity, ...linked } = asLinked(old, fresh);
  const link = { ...linkColumns(old, old.defaultsCopied), inactiveElsewhere: identity.inactive };
  const moved = await updateUserRecord(tx, old, { ...linked, identity: { ...old.identity, ...link } });
  const cause = "Its user moved to another identity provider.";
  await endApplicationTokens(tx, operator(old.accountId, "system"), { userId: old.id }, cause);
  await insertRow(tx, "Identity", identity);
  await markMoved(tx, identity.identityProviderId, [moved], false);
  await recordUsernameTaken(tx, { ...moved, identity });
  return { ...moved, identity };
}

/** A free username of the form "NAME (former)", for a user whose own is now someone else's. */
export async function formerName(
  client: Tx,
  { accountId, username }: Row.User,
  isClaimed: (name: string) => boolean = () => false,
): Promise<string> {
  for (let n = 1; ; n++) {
    const name = `${clip(username, MAX_USERNAME - 20)} (former${n > 1 ? ` ${n}` : ""})`;
    const holders = await client.user.count({ where: { accountId, provider: "saml", usernameKey: fold(name) } });
    if (holders === 0 && !isClaimed(name)) return name;
  }
}

/** Renames the user to "NAME (former)". They keep their immutable ID and their roles. */
export async function renameAsFormer(tx: Tx, actor: Actor, holder: SamlUser): Promise<void> {
  const username = await formerName(tx, holder);
  const renamed = withUsername(holder, username, false);
  // Otherwise, cancelling a migration would give the name back to them.
  const { movedAs } = holder.identity;
  await updateUserRecord(tx, holder, withIdentity(renamed, { movedAs: movedAs && username }));
  const event = { action: "user.rename", target: renamed, before: { username: holder.username }, after: { username } };
  await writeAudit(tx, actor, event);
}

/** Deletes a duplicate, and gives `user` its assigned roles, pushed groups and previous identifiers, and what it created. */
export async function absorbUser(tx: Tx, user: SamlUser, duplicate: SamlUser): Promise<void> {
  await trackUsers(tx, user.accountId, [user.id, duplicate.id]);
  const where = { userId: duplicate.id };
  for (const assignment of await tx.roleAssignment.findMany({ where }))
    await insertIfAbsent(tx, "RoleAssignment", { ...assignment, userId: user.id });
  for (const { groupId } of await tx.membership.findMany({ where }))
    await insertIfAbsent(tx, "Membership", { groupId, userId: user.id });
  const creator = { where: { creatorId: duplicate.id }, data: { creatorId: user.id } };
  await tx.apiToken.updateMany(creator);
  await tx.scimToken.updateMany(creator);
  await tx.applicationToken.updateMany(creator);
  await tx.credential.updateMany({ where: { passwordSetBy: duplicate.id }, data: { passwordSetBy: user.id } });
  await moveIdentifiers(tx, duplicate, user);
  await deleteUserRecord(tx, duplicate, false);
}
