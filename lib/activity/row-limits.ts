// Row limits, per account, for the tables that end users, an IdP or anyone at all can add to.

import { db } from "@/lib/database/client";
import { deleteUnlocked } from "@/lib/database/delete-unlocked";
import { logFailure } from "@/lib/platform/failure";
import { idAt } from "@/lib/platform/ids";
import { shared } from "@/lib/platform/runtime";
import { latestPlausible } from "@/lib/platform/time";

/** Each kind of sign-in log entry has its own limit, so that a flood of one kind cannot push out the others. */
export const MAX_ROWS = {
  refused: 10_000,
  accepted: 100_000,
  oidc: 2000,
  "forward-auth": 2000,
  /** The forward auth refusals that need no session. */
  proxy: 2000,
  console: 2000,
  scim: 2000,
  scimRefused: 2000,
  applicationSignIn: 500_000,
  returnUrl: 20_000,
  throttle: 50_000,
};

export type LimitedTable = keyof typeof MAX_ROWS;

type SignInKind = { outcome: string; providers: string[]; verified?: boolean };

const refusalsBy = (providers: string[], verified?: boolean): SignInKind => ({
  outcome: "refused",
  providers,
  verified,
});

const SIGN_IN_KINDS: Partial<Record<LimitedTable, SignInKind>> = {
  accepted: { ...refusalsBy(["local", "saml"]), outcome: "accepted" },
  refused: refusalsBy(["local", "saml"]),
  oidc: refusalsBy(["oidc"]),
  "forward-auth": refusalsBy(["forward-auth"], true),
  proxy: refusalsBy(["forward-auth"], false),
  console: refusalsBy(["console"]),
};

export async function trim(accountId: string, table: LimitedTable, keep = MAX_ROWS[table]): Promise<void> {
  // Entries from a clock that was ahead are counted apart, or they would push out every new one.
  const boundary = idAt(latestPlausible().getTime());
  const periods = [{ lt: boundary }, { gte: boundary }];
  const kind = SIGN_IN_KINDS[table];
  if (kind) {
    const { outcome, providers, verified } = kind;
    for (const id of periods) {
      const where = { accountId, outcome, provider: { in: providers }, verified, id };
      const edge = await db().signIn.findFirst({ where, orderBy: { id: "desc" }, skip: keep, select: { id: true } });
      if (edge)
        await deleteUnlocked(db(), "SignIn")`"accountId" = ${accountId} AND "outcome" = ${outcome}
          AND "provider" IN (${providers}) AND "verified" IN (${verified ?? true}, ${verified ?? false})
          AND "id" BETWEEN ${id.gte ?? ""} AND ${edge.id}`;
    }
    return;
  }
  if (table === "scim" || table === "scimRefused") {
    for (const id of periods) {
      const where = { accountId, id, status: table === "scim" ? { lt: 400 } : { gte: 400 } };
      const edge = await db().scimRequest.findFirst({
        where,
        orderBy: { id: "desc" },
        skip: keep,
        select: { id: true },
      });
      if (edge) await db().scimRequest.deleteMany({ where: { ...where, id: { ...id, lte: edge.id } } });
    }
    return;
  }
  if (table === "applicationSignIn") {
    for (const id of periods) {
      const find = { where: { accountId, id }, orderBy: { id: "desc" }, skip: keep, select: { id: true } } as const;
      const edge = await db().applicationSignIn.findFirst(find);
      if (edge)
        await deleteUnlocked(db(), "ApplicationSignIn")`"accountId" = ${accountId}
          AND "id" BETWEEN ${id.gte ?? ""} AND ${edge.id}`;
    }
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
  const remove = deleteUnlocked(db(), table === "throttle" ? "Throttle" : "ReturnUrl");
  await remove`"accountId" = ${accountId} AND "expiresAt" <= ${edge.expiresAt}`;
}

/** Counts a new row, and trims the table now and then, so that it exceeds its limit by at most 2% per instance. */
export function countInsert(accountId: string, table: LimitedTable): void {
  const added = shared("added-rows", () => new Map<string, number>());
  const key = `${accountId} ${table}`;
  const count = (added.get(key) ?? 0) + 1;
  const due = count >= MAX_ROWS[table] / 50;
  added.set(key, due ? 0 : count);
  if (due) trim(accountId, table).catch(logFailure);
}
