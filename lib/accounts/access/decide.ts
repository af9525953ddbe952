// The one access decision. Forward auth, OpenID Connect, tokens, the console and every report call it.
// Given the time, it is pure: facts.ts loads what it needs of a user, and rules.ts of an account.

import type { Application } from "@/lib/accounts/application-schema";
import { ADMIN_ROLE } from "@/lib/role-mapping/names";
import type { Policy } from "@/lib/role-mapping/policy";
import { toPolicy } from "@/lib/role-mapping/policy";
import type { RoleInputs } from "@/lib/role-mapping/resolve";
import { resolveRoles } from "@/lib/role-mapping/resolve";
import type { AssignedRole, EffectiveRole } from "@/lib/role-mapping/schemas";

export interface IdpRules {
  id: string;
  /** Whether people can sign in through it. An enabled IdP is not active while SAML is off, or without settings. */
  active: boolean;
  enabled: boolean;
  policy: Policy;
}

export interface AccessRules {
  idps: readonly IdpRules[];
  /** The names of the roles that have read-only console access. */
  readerRoles: ReadonlySet<string>;
  /** Whether an operator has disabled the account. Rules for a preview leave it out. */
  accountDisabled?: boolean;
}

/** What one IdP says about a user. */
export interface IdentityFacts
  extends Pick<RoleInputs, "groups" | "distinguishedNames" | "pushedGroups" | "localUserRoles"> {
  identityProviderId: string;
  /** Whether the IdP has deactivated the user by SCIM. */
  inactive: boolean;
  /** Whether its last assertion failed the SAML Access Attribute. */
  accessDenied: boolean;
}

export interface AccessFacts extends Pick<RoleInputs, "manualRoles" | "heldRoles" | "copiedDefaults"> {
  provider: string;
  disabled: boolean;
  /** None for a local user, and two for a user whom a migration has linked. */
  identities: readonly IdentityFacts[];
  /** Which of two IdPs sent the latest assertion. */
  lastIdpId: string | null;
}

export const ACCESS_REASONS = [
  "allowed",
  "disabled",
  "deactivated",
  "access-attribute",
  "idp-disabled",
  "saml-off",
  "no-allowed-roles",
  "missing-role",
  "account-disabled",
] as const;

export type AccessReason = (typeof ACCESS_REASONS)[number];
export type ConsoleAccess = "full" | "read" | "none";

export interface AccessDecision {
  allowed: boolean;
  reason: AccessReason;
  /** Someone who is refused keeps their roles, which count again once they are let back in. */
  roles: EffectiveRole[];
  /** The IdP whose groups give those roles. Null for a local user. */
  identityProviderId: string | null;
  consoleAccess: ConsoleAccess;
}

/** As much of a decision as a cache must keep, to complete it for an application later. */
export interface CachedDecision {
  reason: AccessReason;
  roles: readonly { name: string }[];
}

const NO_MAPPINGS = toPolicy(null);

/** Why the user is kept out whatever the settings say, if they are. `accessDenied` is of the identity that counts. */
export function blockOf(
  { disabled, identities }: { disabled: boolean; identities: readonly Pick<IdentityFacts, "inactive">[] },
  accessDenied: boolean,
): "disabled" | "deactivated" | "access-attribute" | null {
  if (disabled) return "disabled";
  if (identities.some(({ inactive }) => inactive)) return "deactivated";
  return accessDenied ? "access-attribute" : null;
}

/** In milliseconds, and Infinity for an assignment that does not expire. */
export const expiryOf = ({ expiresAt }: { expiresAt?: string }): number =>
  expiresAt ? Date.parse(expiresAt) : Infinity;

/** When the first of these roles' assignments expires. A cached decision must be made again then. */
export const nextExpiry = (roles: readonly EffectiveRole[]): number =>
  roles.reduce((first, { reasons }) => reasons.reduce((at, each) => Math.min(at, expiryOf(each)), first), Infinity);

/** When a role is lost by expiry, which takes all of its reasons. */
export const endOfRole = ({ reasons }: EffectiveRole): number =>
  reasons.reduce((last, each) => Math.max(last, expiryOf(each)), 0);

/** What the role rules need to know, when this identity is the one that counts. */
export function roleInputsAt(user: AccessFacts, identity: IdentityFacts | undefined, now = Date.now()): RoleInputs {
  const unexpired = (roles: readonly AssignedRole[]): AssignedRole[] => roles.filter((role) => expiryOf(role) > now);
  const { manualRoles, heldRoles, copiedDefaults } = user;
  const localUserRoles = identity?.localUserRoles ? unexpired(identity.localUserRoles) : null;
  return { groups: [], ...identity, localUserRoles, manualRoles: unexpired(manualRoles), heldRoles, copiedDefaults };
}

/** A user has one set of roles at a time: that of their latest sign-in's IdP, or of the other while that one is off. */
function identityThatCounts({ idps }: AccessRules, { identities, lastIdpId }: AccessFacts): IdentityFacts | undefined {
  const latest = identities.find(({ identityProviderId }) => identityProviderId === lastIdpId) ?? identities[0];
  const isOn = ({ identityProviderId }: IdentityFacts): boolean =>
    idps.some(({ id, active }) => active && id === identityProviderId);
  return !latest || isOn(latest) ? latest : (identities.find(isOn) ?? latest);
}

function idpBlock(idp: IdpRules | undefined): AccessReason | null {
  if (idp?.active) return null;
  return idp?.enabled ? "saml-off" : "idp-disabled";
}

/** What these roles give someone who is not kept out. */
export function consoleAccessOf({ readerRoles }: AccessRules, roles: CachedDecision["roles"]): ConsoleAccess {
  if (roles.some(({ name }) => name === ADMIN_ROLE)) return "full";
  return roles.some(({ name }) => readerRoles.has(name)) ? "read" : "none";
}

/** The last step of `decideAccess`, for a decision that was made without an application. */
export function reasonAt({ reason, roles }: CachedDecision, application: Pick<Application, "roles">): AccessReason {
  if (reason !== "allowed" || roles.some(({ name }) => application.roles.includes(name))) return reason;
  return application.roles.length > 0 ? "missing-role" : "no-allowed-roles";
}

export const mayOpen = (decision: CachedDecision, application: Pick<Application, "roles">): boolean =>
  reasonAt(decision, application) === "allowed";

/** Without an application, it says whether the user may have a session at all. */
export function decideAccess(
  account: AccessRules,
  user: AccessFacts,
  application?: Pick<Application, "roles">,
  now = Date.now(),
): AccessDecision {
  const identity = identityThatCounts(account, user);
  const idp = account.idps.find(({ id }) => id === identity?.identityProviderId);
  const { roles } = resolveRoles(roleInputsAt(user, identity, now), idp?.policy ?? NO_MAPPINGS);
  const block =
    blockOf(user, identity?.accessDenied ?? false) ??
    (user.provider === "saml" ? idpBlock(idp) : null) ??
    (account.accountDisabled ? "account-disabled" : null);
  const reason = block ?? (application ? reasonAt({ reason: "allowed", roles }, application) : "allowed");
  return {
    allowed: reason === "allowed",
    reason,
    roles,
    identityProviderId: identity?.identityProviderId ?? null,
    consoleAccess: block ? "none" : consoleAccessOf(account, roles),
  };
}
