import { z } from "zod";
import {
  brandingEtag,
  brandingSchema,
  deleteLogo,
  readBranding,
  saveBranding,
  saveLogo,
} from "@/lib/accounts/branding";
import { sendTestAlert, testAlertSchema } from "@/lib/activity/alert-delivery";
import { alertsSchema, readWebhook, saveWebhook, webhookEtag } from "@/lib/activity/alert-webhook";
import {
  auditCsv,
  auditEntrySchema,
  listAudit,
  readRetention,
  retentionEtag,
  retentionSchema,
  saveRetention,
} from "@/lib/activity/audit-log";
import { logQuerySchema } from "@/lib/activity/log-query";
import { operation } from "@/lib/api/operation";
import { pageSchema } from "@/lib/platform/paging";
import { overviewSchema, readOverview } from "@/lib/reports/overview";

export const CONSOLE_OPERATIONS = [
  operation("GET /overview", {
    id: "getOverview",
    summary: "How far set-up is, sign-ins per day, causes of refusal, and what needs attention",
    returns: overviewSchema,
    handle: ({ actor }) => readOverview(actor),
  }),
  operation("GET /branding", {
    id: "getBranding",
    summary: "The organisation's name, the button's label and the help line",
    returns: brandingSchema,
    etag: brandingEtag,
    handle: ({ actor }) => readBranding(actor),
  }),
  operation("PUT /branding", {
    id: "replaceBranding",
    summary: "Replace those three; the logo stays; honours If-Match",
    body: brandingSchema,
    returns: brandingSchema,
    handle: ({ actor, body, ifMatch }) => saveBranding(actor, body, ifMatch),
  }),
  operation("PUT /branding/logo", {
    id: "uploadLogo",
    summary: "Set the logo from a PNG, JPEG or WebP file",
    body: "file",
    handle: ({ actor, body }) => saveLogo(actor, body),
  }),
  operation("DELETE /branding/logo", {
    id: "deleteLogo",
    summary: "Remove the logo",
    handle: ({ actor }) => deleteLogo(actor),
  }),
  operation("GET /alerts", {
    id: "getAlertWebhook",
    summary: "The webhook that alerts go to; a read-only role sees only its origin",
    returns: alertsSchema,
    etag: webhookEtag,
    handle: ({ actor }) => readWebhook(actor).then(({ url, format }) => ({ url, format })),
  }),
  operation("PUT /alerts", {
    id: "replaceAlertWebhook",
    summary: "Set the webhook; null turns alerts off; honours If-Match",
    body: alertsSchema,
    returns: alertsSchema,
    handle: ({ actor, body, ifMatch }) => saveWebhook(actor, body, ifMatch),
  }),
  operation("GET /alerts/secret", {
    id: "getAlertSecret",
    summary: "The secret that signs alerts",
    adminOnly: true,
    returns: z.object({ secret: z.string().nullable() }),
    handle: async ({ actor }) => ({ secret: (await readWebhook(actor)).secret }),
  }),
  operation("POST /alerts/test", {
    id: "sendTestAlert",
    summary: "Send one alert now, to the given webhook or else the saved one; a failure is a 400 with its cause",
    body: testAlertSchema,
    handle: ({ actor, body }) => sendTestAlert(actor, body),
  }),
  operation("GET /audit", {
    id: "listAuditEntries",
    summary: "List changes, newest first",
    query: logQuerySchema,
    returns: pageSchema(auditEntrySchema),
    handle: ({ actor, query }) => listAudit(actor, query),
    csv: ({ actor, query }) => auditCsv(actor, query),
  }),
  operation("GET /audit/retention", {
    id: "getAuditRetention",
    summary: "For how many days audit entries are kept; null is for ever",
    returns: retentionSchema,
    etag: retentionEtag,
    handle: ({ actor }) => readRetention(actor),
  }),
  operation("PUT /audit/retention", {
    id: "replaceAuditRetention",
    summary: "Set that; older entries are deleted within a minute; honours If-Match",
    body: retentionSchema,
    returns: retentionSchema,
    handle: ({ actor, body, ifMatch }) => saveRetention(actor, body, ifMatch),
  }),
];
