// The role membership index. Roles are computed and not stored, so "who has this role?" needs every user. While the
// console asks such questions, each process keeps a small record per user, and reloads only the users who have changed.
// It serves counts and previews only. The gate never uses it.

import { setImmediate } from "node:timers/promises";
import { LRUCache } from "lru-cache";
import type { IdentityFacts } from "@/lib/accounts/access/decide";
import type { NameAtIdp } from "@/lib/accounts/access/facts";
import { nameAtIdp } from "@/lib/accounts/access/facts";
import type { Entitlement } from "@/lib/accounts/access/queries";
import { entitlementsOf } from "@/lib/accounts/access/queries";
import type { Row } from "@/lib/database/client";
import { db } from "@/lib/database/client";
import { Json } from "@/lib/database/json-columns";
import { inChunks } from "@/lib/database/sql";
import { shared } from "@/lib/platform/runtime";
import { HOUR } from "@/lib/platform/time";
import { namesOfHeldGroups } from "@/lib/role-mapping/groups";
import type { Changed, IdentityColumns, IndexedColumns, IndexRow } from "./queries";
import { indexRows, userIdsAfter, usersChangedAfter } from "./queries";

export interface IndexedIdentity
  extends NameAtIdp,
    Pick<IdentityFacts, "identityProviderId" | "inactive" | "accessDenied"> {
  /** Whether SCIM manages it. */
  provisioned: boolean;
  /** Positions in the index's `groups`. */
  groups: number[];
}

export interface IndexedUser extends IndexedColumns {
  identities: IndexedIdentity[];
  /** Users who have the same role assignments share one list. */
  assignments: Pick<Entitlement, "source" | "id" | "expiresAt">[];
}

type GroupKind = "asserted" | "dn" | "pushed";

export interface MembershipIndex {
  users: Map<string, IndexedUser>;
  /** `key` is the id of a pushed group, a group name from an assertion, or the whole DN of one. */
  groups: { key: string; kind: GroupKind }[];
  pushedGroups: Map<string, Row.ScimGroup>;
  /** By role id. */
  roleNames: Map<string, string>;
}

interface CachedIndex extends MembershipIndex {
  positions: Record<GroupKind, Map<string, number>>;
  assignmentLists: Map<string, IndexedUser["assignments"]>;
  /** So that 100,000 users share one string for their IdP. */
  idpIds: Map<string, string>;
  revision: number;
  /** The highest user id that has been loaded. */
  lastId: string;
}

function positionOf(index: CachedIndex, key: string, kind: GroupKind): number {
  const positions = index.positions[kind];
  const position = positions.get(key) ?? index.groups.push({ key, kind }) - 1;
  positions.set(key, position);
  return position;
}

export const identityAt = ({ identities }: IndexedUser, { id }: { id: string }): IndexedIdentity | undefined =>
  identities.find(({ identityProviderId }) => identityProviderId === id);

/** The users who have an identity at this IdP. A linked user is among those of both IdPs. */
export function usersOfIdp({ users }: MembershipIndex, idp: { id: string }): IndexedUser[] {
  return [...users.values()].filter((user) => identityAt(user, idp));
}

function toIndexedIdentity(
  index: CachedIndex,
  row: IndexRow & IdentityColumns,
  entitlements: Entitlement[],
): IndexedIdentity {
  const identityProviderId = index.idpIds.get(row.identityProviderId) ?? row.identityProviderId;
  index.idpIds.set(identityProviderId, identityProviderId);
  const groups = Json.Identity.groups.read(row.groups);
  const asserted = groups.map((name) => positionOf(index, name, "asserted"));
  const dns = namesOfHeldGroups(Json.Identity.distinguishedNames.read(row.distinguishedNames), groups).map((dn) =>
    positionOf(index, dn, "dn"),
  );
  const pushed = entitlements
    .filter((each) => each.identityProviderId === identityProviderId)
    .map(({ id }) => positionOf(index, id, "pushed"));
  const { username, exact } = nameAtIdp(row, row);
  return {
    identityProviderId,
    username,
    exact,
    inactive: row.inactive,
    accessDenied: row.accessDeniedAt !== null,
    provisioned: row.scimUsernameKey !== null,
    groups: asserted.concat(dns, pushed),
  };
}

