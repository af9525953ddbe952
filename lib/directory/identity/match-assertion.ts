// Which user an assertion refers to, and whether they may sign in.
// The immutable ID decides. The username decides only for a user who has no immutable ID yet.
// Below, the "owner" is the user who has the asserted immutable ID, and the "holder" the one who has the username.

import { refusalText } from "@/lib/accounts/access/reasons";
import type { IdpRef } from "@/lib/accounts/identity-provider";
import type { Tx } from "@/lib/database/client";
import type { Conflict } from "@/lib/database/json-columns";
import { fold, quote } from "@/lib/platform/text";
import { happenedAfter } from "@/lib/platform/time";
import type { IssueTime } from "./assertion-age";
import { isSuperseded, wasDeniedElsewhereSince } from "./assertion-age";
import { immutableIdKey, keysAtIdp } from "./identifier-keys";
import { asKnownAtIdp, isNamedElsewhere } from "./linked";
import { keysEverHeld } from "./previous-identifiers";
import type { Holder } from "./queries";
import { previousHolders, usersWithNameOrId } from "./queries";
import type { AssertedIdentifiers, SamlUser } from "./records";
import { blockAtIdp, immutableIdColumns, isLockedOut } from "./records";
import type { ArrivalIdp } from "./reservations";
import {
  assertedArrival,
  holdersInAccount,
  inheritedDisableReason,
  inheritedFromElsewhere,
  reservedElsewhereFailure,
  reservedFailure,
  storedArrival,
} from "./reservations";
import { assertedUsernameFailure, otherIdpFailure } from "./uniqueness";

export interface AssertionMatch {
  /** Null for a new user, and where it is not certain who this is. */
  user: SamlUser | null;
  /** The owner, where the sign-in is refused because of the username. */
  owner?: SamlUser;
  /** Why the sign-in is refused. */
  failure?: string;
  conflict?: Conflict;
  /** Set where the only fault is that they have no user yet. */
  unknown?: boolean;
  /** Set where an identifier is a disabled user's, so that `user` must be disabled too. */
  disabledReason?: string;
}

const HOW_TO_ENABLE = "To let them in, enable them on the Users tab.";

export const OUTDATED =
  "This assertion was issued before the user was renamed, disabled, deprovisioned or denied access. Start again from the login page.";

function lockedOutFailure(user: SamlUser, holder: SamlUser | undefined): string {
  if (!user.disabled && !user.identity.inactive)
    return `A migration has linked ${quote(user.username)}, and their other IdP has deactivated them by SCIM. To let them in, activate them there.`;
  if (user.disabled || !holder || holder.id === user.id)
    return refusalText(blockAtIdp(user) ?? "disabled", "log", user);
  return `The IdP has deactivated ${quote(user.username)} by SCIM. If they are back as the user ${quote(holder.username)}, delete the deactivated user, which has their immutable ID.`;
}

function conflictWith(asserted: AssertedIdentifiers, holder: SamlUser, owner: SamlUser | undefined): AssertionMatch {
  const { username, exact, immutableId, idScope } = asserted;
  const conflict = {
    username,
    exact,
    immutableId,
    idScope,
    holderId: holder.id,
    holderKey: holder.identity.immutableKey,
    ownerId: owner?.id ?? null,
  };
  const failure = owner
    ? `The user ${quote(owner.username)} now has the username ${quote(username)} at the IdP, but here that is another user's. Two people never merge: free the name from this entry on the Sign-ins tab, or rename the other user.`
    : `The user ${quote(holder.username)} has the immutable ID ${quote(holder.identity.immutableId ?? "")}, but ${immutableId ? quote(immutableId) : "none"} came, so this may be someone else who was given their username. On the Sign-ins tab, say whether it is the same person or a new one.`;
  return { user: null, owner, failure, conflict };
}

/** Whether, since the assertion was issued, its username or ID has moved to another user or its user has lost access. */
function isOutdated(previous: Holder[], issued: IssueTime, userId: string | undefined, byId: boolean): boolean {
  const latest = Math.max(issued.issueInstant, issued.earliest);
  // Signing in as another person is the worse mistake, so that case assumes the earliest possible issue time.
  return previous.some((holder) =>
    holder.userId === userId ? happenedAfter(holder.at, latest) : !byId && happenedAfter(holder.at, issued.earliest),
  );
}

/**
 * Why `user` must be disabled, if `previousOwners` show that the asserted immutable ID was a disabled user's.
 * A deleted owner does not count if an administrator has already enabled a user under an identifier that both have had.
 */
async function disabledByImmutableId(client: Tx, user: SamlUser, previousOwners: Holder[]): Promise<string | null> {
  if (!inheritedDisableReason(previousOwners, user.id)) return null;
  const shared = await previousHolders(client, user.identity.identityProviderId, await keysEverHeld(client, user));
  const wasEnabled = ({ userId }: Holder): boolean =>
    shared.some((row) => row.userId === userId && row.username === null && !row.disabledWhenDeleted);
  return inheritedDisableReason(
    previousOwners.filter((owner) => !wasEnabled(owner)),
    user.id,
  );
}

const disabling = (user: SamlUser, disabledReason: string | null): AssertionMatch =>
  disabledReason ? { user, disabledReason, failure: `${disabledReason} ${HOW_TO_ENABLE}` } : { user };

