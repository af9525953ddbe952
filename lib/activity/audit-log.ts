import { z } from "zod";
import { type Actor, requireAdmin, requireReader } from "@/lib/accounts/actor";
import { actionLabel } from "@/lib/accounts/audit-labels";
import { type Change, changeAccount } from "@/lib/accounts/change";
import type { Row } from "@/lib/database/client";
import { db } from "@/lib/database/client";
import { Json } from "@/lib/database/json-columns";
import { etagOfFields, requireEtag } from "@/lib/platform/etag";
import { jsonCell, listCsv } from "@/lib/platform/http/csv";
import { type Page, toPage } from "@/lib/platform/paging";
import { auditSearch } from "./audit-search";
import type { LogQuery } from "./log-query";
import { idRange, logPage } from "./log-query";

const changedFields = z.record(z.string(), z.unknown()).nullable() as z.ZodType<object | null>;

export const auditEntrySchema = z.object({
  id: z.string(),
  at: z.string(),
  actor: z.string(),
  via: z.string(),
  /** Who created the API or SCIM token that made the change. */
  tokenCreatedBy: z.string().nullable(),
  action: z.string(),
  /** What happened, in the console's words. They may change between releases. */
  label: z.string(),
  target: z.string(),
  /** "local" or "saml", where the target is a user and that is known. */
  targetProvider: z.string().nullable(),
  before: changedFields,
  after: changedFields,
});
export type AuditEntry = z.infer<typeof auditEntrySchema>;

const whereOf = async ({ accountId }: Actor, query: LogQuery): Promise<Row.Prisma.AuditEntryWhereInput> => ({
  accountId,
  id: idRange(query),
  AND: await auditSearch(accountId, query.q),
});

export async function countAudit(actor: Actor, query: LogQuery): Promise<number> {
  requireReader(actor);
  return db().auditEntry.count({ where: await whereOf(actor, query) });
}

export async function listAudit(actor: Actor, query: LogQuery): Promise<Page<AuditEntry>> {
  requireReader(actor);
  const rows = await db().auditEntry.findMany(logPage(query, await whereOf(actor, query)));
  const entries = rows.map(({ id, at, actor, via, tokenCreatedBy, action, target, targetProvider, before, after }) => ({
    id,
    at: at.toISOString(),
    actor,
    via,
    tokenCreatedBy,
    action,
    label: actionLabel(action, after),
    target,
    targetProvider,
    before: Json.AuditEntry.before.read(before),
    after: Json.AuditEntry.after.read(after),
  }));
  return toPage(entries, query.limit, ({ id }) => id);
}

export function auditCsv(actor: Actor, query: LogQuery): Promise<Response> {
  return listCsv("audit", (page) => listAudit(actor, { ...query, ...page }), {
    Time: ({ at }) => at,
    Actor: ({ actor }) => actor,
    Via: ({ via }) => via,
    Action: ({ action }) => action,
    Target: ({ target }) => target,
    Before: ({ before }) => jsonCell(before),
    After: ({ after }) => jsonCell(after),
    "Token created by": ({ tokenCreatedBy }) => tokenCreatedBy,
    "What happened": ({ label }) => label,
    "Kind of user": ({ targetProvider }) => targetProvider,
  });
}

export const retentionSchema = z.strictObject({
  days: z.number().int("Use a whole number.").min(1).max(3650).nullable(),
});
export type Retention = z.output<typeof retentionSchema>;

export async function readRetention(actor: Actor): Promise<Retention> {
  requireReader(actor);
  return {
    days: (await db().account.findUniqueOrThrow({ where: { id: actor.accountId }, select: { auditDays: true } }))
      .auditDays,
  };
}

export const retentionEtag = ({ days }: Retention): string => etagOfFields(days);

export async function writeRetention({ tx, account, record }: Change, { days }: Retention): Promise<void> {
  if (days === account.auditDays) return;
  await tx.account.updateMany({ where: { id: account.id }, data: { auditDays: days } });
  await record("audit.retention", "Audit log", { days: account.auditDays }, { days });
}

export async function saveRetention(actor: Actor, retention: Retention, ifMatch?: string | null): Promise<Retention> {
  requireAdmin(actor);
  await changeAccount(actor, async (change) => {
    requireEtag(ifMatch, retentionEtag({ days: change.account.auditDays }));
    await writeRetention(change, retention);
  });
  return retention;
}