function toIndexedUser(index: CachedIndex, row: IndexRow, entitlements: Entitlement[]): IndexedUser {
  const { id, username, usernameKey, email, disabled, shareRoles, defaultsCopied, lastIdpId } = row;
  const own = entitlements
    .filter(({ source }) => source !== "scim")
    .map(({ source, id, expiresAt }) => ({ source, id, expiresAt }));
  const key = JSON.stringify(own);
  const assignments = index.assignmentLists.get(key) ?? own;
  index.assignmentLists.set(key, assignments);
  return {
    id,
    // A literal, so that 100,000 users share one string.
    provider: row.provider === "saml" ? "saml" : "local",
    username,
    usernameKey,
    email,
    disabled,
    shareRoles,
    defaultsCopied,
    lastIdpId,
    identities: row.identityProviderId === null ? [] : [toIndexedIdentity(index, row, entitlements)],
    assignments,
  };
}

async function loadUsers(index: CachedIndex, ids: string[]): Promise<void> {
  await inChunks(ids, async (chunk) => {
    const rows = await indexRows(chunk);
    const entitlements = await entitlementsOf(db(), rows);
    let previous: IndexedUser | undefined;
    for (const row of rows) {
      const user = toIndexedUser(index, row, entitlements.get(row.id) ?? []);
      if (previous?.id === user.id) user.identities = previous.identities.concat(user.identities);
      index.users.set(user.id, user);
      previous = user;
    }
  });
}

const BATCH_SIZE = 2000;

async function allIdsAfter(accountId: string, afterId: string): Promise<string[]> {
  const ids: string[] = [];
  for (; ; await setImmediate()) {
    const batch = await userIdsAfter(accountId, ids.at(-1) ?? afterId, BATCH_SIZE);
    ids.push(...batch);
    if (batch.length < BATCH_SIZE) return ids;
  }
}

async function idsChangedSince(accountId: string, revision: number): Promise<string[]> {
  const changed: Changed[] = [];
  for (; ; await setImmediate()) {
    const batch = await usersChangedAfter(accountId, changed.at(-1) ?? { revision: revision + 1, id: "" }, BATCH_SIZE);
    changed.push(...batch);
    // A user who changes again meanwhile comes twice.
    if (batch.length < BATCH_SIZE) return [...new Set(changed.map(({ id }) => id))];
  }
}

/** Drops deleted users, and loads users who were committed after one with a higher id. */
async function reconcile(index: CachedIndex, accountId: string): Promise<void> {
  if ((await db().user.count({ where: { accountId, id: { lte: index.lastId } } })) === index.users.size) return;
  const ids = await allIdsAfter(accountId, "");
  const present = new Set(ids);
  for (const id of index.users.keys()) if (!present.has(id)) index.users.delete(id);
  const missing = ids.filter((id) => !index.users.has(id));
  await loadUsers(index, missing);
  index.lastId = ids.at(-1) ?? "";
}

function emptyIndex(revision: number): CachedIndex {
  const maps = {
    users: new Map(),
    pushedGroups: new Map(),
    roleNames: new Map(),
    assignmentLists: new Map(),
    idpIds: new Map(),
  };
  return {
    ...maps,
    groups: [],
    positions: { asserted: new Map(), dn: new Map(), pushed: new Map() },
    revision,
    lastId: "",
  };
}

async function refresh(accountId: string, previous: CachedIndex | undefined): Promise<CachedIndex> {
  const { revision } = await db().account.findUniqueOrThrow({ where: { id: accountId }, select: { revision: true } });
  const index = previous && previous.revision <= revision ? previous : emptyIndex(revision);
  const changed = await idsChangedSince(accountId, index.revision);
  const added = await allIdsAfter(accountId, index.lastId);
  await loadUsers(index, [...changed.filter((id) => id <= index.lastId), ...added]);
  index.lastId = added.at(-1) ?? index.lastId;
  await reconcile(index, accountId);
  if (index !== previous || revision !== index.revision) {
    const groups = await db().scimGroup.findMany({ where: { identityProvider: { accountId } } });
    const roles = await db().role.findMany({ where: { accountId } });
    index.pushedGroups = new Map(groups.map((group) => [group.id, group]));
    index.roleNames = new Map(roles.map(({ id, name }) => [id, name]));
  }
  return Object.assign(index, { revision });
}

/** The account's index, brought up to date. A later call changes the same object. */
export function membershipIndex(accountId: string): Promise<MembershipIndex> {
  const cache = shared(
    "membership-indexes",
    () => new LRUCache<string, Promise<CachedIndex>>({ max: 20, ttl: HOUR, ttlAutopurge: true }),
  );
  const previous = cache.get(accountId)?.catch(() => undefined) ?? Promise.resolve(undefined);
  const next = previous.then((index) => refresh(accountId, index));
  cache.set(accountId, next);
  return next;
}

export function pushedGroupsOf({ pushedGroups }: MembershipIndex, { id }: { id: string }): Row.ScimGroup[] {
  return [...pushedGroups.values()].filter(({ identityProviderId }) => identityProviderId === id);
}
