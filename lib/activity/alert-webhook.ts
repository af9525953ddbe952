// The account's alert webhook. Requests are signed as the Standard Webhooks specification describes.

import { createHmac, randomBytes } from "node:crypto";
import { z } from "zod";
import { type Actor, requireAdmin, requireReader } from "@/lib/accounts/actor";
import { changeAccount } from "@/lib/accounts/change";
import { db, type Row } from "@/lib/database/client";
import { Json } from "@/lib/database/json-columns";
import { invalid, messageOf } from "@/lib/platform/api-error";
import { sendOutboundRequest } from "@/lib/platform/http/outbound-request";
import { newId, sha256 } from "@/lib/platform/ids";
import { runtime } from "@/lib/platform/runtime";
import { seal, unseal } from "@/lib/platform/seal";
import { printable } from "@/lib/platform/text";
import { DAY, fromNow, MINUTE, SECOND } from "@/lib/platform/time";
import { blankToNull, webUrl } from "@/lib/platform/validate";
import type { AlertFormat } from "./alert-formats";
import { ALERT_FORMATS, alertBody } from "./alert-formats";
import type { AlertType } from "./alert-queue";

export const alertsSchema = z.strictObject({
  url: blankToNull(webUrl()),
  format: z.enum(ALERT_FORMATS).default("slack"),
});

export interface Webhook {
  url: string | null;
  secret: string | null;
  format: AlertFormat;
}

const TIMEOUT = 10 * SECOND;
const RETRY_FOR = DAY;
const LONGEST_PAUSE = 15 * MINUTE;

const webhookOf = ({ alerts }: Row.Account): Webhook =>
  Json.Account.alerts.read(unseal("alerts", alerts ?? "")) ?? { url: null, secret: null, format: "slack" };
const accountRow = (id: string): Promise<Row.Account> => db().account.findUniqueOrThrow({ where: { id } });

/** A read-only role gets only the URL's origin, because the path of a webhook URL is a secret too. */
export async function readWebhook(actor: Actor): Promise<Webhook> {
  requireReader(actor);
  const webhook = webhookOf(await accountRow(actor.accountId));
  return actor.admin ? webhook : { ...webhook, url: webhook.url && new URL(webhook.url).origin, secret: null };
}

export async function saveWebhook(
  actor: Actor,
  { url, format }: z.infer<typeof alertsSchema>,
): Promise<Omit<Webhook, "secret">> {
  requireAdmin(actor);
  await changeAccount(actor, async ({ tx, account, record }) => {
    const old = webhookOf(account);
    if (url === old.url && (!url || format === old.format)) return;
    const secret = url === old.url ? old.secret : `whsec_${randomBytes(32).toString("base64")}`;
    const alerts = url && seal("alerts", Json.Account.alerts.write({ url, secret, format }));
    await tx.account.updateMany({ where: { id: account.id }, data: { alerts } });
    if (url !== old.url) await tx.alert.deleteMany({ where: { accountId: account.id } });
    // Only the host is logged, because the path of a webhook URL is a secret.
    const [before, after] = [old, { url, format }].map((each) => ({
      host: each.url && new URL(each.url).host,
      ...(format !== old.format && { format: each.format }),
    })) as [object, object];
    await record("alerts.update", "Alerts", before, after);
  });
  return { url, format };
}

/** Returns why the request failed, or null. */
async function post(account: Row.Account, id: string, type: string, message: string): Promise<string | null> {
  const { url, secret, format } = webhookOf(account);
  if (!url || !secret) return "No webhook URL is saved.";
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
  return sendOutboundRequest(new URL(url), sending, async ({ statusCode = 0 }) =>
    statusCode >= 200 && statusCode < 300 ? null : `The webhook answered ${statusCode}. Check its URL.`,
  ).catch((error: unknown) =>
    sending.signal.aborted
      ? "The webhook did not answer in time."
      : printable(messageOf(error)) || "The connection failed.",
  );
}

export async function sendTestAlert(actor: Actor): Promise<void> {
  requireAdmin(actor);
  const type: AlertType = "custom_test";
  const error = await post(
    await accountRow(actor.accountId),
    newId(),
    type,
    `This is a test alert, sent by ${actor.name}.`,
  );
  if (error) throw invalid({ path: "url", message: error });
  await db().alert.updateMany({
    where: { accountId: actor.accountId, error: { not: null } },
    data: { error: null, attempts: 0, dueAt: new Date() },
  });
}

/** A retry is never far off, unless the clock has jumped back. */
const isDue = (): Row.Prisma.AlertWhereInput => ({
  OR: [{ dueAt: { lte: new Date() } }, { dueAt: { gt: fromNow(2 * LONGEST_PAUSE) } }],
});

/** The instance that increments `attempts` sends the alert. The retry is scheduled first, in case this process dies. */
async function send({ id, accountId, type, text, attempts, createdAt }: Row.Alert): Promise<void> {
  const dueAt = createdAt > fromNow(-RETRY_FOR) ? fromNow(Math.min((MINUTE / 2) * 2 ** attempts, LONGEST_PAUSE)) : null;
  const { count } = await db().alert.updateMany({
    where: { id, attempts, ...isDue() },
    data: { attempts: attempts + 1, dueAt },
  });
  if (count === 0) return;
  const error = await post(await accountRow(accountId), sha256(id + createdAt.getTime()), type, text);
  if (error) runtime().log.warn({ accountId, type, cause: error }, "an alert could not be sent");
  await db().alert.updateMany({ where: { id }, data: error ? { error } : { error, dueAt: null } });
}

export async function sendDueAlerts(): Promise<void> {
  await Promise.all((await db().alert.findMany({ where: isDue(), take: 20 })).map(send));
}

export async function lastAlertError({ accountId }: Actor): Promise<string | null> {
  return (
    (await db().alert.findFirst({ where: { accountId, error: { not: null } }, orderBy: { createdAt: "desc" } }))
      ?.error ?? null
  );
}
