// The endpoint /Users: creates, adopts, updates, deactivates and deletes SAML users.

import { difference } from "@/lib/activity/difference";
import type { Tx } from "@/lib/database/client";
import { Json } from "@/lib/database/json-columns";
import { asKnownAtIdp, fromKnownAtIdp } from "@/lib/directory/identity/linked";
import {
  findAdoptable,
  findDuplicates,
  findMoved,
  inheritDisable,
  wasKnownAs,
} from "@/lib/directory/identity/match-scim";
import { usersKnownAs } from "@/lib/directory/identity/previous-identifiers";
import { usersNamed } from "@/lib/directory/identity/queries";
import type { SamlUser } from "@/lib/directory/identity/records";
import { findSamlUsers, newSamlUser, withIdentity, withUsername } from "@/lib/directory/identity/records";
import { deleteUserRecord, insertUser, updateUserRecord } from "@/lib/directory/identity/store";
import type { IdentifierClash } from "@/lib/directory/identity/uniqueness";
import { findIdentifierClash, findLookAlike, otherIdpFailure } from "@/lib/directory/identity/uniqueness";
import { earlierMigrationFailures, likelyUsers, personOf } from "@/lib/directory/migration/candidates";
import { quote } from "@/lib/platform/text";
import type { Resource } from "@/lib/provisioning/scim/attributes";
import { USER } from "@/lib/provisioning/scim/attributes";
import { scimError } from "@/lib/provisioning/scim/error";
import type { Operation } from "@/lib/provisioning/scim/patch";
import { patched } from "@/lib/provisioning/scim/patch";
import type { ResourceType, ScimChange } from "./change";
import { requireSameExternalId, trackReactivation } from "./reactivation";
import { findScimUser, searchUsers, showUsers } from "./read-users";
import type { UserResource } from "./user-resource";
import {
  profileOf,
  resourceOf,
  scimColumns,
  toUserResource,
  usernameOf,
  withoutSoftDeletePrefix,
  withResource,
} from "./user-resource";

/** The users who have the resource's userName or externalId as any of their names. */
function usersNamedLike({ tx, idp }: ScimChange, { userName, externalId }: UserResource): Promise<SamlUser[]> {
  return usersNamed(tx, idp, [userName, externalId ?? userName]);
}

/** The users whose identifiers `next` might take. Both names of a linked user count, as Cancel restores the old one. */
async function rivalsOf(
  change: ScimChange,
  user: SamlUser,
  next: SamlUser,
  resource: UserResource,
): Promise<SamlUser[]> {
  const named = await usersNamedLike(change, resource);
  const isRenamed = next.usernameKey !== asKnownAtIdp(user).usernameKey;
  const linked = isRenamed ? await usersKnownAs(change.tx, change.idp, next.username) : [];
  return [...(user.identity.movedAs === null ? named : named.map(asKnownAtIdp)), ...linked.map(asKnownAtIdp)];
}

function howToFix({ holder: { identity }, attribute }: IdentifierClash): string {
  if (identity.inactive)
    return "That user is deactivated. If this is the same person, reactivate it by PUT or PATCH; if not, delete it on the Users tab.";
  return identity.scimResource
    ? `Change that user, or give each person their own ${attribute} at the IdP.`
    : "A sign-in or an administrator made that user: rename or delete them on the Users tab, and send this again.";
}

async function requireUnique(tx: Tx, next: SamlUser, old: SamlUser | null, others: SamlUser[]): Promise<void> {
  const clash = findIdentifierClash(next, old, others);
  if (clash) {
    const { holder, attribute, value } = clash;
    throw scimError(
      "uniqueness",
      `The user ${quote(holder.username)} (id ${holder.id}) already has the ${attribute} ${quote(value)}. ${howToFix(clash)}`,
    );
  }
  const idp = { id: next.identity.identityProviderId, accountId: next.accountId };
  const foreign = await otherIdpFailure(tx, idp, next, old);
  if (foreign) throw scimError("uniqueness", foreign);
  const lookAlike = next.usernameKey !== old?.usernameKey && (await findLookAlike(tx, next));
  if (!lookAlike) return;
  throw scimError(
    "uniqueness",
    `${quote(next.username)} differs from the user ${quote(lookAlike.username)} (id ${lookAlike.id}) only by invisible characters. Correct the name at the IdP.`,
  );
}

async function disableIfInherited(
  { tx, idp, record }: ScimChange,
  user: SamlUser,
  old: SamlUser | null,
): Promise<void> {
  const disabledReason = await inheritDisable(tx, idp, user, old);
  if (!disabledReason) return;
  const summary = `Disabled ${quote(user.username)}. ${disabledReason}`;
  await record("user.update", user, { disabled: false }, { disabled: true, disabledReason }, summary);
}

