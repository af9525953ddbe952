// The tables that strangers or an IdP can add to, and how large each may get per account.
import { shared } from "@/lib/core/runtime";
import { db } from "@/lib/db/client";
import { logFailure } from "@/lib/db/failure";

/** Each kind of entry in the sign-in log is bounded apart, so that a flood of one cannot push the others out. */
export const MAX_ROWS = {
  refused: 10_000,
  accepted: 100_000,
  oidc: 2000,
  scim: 2000,
  scimRefused: 2000,
  returnUrl: 20_000,
  throttle: 50_000,
};

export type Bounded = keyof typeof MAX_ROWS;

export async function trim(accountId: string, table: Bounded, keep = MAX_ROWS[table]): Promise<void> {
  if (table === "refused" || table === "accepted" || table === "oidc") {
    const kind =
      table === "oidc" ? { outcome: "refused", provider: table } : { outcome: table, provider: { not: "oidc" } };
    const where = { accountId, ...kind };
    const edge = await db().signIn.findFirst({ where, orderBy: { id: "desc" }, skip: keep, select: { id: true } });
    if (edge) await db().signIn.deleteMany({ where: { ...where, id: { lte: edge.id } } });
    return;
  }
  if (table === "scim" || table === "scimRefused") {
    const where = { accountId, status: table === "scim" ? { lt: 400 } : { gte: 400 } };
    const edge = await db().scimRequest.findFirst({ where, orderBy: { id: "desc" }, skip: keep, select: { id: true } });
    if (edge) await db().scimRequest.deleteMany({ where: { ...where, id: { lte: edge.id } } });
    return;
  }
  const find = {
    where: { accountId },
    orderBy: { expiresAt: "desc" },
    skip: keep,
    select: { expiresAt: true },
  } as const;
  const edge = await (table === "throttle" ? db().throttle.findFirst(find) : db().returnUrl.findFirst(find));
  if (!edge) return;
  const older = { where: { accountId, expiresAt: { lte: edge.expiresAt } } };
  await (table === "throttle" ? db().throttle.deleteMany(older) : db().returnUrl.deleteMany(older));
}

/** Trims after every so many new rows, so that no table overshoots its bound by more than 2% per instance. */
export function noteGrowth(accountId: string, table: Bounded): void {
  const added = shared("added-rows", () => new Map<string, number>());
  const key = `${accountId} ${table}`;
  const count = (added.get(key) ?? 0) + 1;
  const due = count >= MAX_ROWS[table] / 50;
  added.set(key, due ? 0 : count);
  if (due) trim(accountId, table).catch(logFailure);
}
