import type { z } from "zod";
import type { Actor } from "@/lib/accounts/actor";
import { requireReader } from "@/lib/accounts/actor";
import { formerHolders } from "@/lib/accounts/former-names";
import { accountView } from "@/lib/accounts/view";
import { db, type Row } from "@/lib/database/client";
import { inChunks } from "@/lib/database/sql";
import type { UserRecord } from "@/lib/directory/identity/records";
import { findUsers } from "@/lib/directory/identity/records";
import { decisionLookup } from "@/lib/directory/roles/indexed-decisions";
import type { IndexedUser, MembershipIndex } from "@/lib/directory/roles/membership-index";
import { identityAt, membershipIndex } from "@/lib/directory/roles/membership-index";
import { type CsvColumns, listCsv } from "@/lib/platform/http/csv";
import { type Page, toPage } from "@/lib/platform/paging";
import { fold, searchable } from "@/lib/platform/text";
import { DAY, fromNow } from "@/lib/platform/time";
import { describeUsers, type User } from "./describe";
import type { UserOrder } from "./order";
import { userOrder } from "./order";
import type { userQuerySchema } from "./schema";

type Where = Row.Prisma.UserWhereInput;
type UserQuery = z.output<typeof userQuerySchema>;

const IDS_PER_QUERY = 500;

async function whereOf(
  { accountId }: Actor,
  { q, provider, disabled, identityProvider: slug, inactiveDays }: UserQuery,
): Promise<Where> {
  const identities = slug ? { some: { identityProvider: { slug }, movedAs: null } } : undefined;
  const AND: Where[] = [];
  if (inactiveDays) AND.push({ OR: [{ lastSignInAt: null }, { lastSignInAt: { lt: fromNow(-inactiveDays * DAY) } }] });
  if (q)
    AND.push({
      OR: [{ search: { contains: searchable(q) } }, { id: { in: await formerHolders(accountId, q.trim()) } }],
    });
  return { accountId, provider, disabled, identities, AND };
}

/** The positions in the index of the groups that have this name or ID. SCIM may know one by both. */
function positionsOf({ groups, pushedGroups }: MembershipIndex, name: string): Set<number> {
  const wanted = fold(name);
  const pushed = [...pushedGroups.values()].filter(({ nameKey, externalKey }) =>
    [nameKey, externalKey].includes(wanted),
  );
  const [ids, keys] = [pushed.map(({ id }) => id), [wanted, ...pushed.map(({ externalKey }) => externalKey)]];
  return new Set(
    groups.flatMap(({ key, kind }, at) =>
      (kind === "pushed" ? ids.includes(key) : keys.includes(fold(key))) ? at : [],
    ),
  );
}

/** The database cannot filter by roles or groups, so the role membership index does. Undefined without those filters. */
async function holdersOf(actor: Actor, { role, group }: UserQuery): Promise<IndexedUser[] | undefined> {
  if (!role && !group) return undefined;
  const index = await membershipIndex(actor.accountId);
  const decisionOf = decisionLookup(index, await accountView(actor.accountId));
  const wanted = role && ([...index.roleNames.values()].find((name) => fold(name) === fold(role)) ?? role);
  const positions = group ? positionsOf(index, group) : undefined;
  return [...index.users.values()].filter((user) => {
    const { roleNames, identityProviderId } = decisionOf(user);
    if (wanted && !roleNames.includes(wanted)) return false;
    return !positions || identityAt(user, { id: identityProviderId ?? "" })?.groups.some((at) => positions.has(at));
  });
}

/** Returns the first `take` of these users that match `where`. */
async function firstAmong(
  users: IndexedUser[],
  where: Where,
  { orderBy }: UserOrder,
  take: number,
): Promise<UserRecord[]> {
  let ids = users.map(({ id }) => id);
  if (ids.length > IDS_PER_QUERY) {
    const wanted = new Set(ids);
    ids = [];
    for (let skip = 0, size = 500, more = true; more && ids.length < take; skip += size, size = 5000) {
      const batch = await db().user.findMany({ where, orderBy, select: { id: true }, skip, take: size });
      ids.push(...batch.map(({ id }) => id).filter((id) => wanted.has(id)));
      more = batch.length > 0;
    }
    ids = ids.slice(0, take);
  }
  return findUsers(db(), { where: { AND: [where, { id: { in: ids } }] }, orderBy, take });
}

async function pageOfUsers(actor: Actor, query: UserQuery, holders: IndexedUser[] | undefined): Promise<Page<User>> {
  const { limit, cursor, sort } = query;
  const account = await accountView(actor.accountId);
  const order = userOrder(sort);
  const where = { ...(await whereOf(actor, query)), ...(cursor && order.after(cursor)) };
  const take = limit + 1;
  const rows = await (holders
    ? firstAmong(holders, where, order, take)
    : findUsers(db(), { where, orderBy: order.orderBy, take }));
  const { items, next } = toPage(rows, limit, order.cursorOf);
  return { items: await describeUsers(account, items), next };
}

export async function listUsers(actor: Actor, query: UserQuery): Promise<Page<User>> {
  requireReader(actor);
  return pageOfUsers(actor, query, await holdersOf(actor, query));
}

/** How many users match the query, on all of its pages. */
export async function countUsers(actor: Actor, query: UserQuery): Promise<number> {
  requireReader(actor);
  const { q, provider, disabled } = query;
  const where = await whereOf(actor, query);
  const holders = await holdersOf(actor, query);
  if (!holders) return db().user.count({ where });
  const ids = holders
    .filter((user) => user.provider === (provider ?? user.provider) && user.disabled === (disabled ?? user.disabled))
    .map(({ id }) => id);
  if (!q && !query.identityProvider && !query.inactiveDays) return ids.length;
  const counts = await inChunks(ids, async (chunk) => [
    await db().user.count({ where: { ...where, id: { in: chunk } } }),
  ]);
  return counts.reduce((sum, each) => sum + each, 0);
}

export const USER_COLUMNS: CsvColumns<User> = {
  Username: (user) => user.username,
  Kind: (user) => user.provider,
  Name: (user) => user.displayName,
  Email: (user) => user.email,
  Status: (user) => (user.disabled ? "disabled" : user.provisioning?.active === false ? "deactivated" : "active"),
  Roles: (user) => user.roles.map(({ name }) => name).join(" | "),
  "Last sign-in": (user) => user.lastSignInAt,
  ID: (user) => user.id,
};

/** Every user who matches the query, by username. */
export async function usersCsv(actor: Actor, filter: UserQuery): Promise<Response> {
  requireReader(actor);
  const query = { ...filter, sort: "username", limit: 400 } as const;
  const holders = await holdersOf(actor, query);
  return listCsv("users", ({ cursor = "" }) => pageOfUsers(actor, { ...query, cursor }, holders), USER_COLUMNS);
}
