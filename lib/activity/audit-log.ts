import { setImmediate } from "node:timers/promises";
import { z } from "zod";
import { type Actor, requireAdmin, requireReader } from "@/lib/accounts/actor";
import { changeAccount } from "@/lib/accounts/change";
import type { Row } from "@/lib/database/client";
import { db } from "@/lib/database/client";
import { Json } from "@/lib/database/json-columns";
import { etagOfFields, requireEtag } from "@/lib/platform/etag";
import { csvResponse } from "@/lib/platform/http/csv";
import { exportQuerySchema, type Page, toPage } from "@/lib/platform/paging";
import type { LogQuery } from "./log-query";
import { logFilter, logPage, logQuerySchema } from "./log-query";

const changedFields = z.record(z.string(), z.unknown()).nullable() as z.ZodType<object | null>;

export const auditEntrySchema = z.object({
  id: z.string(),
  at: z.string(),
  actor: z.string(),
  via: z.string(),
  /** Who created the API or SCIM token that made the change. */
  tokenCreatedBy: z.string().nullable(),
  action: z.string(),
  target: z.string(),
  before: changedFields,
  after: changedFields,
});
export type AuditEntry = z.infer<typeof auditEntrySchema>;

export const auditQuerySchema = logQuerySchema.extend({ format: exportQuerySchema.shape.format });

const whereOf = ({ accountId }: Actor, query: LogQuery): Row.Prisma.AuditEntryWhereInput => ({
  accountId,
  ...logFilter(query),
});

export async function countAudit(actor: Actor, query: LogQuery): Promise<number> {
  requireReader(actor);
  return db().auditEntry.count({ where: whereOf(actor, query) });
}

export async function listAudit(actor: Actor, query: LogQuery): Promise<Page<AuditEntry>> {
  requireReader(actor);
  const rows = await db().auditEntry.findMany(logPage(query, whereOf(actor, query)));
  const entries = rows.map(({ id, at, actor, via, tokenCreatedBy, action, target, before, after }) => ({
    id,
    at: at.toISOString(),
    actor,
    via,
    tokenCreatedBy,
    action,
    target,
    before: Json.AuditEntry.before.read(before),
    after: Json.AuditEntry.after.read(after),
  }));
  return toPage(entries, query.limit, ({ id }) => id);
}

export async function auditCsv(actor: Actor, query: LogQuery): Promise<Response> {
  requireReader(actor);
  async function* rows(): AsyncGenerator<(string | null)[][]> {
    for (let cursor: string | undefined, more = true; more; await setImmediate()) {
      const step = await db().auditEntry.findMany(logPage({ ...query, limit: 200, cursor }, whereOf(actor, query)));
      yield step.map(({ at, actor, via, action, target, before, after, tokenCreatedBy }) => [
        at.toISOString(),
        actor,
        via,
        action,
        target,
        before,
        after,
        tokenCreatedBy,
      ]);
      [cursor, more] = [step.at(-1)?.id, step.length > 0];
    }
  }
  return csvResponse(
    "audit",
    ["Time", "Actor", "Via", "Action", "Target", "Before", "After", "Token created by"],
    rows(),
  );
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

export async function saveRetention(actor: Actor, { days }: Retention, ifMatch?: string | null): Promise<Retention> {
  requireAdmin(actor);
  await changeAccount(actor, async ({ tx, account, record }) => {
    requireEtag(ifMatch, retentionEtag({ days: account.auditDays }));
    if (days === account.auditDays) return;
    await tx.account.updateMany({ where: { id: account.id }, data: { auditDays: days } });
    await record("audit.retention", "Audit log", { days: account.auditDays }, { days });
  });
  return { days };
}