async function setDuplicatesInactive(
  change: ScimChange,
  user: SamlUser,
  currentName: string,
  inactive: boolean,
): Promise<void> {
  const { tx, idp, record } = change;
  for (const duplicate of await findDuplicates(tx, idp, user, currentName)) {
    if (duplicate.identity.inactive === inactive) continue;
    await updateUserRecord(
      tx,
      duplicate,
      withIdentity(duplicate, { inactive, reactivatedAt: inactive ? null : new Date() }),
    );
    const [action, verb] = inactive ? ["user.deactivate", "Deactivated"] : ["user.reactivate", "Reactivated"];
    const summary = `${verb} ${quote(duplicate.username)}, who has the new name of ${quote(user.username)}.`;
    await record(action, duplicate, { active: inactive }, { active: !inactive }, summary);
  }
}

async function isSoftDeleted(tx: Tx, user: SamlUser, { userName }: UserResource): Promise<boolean> {
  const former = withoutSoftDeletePrefix(userName);
  return former !== userName && wasKnownAs(tx, user, former);
}

function describeUpdate(old: SamlUser, next: SamlUser, fields: string[]): [action: string, summary: string] {
  const [who, { inactive }] = [quote(next.username), next.identity];
  if (inactive !== old.identity.inactive)
    return inactive ? ["user.deactivate", `Deactivated ${who}.`] : ["user.reactivate", `Reactivated ${who}.`];
  if (!old.identity.scimResource) return ["user.adopt", `Adopted ${who}, who was here already.`];
  if (next.username !== old.username) return ["user.rename", `Renamed ${quote(old.username)} to ${who}.`];
  return ["user.update", `Changed ${fields.join(", ")} of ${who}.`];
}

async function applyResource(change: ScimChange, user: SamlUser, resource: UserResource): Promise<SamlUser> {
  const { tx, matchBy } = change;
  if (Json.Identity.scimResource.write(resource) === user.identity.scimResource) return user;
  const oldResource = resourceOf(user, matchBy);
  const wasInactive = user.identity.inactive;
  const inactive = !resource.active || (await isSoftDeleted(tx, user, resource));
  if (inactive && wasInactive) requireSameExternalId(user, resource);

  const known = asKnownAtIdp(user);
  let next = withIdentity(withResource(known, oldResource, resource, matchBy), { inactive });
  // No IdP may take the name or address of another's user, but that must not block a deactivation.
  if (inactive && (await otherIdpFailure(tx, change.idp, next, known)))
    next = { ...withUsername(next, known.username), email: known.email, emailVerified: known.emailVerified };
  const others = await rivalsOf(change, user, next, resource);
  const currentName = withoutSoftDeletePrefix(usernameOf(resource, matchBy));
  if (inactive || wasInactive) {
    await setDuplicatesInactive(change, user, currentName, inactive);
    // A taken name must not block a deactivation, so the user keeps their old one.
    const heldByDuplicate = others.some(
      ({ id, identity, usernameKey }) => id !== user.id && !identity.scimResource && usernameKey === next.usernameKey,
    );
    if (heldByDuplicate || (inactive && (await findLookAlike(tx, next)))) next = withUsername(next, known.username);
  }
  await requireUnique(tx, next, known, others);
  if (!inactive && next.usernameKey !== known.usernameKey) next = withIdentity(next, { pendingUsernameKey: null });

  const { before, after } = difference(oldResource, resource);
  const [action, summary] = describeUpdate(known, next, Object.keys(after));
  await change.record(action, next, before, after, summary);
  const tracked = await trackReactivation(change, { user, oldResource, resource, inactive, currentName });
  const stored = await updateUserRecord(tx, user, fromKnownAtIdp(user, withIdentity(next, tracked)));
  await disableIfInherited(change, stored, user);
  return stored;
}

/** Entra ID fills externalId from the mail nickname, which can pass from a former employee to a new one. */
async function releaseExternalId({ tx, idp, matchBy, record }: ScimChange, externalId: string): Promise<void> {
  for (const user of await findSamlUsers(tx, idp, { where: { externalId, inactive: true } })) {
    const { externalId: _, ...resource } = resourceOf(user, matchBy);
    const scimResource = Json.Identity.scimResource.write(resource);
    await updateUserRecord(tx, user, withIdentity(user, { externalId: null, scimResource, scimUpdatedAt: new Date() }));
    const summary = `Took the externalId from the deactivated user ${quote(user.username)}.`;
    await record("user.update", user, { externalId }, { externalId: null }, summary);
  }
}

/** Only a sign-in links. A second user would take that sign-in, and the old user's Disable would miss it. */
async function requireNotMoving({ tx, idp }: ScimChange, { username, email }: SamlUser): Promise<void> {
  const person = personOf({ username, exact: false, email, immutableId: null, idScope: "" });
  const [failure] = await earlierMigrationFailures(tx, idp, [person]);
  if (failure) throw scimError("uniqueness", failure);
  const [old] = idp.migration ? await likelyUsers(tx, idp, idp.migration, [person]) : [];
  if (!old) return;
  throw scimError(
    "uniqueness",
    `${quote(username)} matches ${quote(old.username)}, a user of the old IdP of a migration. Provision them once a sign-in has linked them.`,
  );
}

