import type { Tx } from "@/lib/database/client";
import { Json } from "@/lib/database/json-columns";
import { inChunks } from "@/lib/database/sql";
import { afterCommit } from "@/lib/database/transaction";
import { newId } from "@/lib/platform/ids";
import { auditLog } from "@/lib/platform/runtime";
import { searchable } from "@/lib/platform/text";
import type { Actor } from "./actor";
import { actionLabel } from "./audit-labels";

/** A name, or a user. A local and a SAML user can have the same name, so an entry says which it was. */
export type AuditTarget = string | { username: string; provider: string };

export interface AuditEvent {
  action: string;
  target: AuditTarget;
  before: object | null;
  after: object | null;
}

/** `tx` must be the transaction of the change itself, so that the change and its entries are stored together. */
export async function writeAudit(tx: Tx, actor: Actor, events: AuditEvent | AuditEvent[]): Promise<void> {
  const tokenCreatedBy = actor.tokenCreator?.name ?? null;
  const origin = { accountId: actor.accountId, at: new Date(), actor: actor.name, via: actor.via, tokenCreatedBy };
  await inChunks([events].flat(), async (chunk) => {
    const entries = chunk.map(({ target, ...event }) => ({
      id: newId(),
      ...origin,
      ...event,
      target: typeof target === "string" ? target : target.username,
      targetProvider: typeof target === "string" ? null : target.provider,
    }));
    await tx.auditEntry.createMany({
      data: entries.map((entry) => ({
        ...entry,
        before: Json.AuditEntry.before.write(entry.before),
        after: Json.AuditEntry.after.write(entry.after),
        search: searchable(actor.name, actor.via, entry.action, entry.target, tokenCreatedBy),
      })),
    });
    afterCommit(tx, () => {
      for (const entry of entries)
        auditLog()?.info({ ...entry, label: actionLabel(entry.action, JSON.stringify(entry.after)) }, "audit");
    });
  });
}
