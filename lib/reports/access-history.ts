// The access history: every role that a user has gained or lost.

import { z } from "zod";
import { type Actor, requireReader } from "@/lib/accounts/actor";
import { textOrPerson } from "@/lib/accounts/former-names";
import { completeHistory } from "@/lib/accounts/history/catch-up";
import { idRange, logQuerySchema, scanLog } from "@/lib/activity/log-query";
import { db, type Row } from "@/lib/database/client";
import { ACCESS_CAUSES, Json } from "@/lib/database/json-columns";
import { invalid, requireFound } from "@/lib/platform/api-error";
import { logFailure } from "@/lib/platform/failure";
import { listCsv } from "@/lib/platform/http/csv";
import { idAt } from "@/lib/platform/ids";
import { toPage } from "@/lib/platform/paging";
import { fold, quote } from "@/lib/platform/text";
import { line } from "@/lib/platform/validate";

type Where = Row.Prisma.AccessChangeWhereInput;

const CHANGES = ["gained", "lost"] as const;

export const accessChangeSchema = z.object({
  id: z.string(),
  at: z.string(),
  userId: z.string(),
  /** The user's and the role's names at the time. */
  username: z.string(),
  provider: z.string(),
  roleId: z.string(),
  role: z.string(),
  change: z.enum(CHANGES),
  cause: z.enum(ACCESS_CAUSES),
  actor: z.string(),
  /** Who created the API or SCIM token that made the change. */
  tokenCreatedBy: z.string().nullable(),
  /** Why they have the role, or had it until then. */
  reason: z.string(),
  /** The first five of the groups in that reason. */
  groups: z.array(z.string()),
  expiresAt: z.string().nullable(),
  /** The lockout that took the role, or whose end gave it back: a reason of the access decision, or "deleted". */
  lockout: z.string().nullable(),
  /** The applications that allowed the role at the time. */
  applications: z.array(z.string()),
});
export type AccessChange = z.infer<typeof accessChangeSchema>;

export const historyPageSchema = z.object({
  items: z.array(accessChangeSchema),
  next: z.string().nullable(),
  /** False while a change to many users is still being recorded. */
  complete: z.boolean(),
});
export type HistoryPage = z.infer<typeof historyPageSchema>;

export const historyQuerySchema = logQuerySchema.extend({
  user: line(100).optional(),
  /** Its name, now or earlier. */
  role: line(100).optional(),
  /** A slug, or "@console". It selects the roles that the application allowed at the time of each change. */
  application: line(100).optional(),
  change: z.enum(CHANGES).optional(),
  cause: z.enum(ACCESS_CAUSES).optional(),
});
export type HistoryQuery = z.output<typeof historyQuerySchema>;

const BRIEF_WAIT = 500;

/** Returns whether the history is complete. A failure, as on a full disk, must not keep anyone from reading. */
export function briefCatchUp(accountId: string): Promise<boolean> {
  return completeHistory(accountId, { timeout: BRIEF_WAIT }).catch((error: unknown) => {
    logFailure(error, "recordAccessHistory");
    return false;
  });
}

/** A role during a time, both ends included. */
interface Period {
  roleId: string;
  from: number;
  to: number;
}

/** The role that has the name now counts for all time, and any other for as long as it had the name. */
async function periodsOfRole(accountId: string, name: string): Promise<Period[]> {
  const entries = await db().catalogEntry.findMany({ where: { accountId, kind: "role", key: fold(name) } });
  const current = entries.find(({ until }) => until === null)?.subjectId ?? entries.at(-1)?.subjectId;
  return entries.map(({ subjectId: roleId, at, until }) =>
    roleId === current ? { roleId, from: 0, to: Infinity } : { roleId, from: Number(at), to: Number(until) },
  );
}

function allowedPeriods(entries: Row.CatalogEntry[]): Period[] {
  const periods = new Map<string, Period>();
  for (const { subjectId, roles, until } of entries.toSorted((a, b) => (a.id < b.id ? -1 : 1)))
    for (const { id: roleId, since: from } of Json.CatalogEntry.roles.read(roles))
      periods.set(`${subjectId} ${roleId} ${from}`, { roleId, from, to: until?.getTime() ?? Infinity });
  return [...periods.values()];
}

async function periodsOfApplication(accountId: string, slug: string): Promise<Period[]> {
  const where = { accountId, kind: "application" };
  const named = await db().catalogEntry.findMany({ where: { ...where, OR: [{ key: slug }, { subjectId: slug }] } });
  if (named.length === 0)
    throw invalid({ path: "application", message: `No application has had the id or slug ${quote(slug)}.` });
  const subjectId = { in: [...new Set(named.map((entry) => entry.subjectId))] };
  return allowedPeriods(await db().catalogEntry.findMany({ where: { ...where, subjectId } }));
}

