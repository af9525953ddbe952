// Loads what the access decision needs to know about stored users.

import type { Row, Tx } from "@/lib/database/client";
import { Json } from "@/lib/database/json-columns";
import { inChunks } from "@/lib/database/sql";
import { fold } from "@/lib/platform/text";
import type { AssignedRole } from "@/lib/role-mapping/schemas";
import type { AccessDecision, AccessFacts, AccessRules, IdentityFacts } from "./decide";
import { decideAccess } from "./decide";
import type { Entitlement, UserWithIdentities } from "./queries";
import { entitlementsOf, localUsersSharingRoles, usersWithIdentities } from "./queries";

export type Assignment = Pick<Entitlement, "source" | "name"> &
  Partial<Pick<Entitlement, "expiresAt" | "reason" | "assignedBy" | "assignedAt">>;

/** The username that one IdP gives a user. With `exact`, its letter case matters. */
export interface NameAtIdp {
  username: string;
  exact: boolean;
}

/** A linked user has the new IdP's username, and the old IdP's is kept with the old identity. */
export function nameAtIdp(
  { username, exactName }: Pick<Row.User, "username" | "exactName">,
  { movedAs, replaced }: Pick<Row.Identity, "movedAs" | "replaced">,
): NameAtIdp {
  if (movedAs === null) return { username, exact: exactName !== "" };
  return { username: movedAs, exact: Json.Identity.replaced.read(replaced)?.exact ?? false };
}

const namesFrom = (assignments: Assignment[], source: string): string[] =>
  assignments.filter((each) => each.source === source).map(({ name }) => name);

const manualRolesIn = (assignments: Assignment[]): AssignedRole[] =>
  assignments
    .filter(({ source }) => source === "manual")
    .map(({ name, expiresAt, reason, assignedBy, assignedAt }) => ({
      name,
      ...(expiresAt && { expiresAt: new Date(expiresAt).toISOString() }),
      ...(reason && { reason }),
      ...(assignedBy && { assignedBy }),
      ...(assignedAt && { assignedAt: new Date(assignedAt).toISOString() }),
    }));

export function assignedRoles(
  assignments: Assignment[],
): Pick<AccessFacts, "manualRoles" | "heldRoles" | "copiedDefaults"> {
  return {
    manualRoles: manualRolesIn(assignments),
    heldRoles: namesFrom(assignments, "held"),
    copiedDefaults: namesFrom(assignments, "default"),
  };
}

/** `localUser` is the enabled local user who shares their roles, and has this name in any letter case. */
export function sharedRoles(
  { username, exact }: NameAtIdp,
  localUser: { username: string; assignments: Assignment[] } | undefined,
): AssignedRole[] | null {
  return localUser && (!exact || localUser.username === username) ? manualRolesIn(localUser.assignments) : null;
}

/** For up to 500 users of one account, in the same order. `rolesBy` says what stands for a role in the result. */
export async function factsOf(
  client: Tx,
  users: UserWithIdentities[],
  rolesBy: "name" | "id" = "name",
): Promise<AccessFacts[]> {
  const keys = users.flatMap((user) => user.identities.map((identity) => fold(nameAtIdp(user, identity).username)));
  const localUsers = users[0] && keys.length > 0 ? await localUsersSharingRoles(client, users[0].accountId, keys) : [];
  const byUser = await entitlementsOf(client, [...users, ...localUsers]);
  const of = ({ id }: { id: string }): Entitlement[] => byUser.get(id) ?? [];
  const assignedTo = (user: { id: string }): Assignment[] => of(user).map((each) => ({ ...each, name: each[rolesBy] }));

  function identityFacts(user: UserWithIdentities, identity: Row.Identity): IdentityFacts {
    const { identityProviderId, inactive, accessDeniedAt } = identity;
    const name = nameAtIdp(user, identity);
    const local = localUsers.find(({ usernameKey }) => usernameKey === fold(name.username));
    return {
      identityProviderId,
      inactive,
      accessDenied: accessDeniedAt !== null,
      groups: Json.Identity.groups.read(identity.groups),
      distinguishedNames: Json.Identity.distinguishedNames.read(identity.distinguishedNames),
      pushedGroups: of(user)
        .filter((each) => each.identityProviderId === identityProviderId)
        .map(({ name, externalId }) => ({ name, externalId })),
      localUserRoles: sharedRoles(name, local && { username: local.username, assignments: assignedTo(local) }),
    };
  }

  return users.map((user) => ({
    provider: user.provider,
    disabled: user.disabled,
    lastIdpId: user.lastIdpId,
    identities: user.identities.map((identity) => identityFacts(user, identity)),
    ...assignedRoles(assignedTo(user)),
  }));
}

/** By user id, for users of one account. Deleted users are left out. */
export async function loadFacts(client: Tx, userIds: string[]): Promise<Map<string, AccessFacts>> {
  const entries = await inChunks([...new Set(userIds)], async (ids) => {
    const users = await usersWithIdentities(client, ids);
    return (await factsOf(client, users)).map((facts, index) => ({ id: users[index]?.id ?? "", facts }));
  });
  return new Map(entries.map(({ id, facts }) => [id, facts]));
}

/** The decision for each of these users, by id. Deleted users are left out. */
export async function decideForUsers(
  client: Tx,
  account: AccessRules,
  userIds: string[],
): Promise<Map<string, AccessDecision>> {
  return new Map([...(await loadFacts(client, userIds))].map(([id, facts]) => [id, decideAccess(account, facts)]));
}

/** Undefined for a deleted user. */
export async function decideForUser(client: Tx, account: AccessRules, id: string): Promise<AccessDecision | undefined> {
  return (await decideForUsers(client, account, [id])).get(id);
}
