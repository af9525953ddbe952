// A user together with their identity at an IdP: the form in which the rest of lib/ handles users.

import { blockOf } from "@/lib/accounts/access/decide";
import type { IdpRef } from "@/lib/accounts/identity-provider";
import type { Row, Tx } from "@/lib/database/client";
import { Json } from "@/lib/database/json-columns";
import { newId, sha256 } from "@/lib/platform/ids";
import { clip, fold, searchable, visibleKey } from "@/lib/platform/text";
import type { AssertedIdentity } from "@/lib/saml/checks/username";

/** `identity` is null for a local user. */
export type UserRecord = Row.User & { identity: Row.Identity | null };
export type SamlUser = Row.User & { identity: Row.Identity };

type LocalState = Pick<Row.User, "disabled"> & { identity?: null };

export const isSamlUser = (user: UserRecord): user is SamlUser => user.identity !== null;

/** Why the user is kept out whatever the settings say, going by this identity. */
export function blockAtIdp({ disabled, identity }: UserRecord | LocalState): ReturnType<typeof blockOf> {
  const inactive = Boolean(identity?.inactive || identity?.inactiveElsewhere);
  return blockOf({ disabled, identities: [{ inactive }] }, Boolean(identity?.accessDeniedAt));
}

/** Whether the user is disabled or deactivated. No sign-in ends that, unlike a failed SAML Access Attribute. */
export function isLockedOut(user: UserRecord | LocalState): boolean {
  const block = blockAtIdp(user);
  return block === "disabled" || block === "deactivated";
}

type UserQuery = Pick<Row.Prisma.UserFindManyArgs, "where" | "orderBy" | "take">;
type IdentityQuery = Pick<Row.Prisma.IdentityFindManyArgs, "where" | "skip" | "take">;

/** A user who is moving between IdPs comes with their new identity. */
export async function findUsers(client: Tx, query: UserQuery): Promise<UserRecord[]> {
  const rows = await client.user.findMany({ ...query, include: { identities: true } });
  return rows.map(({ identities, ...user }) => ({
    ...user,
    identity: identities.find(({ movedAs }) => movedAs === null) ?? identities[0] ?? null,
  }));
}

export async function findUser(client: Tx, where: Row.Prisma.UserWhereInput): Promise<UserRecord | null> {
  return (await findUsers(client, { where }))[0] ?? null;
}

/** The users of one IdP, in the order of their ids. */
export async function findSamlUsers(client: Tx, idp: IdpRef, { where, ...page }: IdentityQuery): Promise<SamlUser[]> {
  const rows = await client.identity.findMany({
    ...page,
    where: { ...where, identityProviderId: idp.id },
    orderBy: { userId: "asc" },
    include: { user: true },
  });
  return rows.map(({ user, ...identity }) => ({ ...user, identity }));
}

/** A copy of the user with these fields of their identity changed. */
export function withIdentity(user: SamlUser, fields: Partial<Row.Identity>): SamlUser {
  return { ...user, identity: { ...user.identity, ...fields } };
}

/** A copy of the user under another name. With `exact`, its letter case matters at sign-in. */
export function withUsername<User extends Row.User>(user: User, username: string, exact = user.exactName !== ""): User {
  return { ...user, ...usernameColumns(username, exact) };
}

type UsernameColumns = Pick<Row.User, "username" | "usernameKey" | "visibleKey" | "exactName">;

function usernameColumns(username: string, exact: boolean): UsernameColumns {
  const [usernameKey, visible] = [fold(username), visibleKey(username)];
  return {
    username,
    usernameKey,
    visibleKey: visible === usernameKey ? null : visible,
    exactName: exact ? username : "",
  };
}

/** What an assertion says about who someone is. */
export type AssertedIdentifiers = Pick<AssertedIdentity, "username" | "exact" | "immutableId" | "idScope">;

type ImmutableIdColumns = Pick<Row.Identity, "immutableId" | "idScope" | "immutableKey">;

export const NO_IMMUTABLE_ID: ImmutableIdColumns = { immutableId: null, idScope: null, immutableKey: null };

export function immutableIdColumns({ immutableId, idScope }: AssertedIdentifiers): ImmutableIdColumns {
  return immutableId ? { immutableId, idScope, immutableKey: sha256(idScope + immutableId) } : NO_IMMUTABLE_ID;
}

/** The text that the Users tab searches. It is cut, because PostgreSQL limits the size of an index entry. */
export function searchText({
  username,
  displayName,
  email,
}: Pick<Row.User, "username" | "displayName" | "email">): string {
  return clip(searchable(username, displayName, email), 500);
}

export interface AssertedGroups {
  groups: string[];
  distinguishedNames: string[];
}

type GroupColumns = Pick<Row.Identity, keyof AssertedGroups>;

export function groupColumns({ groups, distinguishedNames }: AssertedGroups): GroupColumns {
  return {
    groups: Json.Identity.groups.write(groups),
    distinguishedNames: Json.Identity.distinguishedNames.write(distinguishedNames),
  };
}

export function storedGroups({ groups, distinguishedNames }: GroupColumns): AssertedGroups {
  return {
    groups: Json.Identity.groups.read(groups),
    distinguishedNames: Json.Identity.distinguishedNames.read(distinguishedNames),
  };
}

export function hasGroups({ identity }: SamlUser, asserted: AssertedGroups): boolean {
  const { groups, distinguishedNames } = groupColumns(asserted);
  return identity.groups === groups && identity.distinguishedNames === distinguishedNames;
}

export const withGroups = (user: SamlUser, asserted: AssertedGroups): SamlUser =>
  withIdentity(user, groupColumns(asserted));

/** A local user with every default, not yet stored. */
export function newUser(accountId: string, username: string): UserRecord {
  return {
    id: newId(),
    accountId,
    provider: "local",
    ...usernameColumns(username, false),
    displayName: null,
    email: null,
    emailKey: null,
    givenName: null,
    familyName: null,
    emailVerified: false,
    search: "",
    disabled: false,
    disabledReason: null,
    shareRoles: false,
    defaultsCopied: false,
    revision: 0,
    lastSignInAt: null,
    lastIdpId: null,
    createdAt: new Date(),
    identity: null,
  };
}

/** A user of this IdP with every default, not yet stored. */
export function newSamlUser(idp: IdpRef, username: string): SamlUser {
  const user = newUser(idp.accountId, username);
  const identity = {
    userId: user.id,
    identityProviderId: idp.id,
    ...NO_IMMUTABLE_ID,
    ...groupColumns({ groups: [], distinguishedNames: [] }),
    attributes: Json.Identity.attributes.write({}),
    assertedAt: null,
    accessDeniedAt: null,
    inactive: false,
    inactiveElsewhere: false,
    movedAs: null,
    replaced: null,
    scimResource: null,
    scimUsernameKey: null,
    externalId: null,
    scimUpdatedAt: null,
    scimId: null,
    scimDeleted: false,
    scimBaseline: null,
    reactivatedAt: null,
    pendingUsernameKey: null,
  };
  return { ...user, provider: "saml", identity };
}

/** A copy of the user with the asserted username and immutable ID. */
export function withAssertedIdentifiers(user: SamlUser, asserted: AssertedIdentifiers): SamlUser {
  return withIdentity(withUsername(user, asserted.username, asserted.exact), immutableIdColumns(asserted));
}
