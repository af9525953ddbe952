import { z } from "zod";
import type { CachedDecision, IdentityFacts } from "@/lib/accounts/access/decide";
import { ACCESS_REASONS, decideAccess } from "@/lib/accounts/access/decide";
import { loadFacts } from "@/lib/accounts/access/facts";
import type { IdentityProvider } from "@/lib/accounts/identity-provider";
import type { AccountView } from "@/lib/accounts/view";
import { idpOf, idpWithId, withIdpNamed } from "@/lib/accounts/view";
import type { Row } from "@/lib/database/client";
import { db } from "@/lib/database/client";
import { Json } from "@/lib/database/json-columns";
import { inChunks } from "@/lib/database/sql";
import { immutableIdFields } from "@/lib/directory/identity/conflicts";
import type { UserRecord } from "@/lib/directory/identity/records";
import { isSamlUser } from "@/lib/directory/identity/records";
import { requireFound } from "@/lib/platform/api-error";
import type { PushedGroup } from "@/lib/role-mapping/schemas";
import { effectiveRoleSchema, pushedGroupSchema } from "@/lib/role-mapping/schemas";
import { idScopeOf } from "@/lib/saml/checks/username";

/** The response of /me. */
export const profileSchema = z.object({
  id: z.string(),
  account: z.string(),
  provider: z.enum(["local", "saml"]),
  /** The slug of their IdP. Null for a local user. */
  identityProvider: z.string().nullable(),
  username: z.string(),
  displayName: z.string().nullable(),
  email: z.string().nullable(),
  groups: z.array(z.string()),
  roles: z.array(effectiveRoleSchema),
});
export type Profile = z.infer<typeof profileSchema>;

export const userSchema = profileSchema.extend({
  /** The access decision, without an application. `identityProvider` is the slug of the IdP whose groups count. */
  access: z.object({ allowed: z.boolean(), reason: z.enum(ACCESS_REASONS), identityProvider: z.string().nullable() }),
  disabled: z.boolean(),
  /** Set if Gatehouse disabled the user automatically. */
  disabledReason: z.string().nullable(),
  /** Assigned roles that do not count until an administrator confirms them. */
  heldRoles: z.array(z.string()),
  shareRoles: z.boolean(),
  secondFactor: z.boolean(),
  lastSignInAt: z.string().nullable(),
  immutableId: z.string().nullable(),
  lastingId: z.string().nullable().meta({ deprecated: true }),
  /** What the IdP manages by SCIM, if anything. */
  provisioning: z
    .object({
      active: z.boolean(),
      userName: z.string().nullable(),
      externalId: z.string().nullable(),
      groups: z.array(pushedGroupSchema),
      changedAt: z.string().nullable(),
    })
    .nullable(),
});
export type User = z.infer<typeof userSchema>;

/** An immutable ID from another Issuer or attribute does not count. While the Issuer is unknown, any Issuer does. */
function currentImmutableId(
  { saml, rememberedIssuer }: IdentityProvider,
  identity: Row.Identity | null,
): string | null {
  if (!identity?.idScope) return null;
  const [issuer] = Json.Identity.idScope.read(identity.idScope);
  const scope = idScopeOf(saml?.idpEntityId ?? rememberedIssuer ?? issuer, saml?.attributes.id ?? null);
  return identity.idScope === scope ? identity.immutableId : null;
}

function provisioningOf(identity: Row.Identity, groups: PushedGroup[]): User["provisioning"] {
  const { scimResource, inactive, externalId, scimUpdatedAt } = identity;
  if (!scimResource && !inactive && !identity.inactiveElsewhere && groups.length === 0) return null;
  const userName = Json.Identity.scimResource.read(scimResource)?.userName ?? null;
  return {
    active: !inactive && !identity.inactiveElsewhere,
    userName,
    externalId,
    groups,
    changedAt: scimUpdatedAt?.toISOString() ?? null,
  };
}

async function idsWithSecondFactor(users: UserRecord[]): Promise<Set<string>> {
  const localIds = users.filter((user) => !isSamlUser(user)).map(({ id }) => id);
  const rows = await inChunks(localIds, (ids) =>
    db().credential.findMany({ where: { userId: { in: ids }, totpSecret: { not: null } }, select: { userId: true } }),
  );
  return new Set(rows.map(({ userId }) => userId));
}

/** The users as the API shows them, in the same order. One who has just been deleted is left out. */
export async function describeUsers(account: AccountView, users: UserRecord[]): Promise<User[]> {
  const factsById = await loadFacts(
    db(),
    users.map(({ id }) => id),
  );
  const withSecondFactor = await idsWithSecondFactor(users);
  return users.flatMap((user) => {
    const facts = factsById.get(user.id);
    if (!facts) return [];
    const { id, username, displayName, email, disabled, disabledReason, shareRoles, identity } = user;
    const { allowed, reason, roles, identityProviderId } = decideAccess(account, facts);
    const at = (idpId: string | null): IdentityFacts | undefined =>
      facts.identities.find((each) => each.identityProviderId === idpId);
    const { groups = [], pushedGroups = [] } = at(identityProviderId) ?? {};
    const idp = idpOf(account, user);
    return {
      id,
      account: account.name,
      identityProvider: identity && idp.slug,
      provider: user.provider === "saml" ? "saml" : "local",
      username,
      displayName,
      email,
      groups: [...new Set([...groups, ...pushedGroups.map(({ name }) => name)])],
      roles,
      access: { allowed, reason, identityProvider: identityProviderId && idpWithId(account, identityProviderId).slug },
      disabled,
      disabledReason,
      heldRoles: (facts.heldRoles ?? []).toSorted(),
      shareRoles,
      secondFactor: withSecondFactor.has(id),
      lastSignInAt: user.lastSignInAt?.toISOString() ?? null,
      ...immutableIdFields(currentImmutableId(idp, identity)),
      provisioning: identity && provisioningOf(identity, [...(at(idp.id)?.pushedGroups ?? [])]),
    };
  });
}

export async function describeUser(account: AccountView, user: UserRecord): Promise<User> {
  return requireFound((await describeUsers(account, [user]))[0], "user");
}

export const decisionOf = ({ access, roles }: User): CachedDecision => ({ reason: access.reason, roles });

export function toProfile({
  id,
  account,
  provider,
  identityProvider,
  username,
  displayName,
  email,
  groups,
  roles,
}: User): Profile {
  return { id, account, provider, identityProvider, username, displayName, email, groups, roles };
}

/** An assignment's reason is a note for administrators and auditors, so its user does not see it. */
export function withoutAssignmentNotes(user: User): User {
  const roles = user.roles.map(({ name, reasons }) => ({
    name,
    reasons: reasons.map(({ reason: _, assignedBy: __, assignedAt: ___, ...rest }) => rest),
  }));
  return { ...user, roles };
}

/** For display: replaces a group's ID with the name that SCIM gave the group. */
export function withGroupNames(user: User, account: AccountView): User {
  const { policy } = (withIdpNamed(account, user.access.identityProvider) ?? account).idp;
  const own = new Map(user.provisioning?.groups.map(({ externalId, name }) => [externalId, name]));
  return { ...user, groups: [...new Set(user.groups.map((group) => own.get(group) ?? policy.nameOf(group) ?? group))] };
}
