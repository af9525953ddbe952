// What a SAML sign-in stores for its user: the profile, the groups and, once, the Default Permissions.

import type { CachedIdp } from "@/lib/accounts/access/rules";
import type { IdentityProvider } from "@/lib/accounts/identity-provider";
import { lockAccount } from "@/lib/accounts/revision";
import type { Tx } from "@/lib/database/client";
import { db } from "@/lib/database/client";
import { Json } from "@/lib/database/json-columns";
import { inChunks, insertIfAbsent } from "@/lib/database/sql";
import { isSuperseded, withoutRemovedGroups } from "@/lib/directory/identity/assertion-age";
import type { AcceptedAssertion } from "@/lib/directory/identity/link-assertion";
import { asKnownAtIdp, asLinked, fromKnownAtIdp, withLatestAssertion } from "@/lib/directory/identity/linked";
import { matchSignIn } from "@/lib/directory/identity/match-sign-in";
import type { AssertedGroups, SamlUser } from "@/lib/directory/identity/records";
import {
  hasGroups,
  newSamlUser,
  withAssertedIdentifiers,
  withGroups,
  withIdentity,
} from "@/lib/directory/identity/records";
import { updateUserRecord } from "@/lib/directory/identity/store";
import { roleInputsOf, rolesAfterSignIn } from "@/lib/directory/roles/sign-in-roles";
import type { Policy } from "@/lib/role-mapping/policy";
import { defaultsToCopy } from "@/lib/role-mapping/resolve";
import type { EffectiveRole } from "@/lib/role-mapping/schemas";
import type { AssertedIdentity } from "@/lib/saml/checks/username";
import { PROFILE_FIELDS } from "@/lib/saml/checks/username";
import { FailedCheck } from "@/lib/saml/definitions/check";
import { recordSignInIfAllowed } from "./queries";

/** The roles that a sign-in would give. It stores nothing. */
export async function previewRoles(
  idp: IdentityProvider,
  policy: Policy,
  asserted: AssertedIdentity | null,
  groups: AssertedGroups,
): Promise<EffectiveRole[]> {
  if (!asserted)
    return rolesAfterSignIn({ ...groups, manualRoles: [], copiedDefaults: [], localUserRoles: null }, policy, false);
  const { user: matched, linksTo } = await matchSignIn(db(), idp, asserted, { createUsers: true });
  const fresh = withAssertedIdentifiers(newSamlUser(idp, asserted.username), asserted);
  const user = matched ?? (linksTo ? asLinked(linksTo, fresh) : fresh);
  return rolesAfterSignIn(await roleInputsOf(db(), withGroups(user, groups)), policy, user.defaultsCopied);
}

async function copyDefaults(tx: Tx, { id: userId, accountId }: SamlUser, roleNames: string[]): Promise<void> {
  const first = await tx.user.updateMany({
    where: { id: userId, defaultsCopied: false },
    data: { defaultsCopied: true },
  });
  if (first.count === 0) return;
  const roles = await inChunks(roleNames, (names) => tx.role.findMany({ where: { accountId, name: { in: names } } }));
  const terms = { source: "default", expiresAt: null, reason: null, assignedBy: null, assignedAt: null };
  // A user who was merged with a duplicate may have some of them already.
  for (const role of roles)
    await insertIfAbsent(tx, "RoleAssignment", { accountId, userId, roleId: role.id, ...terms });
}

async function storeProfile(tx: Tx, policy: Policy, user: SamlUser, assertion: AcceptedAssertion): Promise<void> {
  const [{ identity: asserted }, known] = [assertion, asKnownAtIdp(user)];
  // An IdP may send several values in any order, so the stored one stays while it is among them.
  const kept = (field: (typeof PROFILE_FIELDS)[number]): string | null =>
    asserted.otherValues[field]?.find((value) => value === known[field]) ?? asserted[field] ?? known[field];
  const profile = {
    displayName: kept("displayName"),
    email: kept("email"),
    givenName: kept("givenName"),
    familyName: kept("familyName"),
    emailVerified: asserted.email !== null || known.emailVerified,
  };
  const attributes = Json.Identity.attributes.write(assertion.attributes);
  const differs =
    attributes !== user.identity.attributes ||
    !hasGroups(user, assertion) ||
    ([...PROFILE_FIELDS, "emailVerified"] as const).some((key) => profile[key] !== known[key]);
  // SCIM removes groups under this lock, so none can be removed between reading the removals and storing the groups.
  if (differs) await lockAccount(tx, user.accountId);
  const groups = differs ? await withoutRemovedGroups(tx, user.identity, assertion) : assertion;
  const next = fromKnownAtIdp(user, { ...withIdentity(withGroups(known, groups), { attributes }), ...profile });

  const mayCopy = !user.defaultsCopied && policy.defaultRoles.length > 0 && !groups.groups.some(policy.rolesOf);
  const defaults = mayCopy ? defaultsToCopy(await roleInputsOf(tx, next), policy) : [];
  if (!differs && defaults.length === 0) return;
  await updateUserRecord(tx, user, next);
  if (defaults.length > 0) await copyDefaults(tx, user, defaults);
}

/** Stores what the assertion says, unless a newer one has been stored. Throws a FailedCheck if the user has just lost access. */
export async function updateUserFromAssertion(
  tx: Tx,
  idp: CachedIdp,
  user: SamlUser,
  assertion: AcceptedAssertion,
): Promise<void> {
  const superseded = isSuperseded(user, assertion.issued);
  if (!superseded) await storeProfile(tx, idp.policy, user, assertion);
  const latest = withLatestAssertion(user);
  // Either changes the access decision, which is cached.
  if (latest.lastIdpId !== user.lastIdpId || user.identity.accessDeniedAt) await updateUserRecord(tx, user, latest);
  const assertedAt = superseded ? user.identity.assertedAt : new Date(assertion.issued.issueInstant);
  if (await recordSignInIfAllowed(tx, latest, assertedAt)) return;
  throw new FailedCheck("username", "The user was changed, or lost access, while this sign-in was being stored.");
}
