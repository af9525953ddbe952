import { type Actor, requireAdmin } from "@/lib/accounts/actor";
import { type AccountView, accountView } from "@/lib/accounts/view";
import { type Page, toPage } from "@/lib/core/paging";
import { invalid } from "@/lib/core/problem";
import { fold, hasControlCharacter, searchable } from "@/lib/core/text";
import { parse } from "@/lib/core/validate";
import { db, type Row } from "@/lib/db/client";
import { census } from "./census";
import { outcomesUnder } from "./census-roles";
import { describeUsers, type User } from "./describe";
import { userQuerySchema } from "./schema";

type Where = Row.Prisma.UserWhereInput;

const ORDER = [{ usernameKey: "asc" }, { id: "asc" }] satisfies Row.Prisma.UserOrderByWithRelationInput[];
const IDS_PER_QUERY = 500;

const cursorOf = (user: Row.User): string => Buffer.from(`${user.id} ${user.usernameKey}`).toString("base64url");

function after(cursor: string | undefined): Where {
  if (!cursor) return {};
  const [, id, usernameKey] = /^(\w+) (.+)$/.exec(Buffer.from(cursor, "base64url").toString()) ?? [];
  if (!id || !usernameKey || hasControlCharacter(usernameKey)) {
    throw invalid({ path: "cursor", message: 'Use the "next" of the page before.' });
  }
  return { usernameKey: { gte: usernameKey }, OR: [{ usernameKey: { gt: usernameKey } }, { id: { gt: id } }] };
}

/** The database cannot filter by role, so it orders the matching ids and the holders are picked from those. */
async function holders(account: AccountView, role: string, where: Where, take: number): Promise<Row.User[]> {
  const everyone = await census(account.id);
  const outcomeOf = outcomesUnder(everyone, account.policy);
  const wanted = [...everyone.roleNames.values()].find((name) => fold(name) === fold(role)) ?? "";
  let ids: string[] = [];
  for (const member of everyone.members.values()) if (outcomeOf(member).roles.includes(wanted)) ids.push(member.id);
  if (ids.length > IDS_PER_QUERY) {
    const holding = new Set(ids);
    ids = [];
    for (let skip = 0, size = 500, more = true; more && ids.length < take; skip += size, size = 5000) {
      const step = await db().user.findMany({ where, orderBy: ORDER, select: { id: true }, skip, take: size });
      ids.push(...step.map(({ id }) => id).filter((id) => holding.has(id)));
      more = step.length > 0;
    }
    ids = ids.slice(0, take);
  }
  return db().user.findMany({ where: { AND: [where, { id: { in: ids } }] }, orderBy: ORDER, take });
}

export async function listUsers(actor: Actor, input: unknown): Promise<Page<User>> {
  requireAdmin(actor);
  const { q, limit, cursor, provider, disabled, role } = parse(userQuerySchema, input);
  const account = await accountView(actor.accountId);
  const search = q ? { contains: searchable(q) } : undefined;
  const where = { accountId: account.id, provider, disabled, search, ...after(cursor) };
  const take = limit + 1;
  const rows = await (role ? holders(account, role, where, take) : db().user.findMany({ where, orderBy: ORDER, take }));
  const { items, next } = toPage(rows, limit, cursorOf);
  return { items: await describeUsers(account, items), next };
}
