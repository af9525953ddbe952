// Sends alerts to the webhook. Requests are signed as the Standard Webhooks specification describes.

import { createHmac } from "node:crypto";
import type { IncomingMessage } from "node:http";
import { z } from "zod";
import { type Actor, requireAdmin } from "@/lib/accounts/actor";
import type { AlertType } from "@/lib/accounts/alert-queue";
import { ENABLED } from "@/lib/accounts/state";
import { db, type Row } from "@/lib/database/client";
import { invalid, messageOf } from "@/lib/platform/api-error";
import { sendOutboundRequest } from "@/lib/platform/http/outbound-request";
import { newId, sha256 } from "@/lib/platform/ids";
import { runtime } from "@/lib/platform/runtime";
import { printable } from "@/lib/platform/text";
import { DAY, fromNow, HOUR, MINUTE, SECOND } from "@/lib/platform/time";
import { webUrl } from "@/lib/platform/validate";
import { ALERT_FORMATS, alertBody } from "./alert-formats";
import { accountRow, newWebhookSecret, webhookOf } from "./alert-webhook";

const TIMEOUT = 10 * SECOND;
const RETRY_FOR = DAY;
const LONGEST_PAUSE = 15 * MINUTE;
const LONGEST_RETRY_AFTER = HOUR;

interface Failure {
  error: string;
  /** The pause that the webhook has asked for, in ms. */
  retryAfter?: number;
}

function failureOf({ statusCode: status = 0, headers }: IncomingMessage): Failure | null {
  if (status >= 200 && status < 300) return null;
  if (status !== 429) return { error: `The webhook answered ${status}. Check its URL.` };
  const asked = headers["retry-after"] ?? "";
  const pause = /^\d+$/.test(asked) ? Number(asked) * SECOND : Date.parse(asked) - Date.now();
  const retryAfter = pause > 0 ? Math.min(pause, LONGEST_RETRY_AFTER) : undefined;
  return { error: "The webhook answered 429: it gets too many requests.", retryAfter };
}

/** Returns null if the webhook has accepted the alert. */
async function post(
  account: Row.Account,
  id: string,
  type: string,
  message: string,
  webhook = webhookOf(account),
): Promise<Failure | null> {
  const { url, secret, format } = webhook;
  if (!url || !secret) return { error: "No webhook URL is saved." };
  const body = JSON.stringify(alertBody(format, { type, account: account.name, message }));
  const time = String(Math.floor(Date.now() / SECOND));
  const signature = createHmac("sha256", Buffer.from(secret.slice("whsec_".length), "base64"))
    .update(`${id}.${time}.${body}`)
    .digest("base64");
  const headers = {
    "content-type": "application/json",
    "webhook-id": id,
    "webhook-timestamp": time,
    "webhook-signature": `v1,${signature}`,
  };
  const sending = { signal: AbortSignal.timeout(TIMEOUT), trustedHosts: runtime().config.privateHosts, headers, body };
  return sendOutboundRequest(new URL(url), sending, async (response) => failureOf(response)).catch(
    (error: unknown) => ({
      error: sending.signal.aborted
        ? "The webhook did not answer in time."
        : printable(messageOf(error)) || "The connection failed.",
    }),
  );
}

export const testAlertSchema = z
  .strictObject({ url: webUrl().min(1), format: z.enum(ALERT_FORMATS) })
  .partial()
  .optional();

/** What is not `given` is as saved. Another URL gets a signature from a secret that is not kept. */
export async function sendTestAlert(actor: Actor, given: z.infer<typeof testAlertSchema> = {}): Promise<void> {
  requireAdmin(actor);
  const account = await accountRow(actor.accountId);
  const saved = webhookOf(account);
  const { url = saved.url, format = saved.format } = given;
  const webhook = { url, format, secret: url === saved.url ? saved.secret : newWebhookSecret() };
  const type: AlertType = "custom_test";
  const failure = await post(account, newId(), type, `This is a test alert, sent by ${actor.name}.`, webhook);
  if (failure) throw invalid({ path: "url", message: failure.error });
  if (url !== saved.url || format !== saved.format) return;
  await db().alert.updateMany({
    where: { accountId: actor.accountId, error: { not: null } },
    data: { error: null, attempts: 0, dueAt: new Date() },
  });
}

/** A retry is never far off, unless the clock has jumped back. */
const isDue = (dueAt: Date): boolean => dueAt <= new Date() || dueAt > fromNow(2 * LONGEST_RETRY_AFTER);

/** Returns whether it was accepted. The retry is scheduled first, in case this process dies. */
async function send({ id, accountId, type, text, attempts, createdAt }: Row.Alert): Promise<boolean> {
  const retryAt = fromNow(Math.min((MINUTE / 2) * 2 ** attempts, LONGEST_PAUSE));
  // The instance that increments `attempts` sends the alert.
  const { count } = await db().alert.updateMany({
    where: { id, attempts, dueAt: { not: null } },
    data: { attempts: attempts + 1, dueAt: retryAt },
  });
  if (count === 0) return false;
  const failure = await post(await accountRow(accountId), sha256(id + createdAt.getTime()), type, text);
  const { error = null, retryAfter } = failure ?? {};
  if (error) runtime().log.warn({ accountId, type, cause: error }, "an alert could not be sent");
  const isOver = !error || createdAt < fromNow(-RETRY_FOR);
  const dueAt = isOver ? null : retryAfter ? fromNow(retryAfter) : retryAt;
  await db().alert.updateMany({ where: { id }, data: { error, dueAt } });
  return !error;
}

/** An alert waits for the account's earlier ones, so that "recovered" never arrives before "failing". */
async function sendInOrder(accountId: string): Promise<void> {
  const waiting = await db().alert.findMany({
    where: { accountId, dueAt: { not: null } },
    orderBy: [{ createdAt: "asc" }, { id: "asc" }],
    take: 20,
  });
  for (const alert of waiting) if (!isDue(alert.dueAt as Date) || !(await send(alert))) return;
}

/** A disabled account's alerts wait until it is enabled. */
export async function sendDueAlerts(): Promise<void> {
  const waiting = await db().alert.groupBy({ by: "accountId", where: { dueAt: { not: null } } });
  if (waiting.length === 0) return;
  const where = { id: { in: waiting.map(({ accountId }) => accountId) }, ...ENABLED };
  const accounts = await db().account.findMany({ where, select: { id: true } });
  await Promise.all(accounts.map(({ id }) => sendInOrder(id)));
}

export async function lastAlertError({ accountId }: Actor): Promise<string | null> {
  return (
    (await db().alert.findFirst({ where: { accountId, error: { not: null } }, orderBy: { createdAt: "desc" } }))
      ?.error ?? null
  );
}
