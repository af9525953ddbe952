// Acts on a matched assertion: creates its user, or stores their immutable ID or new username.

import { revokeAccess } from "@/lib/accounts/access/revoke";
import { operator } from "@/lib/accounts/actor";
import { writeAudit } from "@/lib/accounts/audit";
import { changeAccount } from "@/lib/accounts/change";
import { setCause } from "@/lib/accounts/history/track";
import type { IdentityProvider, IdpRef } from "@/lib/accounts/identity-provider";
import { lockAccount } from "@/lib/accounts/revision";
import type { Tx } from "@/lib/database/client";
import { transaction } from "@/lib/database/transaction";
import { forgetAttempt } from "@/lib/directory/migration/attempts";
import type { AssertedIdentity } from "@/lib/saml/checks/username";
import type { IssueTime } from "./assertion-age";
import { isSuperseded, withoutRemovedGroups } from "./assertion-age";
import { asKnownAtIdp, fromKnownAtIdp, withLatestAssertion } from "./linked";
import { lockIdp } from "./lock-idp";
import type { AssertionMatch } from "./match-assertion";
import { checkOtherIdps, matchAtIdp } from "./match-assertion";
import { matchSignIn } from "./match-sign-in";
import { usersKnownAs } from "./previous-identifiers";
import type { AssertedGroups, AssertedIdentifiers, SamlUser } from "./records";
import {
  findSamlUsers,
  immutableIdColumns,
  newSamlUser,
  withAssertedIdentifiers,
  withGroups,
  withIdentity,
} from "./records";
import { insertUserAtSignIn, linkIdentity, updateUserRecord } from "./store";

export interface AcceptedAssertion extends AssertedGroups {
  identity: AssertedIdentity;
  issued: IssueTime;
  /** Those that some application asks for. */
  attributes: Record<string, string[]>;
}

const START_AGAIN = "Start again from the login page.";

/** Without an immutable ID, a change of letter case alone is no rename. */
function hasIdentifiers(user: SamlUser, asserted: AssertedIdentifiers): boolean {
  const { immutableKey } = immutableIdColumns(asserted);
  return (
    !immutableKey || (user.identity.immutableKey === immutableKey && asKnownAtIdp(user).username === asserted.username)
  );
}

async function updateIdentifiers(tx: Tx, user: SamlUser, asserted: AssertedIdentifiers): Promise<SamlUser> {
  const known = asKnownAtIdp(user);
  if (known.username === asserted.username)
    return updateUserRecord(tx, user, withIdentity(user, immutableIdColumns(asserted)));
  const next = fromKnownAtIdp(user, withAssertedIdentifiers(known, asserted));
  const field = user.identity.movedAs === null ? "username" : "usernameAtOldIdp";
  const [before, after] = [{ [field]: known.username }, { [field]: asserted.username }];
  await writeAudit(tx, operator(user.accountId, "system"), {
    action: "user.rename",
    target: next,
    before,
    after,
  });
  return updateUserRecord(tx, user, next);
}

async function createUser(tx: Tx, idp: IdpRef, assertion: AcceptedAssertion): Promise<SamlUser> {
  const { username, displayName, email, givenName, familyName } = assertion.identity;
  const blank = withAssertedIdentifiers(newSamlUser(idp, username), assertion.identity);
  const groups = await withoutRemovedGroups(tx, blank.identity, assertion);
  const user = {
    ...withGroups(blank, groups),
    displayName,
    email,
    givenName,
    familyName,
    emailVerified: email !== null,
  };
  await insertUserAtSignIn(tx, user);
  return user;
}

/** Links a person's first sign-in at the new IdP to their user of the old one. */
async function linkUser(tx: Tx, idp: IdentityProvider, old: SamlUser, asserted: AssertedIdentity): Promise<SamlUser> {
  const user = await linkIdentity(tx, old, withAssertedIdentifiers(newSamlUser(idp, asserted.username), asserted));
  await writeAudit(tx, operator(idp.accountId, "system"), {
    action: "user.link",
    target: user,
    before: { username: old.username },
    after: { username: user.username, identityProvider: idp.slug, matchBy: idp.migration?.matchBy },
  });
  return user;
}