function findHolder(users: SamlUser[], { username, exact }: AssertedIdentifiers): SamlUser | undefined {
  const sameLetters = users.filter(({ usernameKey }) => usernameKey === fold(username));
  return (
    // An identical spelling matches even if the NameID format has changed. Otherwise a disabled user could return.
    users.find((user) => user.username === username) ??
    sameLetters.find(({ exactName }) => exactName === (exact ? username : "")) ??
    // SCIM's names ignore letter case, whatever the NameID format.
    sameLetters.find(({ identity }) => identity.scimUsernameKey !== null)
  );
}

export interface MatchOptions {
  createUsers: boolean;
  /** Left out where the assertion is only inspected. */
  issued?: IssueTime;
  /** Set where people who once moved away may be moving back. */
  ignoreMoved?: boolean;
}

/** It changes nothing. */
export async function matchAssertion(
  client: Tx,
  idp: ArrivalIdp,
  asserted: AssertedIdentifiers & { email?: string | null },
  options: MatchOptions,
): Promise<AssertionMatch> {
  return checkOtherIdps(client, idp, asserted, await matchAtIdp(client, idp, asserted, options));
}

/** The second half of `matchAssertion`: what the account's other IdPs have against a match from `matchAtIdp`. */
export async function checkOtherIdps(
  client: Tx,
  idp: ArrivalIdp,
  asserted: AssertedIdentifiers & { email?: string | null },
  match: AssertionMatch,
): Promise<AssertionMatch> {
  const { user } = match;
  const failure = match.failure ?? (await otherIdpFailure(client, idp, asserted, user && asKnownAtIdp(user)));
  if (failure) return { ...match, failure };
  const person = assertedArrival(asserted);
  if (!user) {
    const [holders = []] = await holdersInAccount(client, idp, [person]);
    return { user, failure: reservedElsewhereFailure(idp, person, holders) };
  }
  // A first sign-in may show more of who a provisioned user is than SCIM did.
  if (user.lastSignInAt || !user.identity.scimResource) return match;
  return disabling(user, await inheritedFromElsewhere(client, idp, user.id, person, storedArrival(user)));
}

/** Looks only at the IdP's own users. */
export async function matchAtIdp(
  client: Tx,
  idp: IdpRef,
  asserted: AssertedIdentifiers,
  { createUsers, issued, ignoreMoved }: MatchOptions,
): Promise<AssertionMatch> {
  const { username } = asserted;
  const [usernameKey, { immutableKey }] = [fold(username), immutableIdColumns(asserted)];
  const users = await usersWithNameOrId(client, idp, usernameKey, immutableKey);
  const owner = users.find(({ identity }) => immutableKey !== null && identity.immutableKey === immutableKey);
  const named = findHolder(users, asserted);
  // A linked user whom the new IdP has given this name is no rival for another linked user's name at the old.
  const holder = owner?.identity.movedAs && named && isNamedElsewhere(named) ? undefined : named;
  const user = owner ?? holder;
  const previous = await previousHolders(client, idp.id, keysAtIdp({ username, immutableKey }));
  const outdated = issued && isOutdated(previous, issued, user?.id, owner !== undefined) ? OUTDATED : undefined;
  const candidate = { accountId: idp.accountId, provider: "saml", username, id: user?.id };

  if (!user) {
    const unknown = `There is no SAML user ${quote(username)}, and "Create users at first sign-in" (createUsers) is off. Create them on the Users tab.`;
    const failure =
      reservedFailure(asserted, previous, { ignoreMoved }) ??
      outdated ??
      (await assertedUsernameFailure(client, candidate));
    return failure || createUsers
      ? { user: null, failure: failure ?? undefined }
      : { user: null, failure: unknown, unknown: true };
  }

  if (!owner && isNamedElsewhere(user))
    return {
      user: null,
      failure: `${quote(username)} is the name of a user who has moved to another identity provider, and who was ${quote(user.identity.movedAs ?? "")} here. Have this person sign in there.`,
    };

  const { identity } = user;
  const hasOtherId = !owner && identity.immutableKey !== null && identity.idScope === asserted.idScope;
  if (isLockedOut(user) && !(hasOtherId && immutableKey)) return { user, failure: lockedOutFailure(user, holder) };
  if (outdated) return { user: null, owner, failure: outdated };
  if (holder && (hasOtherId || holder.id !== user.id)) return conflictWith(asserted, holder, owner);
  if (issued && identity.accessDeniedAt && isSuperseded(user, issued)) return { user, failure: OUTDATED };
  if (issued && user.lastIdpId && (await wasDeniedElsewhereSince(client, user, issued)))
    return { user, failure: OUTDATED };
  if (!holder && asKnownAtIdp(user).usernameKey !== usernameKey)
    return { user, failure: await assertedUsernameFailure(client, candidate) };
  const previousOwners = previous.filter(({ key }) => immutableKey && key === immutableIdKey(immutableKey));
  return disabling(user, owner ? null : await disabledByImmutableId(client, user, previousOwners));
}

/** Whether the IdP has no user for this person, and nothing against creating one. */
export async function isNewAtIdp(
  client: Tx,
  idp: IdpRef,
  asserted: AssertedIdentifiers,
  issued?: IssueTime,
): Promise<boolean> {
  const { user, failure } = await matchAtIdp(client, idp, asserted, { createUsers: true, issued, ignoreMoved: true });
  return !user && !failure;
}
