import type { z } from "zod";
import type { Actor } from "@/lib/accounts/actor";
import { requireReader } from "@/lib/accounts/actor";
import { type AccountView, accountView } from "@/lib/accounts/view";
import { db, type Row } from "@/lib/database/client";
import { inChunks } from "@/lib/database/sql";
import type { UserRecord } from "@/lib/directory/identity/records";
import { findUsers } from "@/lib/directory/identity/records";
import { decisionLookup } from "@/lib/directory/roles/indexed-decisions";
import type { IndexedUser } from "@/lib/directory/roles/membership-index";
import { membershipIndex } from "@/lib/directory/roles/membership-index";
import { type CsvColumns, listCsv } from "@/lib/platform/http/csv";
import { type Page, toPage } from "@/lib/platform/paging";
import { fold, searchable } from "@/lib/platform/text";
import { describeUsers, type User } from "./describe";
import type { UserOrder } from "./order";
import { userOrder } from "./order";
import type { userQuerySchema } from "./schema";

type Where = Row.Prisma.UserWhereInput;
type UserQuery = z.output<typeof userQuerySchema>;

const IDS_PER_QUERY = 500;

function whereOf({ accountId }: Actor, { q, provider, disabled, identityProvider: slug }: UserQuery): Where {
  const identities = slug ? { some: { identityProvider: { slug }, movedAs: null } } : undefined;
  return { accountId, provider, disabled, identities, search: q ? { contains: searchable(q) } : undefined };
}

/** Roles are not stored, so the database cannot filter by them. Their holders come from the role membership index. */
async function holdersOf(account: AccountView, role: string): Promise<IndexedUser[]> {
  const index = await membershipIndex(account.id);
  const decisionOf = decisionLookup(index, account);
  const wanted = [...index.roleNames.values()].find((name) => fold(name) === fold(role)) ?? "";
  return [...index.users.values()].filter((user) => decisionOf(user).roleNames.includes(wanted));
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

async function pageOfUsers(actor: Actor, query: UserQuery, holders?: IndexedUser[]): Promise<Page<User>> {
  const { limit, cursor, role, sort } = query;
  const account = await accountView(actor.accountId);
  const order = userOrder(sort);
  const where = { ...whereOf(actor, query), ...(cursor && order.after(cursor)) };
  const take = limit + 1;
  const rows = await (role
    ? firstAmong(holders ?? (await holdersOf(account, role)), where, order, take)
    : findUsers(db(), { where, orderBy: order.orderBy, take }));
  const { items, next } = toPage(rows, limit, order.cursorOf);
  return { items: await describeUsers(account, items), next };
}

export async function listUsers(actor: Actor, query: UserQuery): Promise<Page<User>> {
  requireReader(actor);
  return pageOfUsers(actor, query);
}

/** How many users match the query, on all of its pages. */
export async function countUsers(actor: Actor, query: UserQuery): Promise<number> {
  requireReader(actor);
  const { q, role, provider, disabled } = query;
  const where = whereOf(actor, query);
  if (!role) return db().user.count({ where });
  const ids = (await holdersOf(await accountView(actor.accountId), role))
    .filter((user) => user.provider === (provider ?? user.provider) && user.disabled === (disabled ?? user.disabled))
    .map(({ id }) => id);
  if (!q && !query.identityProvider) return ids.length;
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
  const holders = query.role ? await holdersOf(await accountView(actor.accountId), query.role) : undefined;
  return listCsv("users", ({ cursor = "" }) => pageOfUsers(actor, { ...query, cursor }, holders), USER_COLUMNS);
}
