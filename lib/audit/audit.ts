import { type Actor, requireAdmin } from "@/lib/accounts/actor";
import type { AuditEvent } from "@/lib/accounts/change";
import { listQuerySchema, newestFirst, type Page, toPage } from "@/lib/core/paging";
import { parse } from "@/lib/core/validate";
import { db } from "@/lib/db/client";

export interface AuditEntry extends AuditEvent {
  id: string;
  at: string;
  actor: string;
  via: string;
}

export async function listAudit(actor: Actor, input: unknown): Promise<Page<AuditEntry>> {
  requireAdmin(actor);
  const query = parse(listQuerySchema, input);
  const rows = await db().auditEntry.findMany(newestFirst(query, { accountId: actor.accountId }));
  const entries = rows.map(({ id, at, actor, via, action, target, before, after }) => ({
    id,
    at: at.toISOString(),
    actor,
    via,
    action,
    target,
    before: JSON.parse(before ?? "null"),
    after: JSON.parse(after ?? "null"),
  }));
  return toPage(entries, query.limit, ({ id }) => id);
}