/** Returns the user who signs in, or the failure. */
export async function linkAssertion(
  tx: Tx,
  known: IdentityProvider,
  assertion: AcceptedAssertion,
): Promise<AssertionMatch> {
  const { identity, issued } = assertion;
  const options = { createUsers: known.saml?.createUsers ?? false, issued };
  const isSettled = ({ failure, user }: AssertionMatch): boolean =>
    Boolean(failure) || (user !== null && (hasIdentifiers(user, identity) || isSuperseded(user, issued)));
  const unlocked = await matchAtIdp(tx, known, identity, options);
  const checked = unlocked.user && isSettled(unlocked) && (await checkOtherIdps(tx, known, identity, unlocked));
  if (checked) return checked;

  // Usernames and IDs are assigned only under the account's lock, so the match is repeated under it.
  const idp = await lockIdp(tx, known);
  if (!idp)
    return { user: null, failure: `The identity provider was changed or deleted during this sign-in. ${START_AGAIN}` };
  const match = await matchSignIn(tx, idp, identity, options);
  if (isSettled(match)) return match;
  if (match.user) return { user: await updateIdentifiers(tx, match.user, identity) };
  if (idp.migration?.state === "rehearsal")
    return { user: null, failure: `A rehearsal began during this sign-in. ${START_AGAIN}` };
  if (idp.migration) await forgetAttempt(tx, idp, identity);
  return { user: await (match.linksTo ? linkUser(tx, idp, match.linksTo, identity) : createUser(tx, idp, assertion)) };
}

/**
 * Disables a user whose first sign-in brought the immutable ID or address of a disabled user.
 * Both are stored with them, so that their next sign-in does not undo an administrator's Enable.
 */
export function disableReturningUser(matched: SamlUser, asserted: AssertedIdentity, reason: string): Promise<void> {
  return changeAccount(operator(matched.accountId, "system"), async ({ tx, record }) => {
    const idp = { id: matched.identity.identityProviderId, accountId: matched.accountId };
    const [user] = await findSamlUsers(tx, idp, { where: { userId: matched.id } });
    if (!user || user.identity.immutableKey !== matched.identity.immutableKey) return;
    const state = { disabled: true, disabledReason: reason };
    await updateUserRecord(tx, user, {
      ...withIdentity(user, immutableIdColumns(asserted)),
      email: asserted.email ?? user.email,
      ...state,
    });
    await record("user.update", user, { disabled: false }, state);
  });
}

/** Without an immutable ID, the old IdP cannot sign in a user who has a new name. What it denies still counts. */
async function linkedUserNamed(tx: Tx, idp: IdpRef, asserted: AssertedIdentifiers): Promise<SamlUser | undefined> {
  return (await usersKnownAs(tx, idp, asserted.username)).find(
    ({ identity }) => identity.movedAs !== null && identity.immutableKey === null,
  );
}

/**
 * Ends the access of someone whose assertion failed the SAML Access Attribute.
 * The caller has checked that the assertion is signed, current, unused and addressed to this account.
 */
export async function recordAccessDenial(idp: IdpRef, asserted: AssertedIdentifiers, issued: IssueTime): Promise<void> {
  await transaction(async (tx) => {
    await lockAccount(tx, idp.accountId);
    setCause(tx, idp.accountId, "sign-in");
    const match = await matchAtIdp(tx, idp, asserted, { createUsers: true, issued });
    const user = match.user ?? match.owner ?? (await linkedUserNamed(tx, idp, asserted));
    if (!user || isSuperseded(user, issued)) return;
    const denial = { accessDeniedAt: new Date(), assertedAt: new Date(issued.issueInstant) };
    await updateUserRecord(tx, user, withLatestAssertion(withIdentity(user, denial)));
    const before = await revokeAccess(tx, user);
    if (before.sessions + before.apiTokens === 0) return;
    const after = { sessions: 0, apiTokens: 0, cause: "An assertion failed the SAML Access Attribute." };
    const event = { action: "user.end-sessions", target: user, before, after };
    await writeAudit(tx, operator(idp.accountId, "system"), event);
  });
}