/** The IdP may have given the name to someone else, so the user waits for an administrator's Enable. */
async function provisionAgain(change: ScimChange, user: SamlUser, resource: UserResource): Promise<SamlUser> {
  const disabledReason =
    "The IdP deleted this user during a migration, and then provisioned their name again, perhaps for another person.";
  const after = { disabled: true, disabledReason };
  const stored = await updateUserRecord(change.tx, user, { ...withIdentity(user, { scimDeleted: false }), ...after });
  await change.record("user.update", user, { disabled: user.disabled }, after, `Disabled ${quote(user.username)}.`);
  return applyResource(change, stored, resource);
}

/** A POST never reactivates, because someone with a deactivated user's identifiers may be another person. */
async function create(change: ScimChange, operations: Operation[]): Promise<SamlUser> {
  const { tx, idp, matchBy } = change;
  const resource = toUserResource(patched({}, USER, operations), {}, matchBy);
  const username = usernameOf(resource, matchBy);
  let others = await usersNamedLike(change, resource);
  if (resource.externalId && others.some(({ identity }) => identity.inactive)) {
    await releaseExternalId(change, resource.externalId);
    others = await usersNamedLike(change, resource);
  }
  const adoptable = findAdoptable(others, username);
  if (adoptable) return applyResource(change, adoptable, resource);
  const known = await usersKnownAs(tx, idp, username);
  const deleted = known.find(({ identity }) => identity.scimDeleted);
  if (deleted) return provisionAgain(change, deleted, resource);
  // A second user under the old name would take the deactivation that is meant for the person.
  const linked = known.find(
    ({ identity }) => identity.movedAs !== null && !identity.scimResource && !identity.inactive,
  );
  if (linked) return applyResource(change, linked, resource);
  const movedAs = await findMoved(tx, idp, username);
  if (movedAs !== null)
    throw scimError("uniqueness", `${quote(username)} has moved to another identity provider, as ${quote(movedAs)}.`);

  const profile = profileOf(resource);
  const blank = { ...newSamlUser(idp, username), ...profile, emailVerified: profile.email !== null };
  const user = withIdentity(blank, { ...scimColumns(resource), inactive: !resource.active });
  await requireUnique(tx, user, null, others);
  await requireNotMoving(change, user);
  await insertUser(tx, user);
  await change.record("user.create", { username, provider: "saml" }, null, resource, `Created ${quote(username)}.`);
  await disableIfInherited(change, user, null);
  return user;
}

async function update(change: ScimChange, user: SamlUser, operations: Operation[], isPut: boolean): Promise<SamlUser> {
  const old = resourceOf(user, change.matchBy);
  const given = patched(isPut ? {} : old, USER, operations);
  if (!isPut && given.active === undefined)
    throw scimError("mutability", "active cannot be removed. Replace it with true or false.");
  // A PUT that omits `active` or `externalId` leaves them as they are, so that an omission reactivates nobody.
  const resource = toUserResource(isPut ? { externalId: old.externalId, ...given } : given, old, change.matchBy);
  if (resource.active && operations.some(({ op, path }) => op === "remove" && path.steps[0] === "groups")) {
    throw scimError("mutability", "A user's groups are read-only. Remove them from the members of the group.");
  }
  return applyResource(change, user, resource);
}

/** One IdP may not erase a user who also belongs to another. They are locked out, as by deactivation. */
async function removeLinked({ tx, idp, record }: ScimChange, user: SamlUser, old: Resource): Promise<void> {
  const unprovisioned = { scimResource: null, scimUsernameKey: null, externalId: null, scimUpdatedAt: new Date() };
  await updateUserRecord(tx, user, withIdentity(user, { ...unprovisioned, inactive: true, scimDeleted: true }));
  await tx.membership.deleteMany({ where: { userId: user.id, group: { identityProviderId: idp.id } } });
  const summary = `Locked out ${quote(user.username)}, whose user stays because they are in a migration.`;
  await record("user.deactivate", user, old, { active: false }, summary);
}

async function remove(change: ScimChange, user: SamlUser): Promise<void> {
  const { tx, matchBy, record } = change;
  const old = resourceOf(user, matchBy);
  await setDuplicatesInactive(change, user, withoutSoftDeletePrefix(usernameOf(old, matchBy)), true);
  if (user.lastIdpId !== null) return removeLinked(change, user, old);
  await deleteUserRecord(tx, user, true);
  await record("user.delete", user, old, null, `Deleted ${quote(user.username)}.`);
}

export const USERS: ResourceType<SamlUser> = {
  find: findScimUser,
  search: searchUsers,
  show: showUsers,
  create,
  update,
  remove,
};
