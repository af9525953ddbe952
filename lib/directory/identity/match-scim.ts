// Which user a SCIM request refers to, beyond the one that its id names.
// Someone who signs in under a new name before SCIM has sent that name gets a second user, called a duplicate here.
// A duplicate is the same person, so it is deactivated and reactivated together with the provisioned user.

import { usernameKeys } from "@/lib/accounts/former-names";
import type { IdpRef } from "@/lib/accounts/identity-provider";
import type { Tx } from "@/lib/database/client";
import { fold } from "@/lib/platform/text";
import { identifiersOf, keysAtIdp } from "./identifier-keys";
import { asKnownAtIdp, isNamedElsewhere } from "./linked";
import { usersKnownAs } from "./previous-identifiers";
import { previousHolders, usersNamed } from "./queries";
import type { SamlUser } from "./records";
import { withIdentity } from "./records";
import type { ArrivalIdp } from "./reservations";
import { inheritedDisableReason, inheritedFromElsewhere, storedArrival } from "./reservations";
import { absorbUser, updateUserRecord } from "./store";

/**
 * The user whom a POST adopts: one of this name that a sign-in or an administrator created.
 * A deactivated user is never adopted, because the name may now be another person's.
 */
export function findAdoptable(users: SamlUser[], username: string): SamlUser | undefined {
  const adoptable = users.filter(
    (user) =>
      !user.identity.scimResource &&
      !user.identity.inactive &&
      user.usernameKey === fold(username) &&
      !isNamedElsewhere(user),
  );
  return adoptable.find((user) => user.username === username) ?? adoptable[0];
}

/** The person who had this username at the IdP, and has since moved to another. Returns their username there. */
export async function findMoved(tx: Tx, idp: IdpRef, username: string): Promise<string | null> {
  const holders = await previousHolders(tx, idp.id, usernameKeys(username));
  return holders.find((holder) => holder.moved && holder.username !== null)?.username ?? null;
}

const haveDifferentImmutableIds = ({ identity: a }: SamlUser, { identity: b }: SamlUser): boolean =>
  a.immutableKey !== null && b.immutableKey !== null && a.idScope === b.idScope;

/** `currentName` is what the IdP calls the user now. */
export async function findDuplicates(tx: Tx, idp: IdpRef, user: SamlUser, currentName: string): Promise<SamlUser[]> {
  const names = [fold(currentName), user.identity.pendingUsernameKey ?? []].flat();
  const usersWithName = (await usersNamed(tx, idp, names)).filter((other) => !isNamedElsewhere(other));
  // A linked duplicate has the name only at this IdP.
  for (const name of names) usersWithName.push(...(await usersKnownAs(tx, idp, name)).filter(isNamedElsewhere));
  return [...new Map(usersWithName.map((other) => [other.id, other])).values()].filter(
    (other) => other.id !== user.id && !other.identity.scimResource && !haveDifferentImmutableIds(user, other),
  );
}

/** Whether the user has this username now, has had it, or was about to be given it. */
export async function wasKnownAs(client: Tx, user: SamlUser, name: string): Promise<boolean> {
  const { id, usernameKey, identity } = asKnownAtIdp(user);
  if ([usernameKey, identity.scimUsernameKey, identity.pendingUsernameKey].includes(fold(name))) return true;
  const holders = await previousHolders(client, identity.identityProviderId, usernameKeys(name));
  return holders.some(({ userId }) => userId === id);
}

/**
 * Disables a user who was given an identifier of a disabled user, so that deleting and provisioning someone again does
 * not undo Disable. `old` is null for a new user. Returns the reason, or null if nothing changed.
 */
export async function inheritDisable(
  tx: Tx,
  idp: ArrivalIdp,
  user: SamlUser,
  old: SamlUser | null,
): Promise<string | null> {
  // A user who has signed in is known to be a different person, whatever name they are given.
  if (user.disabled || user.lastSignInAt) return null;
  const had = old ? keysAtIdp(identifiersOf(old)) : [];
  const keys = keysAtIdp(identifiersOf(user)).filter((key) => !had.includes(key));
  const disabledReason =
    inheritedDisableReason(await previousHolders(tx, idp.id, keys), user.id) ??
    (await inheritedFromElsewhere(tx, idp, user.id, storedArrival(user), old && storedArrival(old)));
  if (disabledReason) await updateUserRecord(tx, user, { ...user, disabled: true, disabledReason });
  return disabledReason;
}

/**
 * Merges a duplicate into the provisioned user, whose id stays because the IdP holds it.
 * Returns that user with the duplicate's sign-in state, for the caller to store.
 */
export async function mergeDuplicate(tx: Tx, user: SamlUser, duplicate: SamlUser): Promise<SamlUser> {
  await absorbUser(tx, user, duplicate);
  const { exactName, defaultsCopied, lastSignInAt, givenName, familyName } = duplicate;
  const { immutableId, idScope, immutableKey, groups, distinguishedNames, attributes, assertedAt, accessDeniedAt } =
    duplicate.identity;
  return {
    ...withIdentity(user, {
      immutableId,
      idScope,
      immutableKey,
      groups,
      distinguishedNames,
      attributes,
      assertedAt,
      accessDeniedAt,
    }),
    exactName,
    defaultsCopied,
    lastSignInAt,
    givenName,
    familyName,
    disabled: duplicate.disabled || user.disabled,
  };
}
