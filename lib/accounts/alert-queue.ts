import type { Tx } from "@/lib/database/client";
import { insertIfAbsent } from "@/lib/database/sql";
import { sha256 } from "@/lib/platform/ids";
import { fromNow, HOUR } from "@/lib/platform/time";

/** Mattermost reads `type` too, and refuses one without this prefix. */
export type AlertType =
  `custom_${"certificate" | "metadata" | "refusals" | "provisioning" | "review_needed" | "local_sign_in" | "saml_failing" | "saml_recovered" | "roles_lost" | "administrator_added" | "draft_submitted" | "test"}`;

export interface Alert {
  type: AlertType;
  /** Stays the same for as long as the cause does. */
  key: string;
  text: string;
}

export const alertId = (accountId: string, { type, key }: Alert): string => sha256(`${accountId} ${type} ${key}`);

/** Queues the alert unless one with its type and key exists, so that it goes out once across instances. */
export async function queueAlert(client: Tx, accountId: string, alert: Alert): Promise<void> {
  const [{ type, text }, id, now] = [alert, alertId(accountId, alert), new Date()];
  await insertIfAbsent(client, "Alert", {
    id,
    accountId,
    type,
    text,
    createdAt: now,
    attempts: 0,
    dueAt: now,
    error: null,
  });
}

const MAX_ALERTS_AN_HOUR = 6;

/** For causes that can come and go quickly, or that anyone can bring about. They would otherwise flood the webhook. */
export async function queueLimitedAlert(tx: Tx, accountId: string, alert: Alert): Promise<void> {
  if ((await tx.account.count({ where: { id: accountId, alerts: { not: null } } })) === 0) return;
  const recent = await tx.alert.count({ where: { accountId, type: alert.type, createdAt: { gt: fromNow(-HOUR) } } });
  if (recent < MAX_ALERTS_AN_HOUR) await queueAlert(tx, accountId, alert);
}
