import { randomBytes } from "node:crypto";
import { z } from "zod";
import { type Actor, requireAdmin, requireReader } from "@/lib/accounts/actor";
import { type Change, changeAccount } from "@/lib/accounts/change";
import { db, type Row } from "@/lib/database/client";
import { Json } from "@/lib/database/json-columns";
import { etagOfFields, requireEtag } from "@/lib/platform/etag";
import { seal, unseal } from "@/lib/platform/seal";
import { blankToNull, webUrl } from "@/lib/platform/validate";
import type { AlertFormat } from "./alert-formats";
import { ALERT_FORMATS } from "./alert-formats";

export const alertsSchema = z.strictObject({
  url: blankToNull(webUrl()),
  format: z.enum(ALERT_FORMATS).default("slack"),
});

export interface Webhook {
  url: string | null;
  secret: string | null;
  format: AlertFormat;
}

export const newWebhookSecret = (): string => `whsec_${randomBytes(32).toString("base64")}`;

export const webhookOf = ({ alerts, alertFormat }: Row.Account): Webhook =>
  Json.Account.alerts.read(unseal("alerts", alerts ?? "")) ?? {
    url: null,
    secret: null,
    format: ALERT_FORMATS.find((each) => each === alertFormat) ?? "slack",
  };
export const accountRow = (id: string): Promise<Row.Account> => db().account.findUniqueOrThrow({ where: { id } });

/** A read-only role gets only the URL's origin, because the path of a webhook URL is a secret too. */
export async function readWebhook(actor: Actor): Promise<Webhook> {
  requireReader(actor);
  const webhook = webhookOf(await accountRow(actor.accountId));
  return actor.admin ? webhook : { ...webhook, url: webhook.url && new URL(webhook.url).origin, secret: null };
}

export const webhookEtag = ({ url, format }: Omit<Webhook, "secret">): string => etagOfFields(url, format);

export async function writeWebhook(
  { tx, account, record }: Change,
  { url, format }: Omit<Webhook, "secret">,
): Promise<void> {
  const old = webhookOf(account);
  if (url === old.url && format === old.format) return;
  const secret = url === old.url ? old.secret : newWebhookSecret();
  const alerts = url && seal("alerts", Json.Account.alerts.write({ url, secret, format }));
  await tx.account.updateMany({ where: { id: account.id }, data: { alerts, alertFormat: url ? null : format } });
  if (url !== old.url) await tx.alert.deleteMany({ where: { accountId: account.id } });
  // Only the host is logged, because the path of a webhook URL is a secret.
  const [before, after] = [old, { url, format }].map((each) => ({
    host: each.url && new URL(each.url).host,
    ...(format !== old.format && { format: each.format }),
  })) as [object, object];
  await record("alerts.update", "Alerts", before, after);
}

export async function saveWebhook(
  actor: Actor,
  webhook: z.infer<typeof alertsSchema>,
  ifMatch?: string | null,
): Promise<Omit<Webhook, "secret">> {
  requireAdmin(actor);
  await changeAccount(actor, async (change) => {
    requireEtag(ifMatch, webhookEtag(webhookOf(change.account)));
    await writeWebhook(change, webhook);
  });
  return webhook;
}