/** One filter for each period, so that each is one range of an index. */
async function filtersOf(accountId: string, { role, application }: HistoryQuery): Promise<Where[]> {
  const ofRole = role ? await periodsOfRole(accountId, role) : undefined;
  const ofApplication = application ? await periodsOfApplication(accountId, application) : undefined;
  const inBoth = (a: Period): Period[] =>
    (ofRole ?? [a])
      .filter(({ roleId }) => roleId === a.roleId)
      .map(({ roleId, from, to }) => ({ roleId, from: Math.max(from, a.from), to: Math.min(to, a.to) }));
  const periods = ofApplication?.flatMap(inBoth) ?? ofRole;
  return (
    periods?.map(({ roleId, from, to }) => ({
      roleId,
      id: { gte: idAt(from), lt: to < Infinity ? idAt(to + 1) : undefined },
    })) ?? [{}]
  );
}

async function describe(accountId: string, rows: Row.AccessChange[]): Promise<AccessChange[]> {
  if (rows.length === 0) return [];
  const times = rows.map(({ at }) => at.getTime());
  const [first, last] = [new Date(Math.min(...times)), new Date(Math.max(...times))];
  const entries = await db().catalogEntry.findMany({
    where: { accountId, kind: "application", at: { lte: last }, OR: [{ until: null }, { until: { gte: first } }] },
    orderBy: { id: "asc" },
  });
  const allowing = entries.map((entry) => ({
    ...entry,
    roleIds: Json.CatalogEntry.roles.read(entry.roles).map(({ id }) => id),
  }));
  return rows.map(({ accountId: _, search: __, details, at, ...row }) => {
    const {
      reason,
      groups = [],
      expiresAt = null,
      lockout = null,
      tokenCreatedBy = null,
    } = Json.AccessChange.details.read(details);
    const names = allowing
      .filter((entry) => entry.at <= at && (entry.until ?? at) >= at && entry.roleIds.includes(row.roleId))
      .map(({ subjectId, name }) => [subjectId, name] as const);
    return {
      ...row,
      at: at.toISOString(),
      change: row.change as AccessChange["change"],
      cause: row.cause as AccessChange["cause"],
      tokenCreatedBy,
      reason,
      groups,
      expiresAt,
      lockout,
      applications: [...new Map(names).values()].sort(),
    };
  });
}

async function pageOf(accountId: string, query: HistoryQuery): Promise<Omit<HistoryPage, "complete">> {
  const { q, user: userId, change, cause, sort, limit } = query;
  const scanned = { change, cause, ...(await textOrPerson(accountId, q)) };
  const found = new Map<string, Row.AccessChange>();
  for (const filter of await filtersOf(accountId, query)) {
    const indexed = { accountId, userId, AND: [{ id: idRange(query) }, filter] };
    for (const row of await scanLog<Where, Row.AccessChange>(db().accessChange, query, indexed, scanned))
      found.set(row.id, row);
  }
  const rows = [...found.values()].sort((a, b) => (a.id < b.id === (sort === "at") ? -1 : 1));
  const { items, next } = toPage(rows, limit, ({ id }) => id);
  return { items: await describe(accountId, items), next };
}

export async function listAccessHistory(actor: Actor, query: HistoryQuery): Promise<HistoryPage> {
  requireReader(actor);
  const complete = await briefCatchUp(actor.accountId);
  return { ...(await pageOf(actor.accountId, query)), complete };
}

/** It waits until the history is complete, since a file cannot say that more is to come. */
export async function accessHistoryCsv(actor: Actor, query: HistoryQuery): Promise<Response> {
  requireReader(actor);
  await completeHistory(actor.accountId);
  return listCsv("access-history", (page) => pageOf(actor.accountId, { ...query, ...page }), {
    Time: ({ at }) => at,
    Username: ({ username }) => username,
    Kind: ({ provider }) => provider,
    Change: ({ change }) => change,
    Role: ({ role }) => role,
    Cause: ({ cause }) => cause,
    Actor: ({ actor: name }) => name,
    "Token created by": ({ tokenCreatedBy }) => tokenCreatedBy,
    Reason: ({ reason }) => reason,
    Lockout: ({ lockout, change }) => (lockout && change === "gained" ? `no longer ${lockout}` : lockout),
    Applications: ({ applications }) => applications.join(" | "),
    "User ID": ({ userId }) => userId,
  });
}

/** A user's name, also after they have been deleted. Throws if the history knows nobody with this id. */
export async function userInHistory(actor: Actor, userId: string): Promise<{ username: string; deleted: boolean }> {
  requireReader(actor);
  const { accountId } = actor;
  const user = await db().user.findFirst({ where: { id: userId, accountId } });
  const last =
    user ?? (await db().accessSnapshot.findFirst({ where: { accountId, userId }, orderBy: { number: "desc" } }));
  return { username: requireFound(last, "user").username, deleted: !user };
}
