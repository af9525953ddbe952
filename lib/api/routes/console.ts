import { z } from "zod";
import { ACCESS_REASONS } from "@/lib/accounts/access/decide";
import { brandingSchema, deleteLogo, readBranding, saveBranding, saveLogo } from "@/lib/accounts/branding";
import { alertsSchema, readWebhook, saveWebhook, sendTestAlert } from "@/lib/activity/alert-webhook";
import {
  auditCsv,
  auditQuerySchema,
  listAudit,
  readRetention,
  retentionSchema,
  saveRetention,
} from "@/lib/activity/audit-log";
import type { Route } from "@/lib/api/route";
import * as shape from "@/lib/api/shapes";
import * as review from "@/lib/reports/access-review";
import { type Overview, readOverview } from "@/lib/reports/overview";

const [text, amount, flag] = [z.string(), z.number(), z.boolean()];

const overview = z.object({
  setUp: z.object({ connected: flag, tested: flag, mapped: flag, protected: flag, secured: flag }),
  days: z.array(z.object({ date: text, accepted: amount, refused: amount })),
  causes: z.array(z.object({ cause: text, count: amount, message: text, verified: flag })),
  attention: z.array(z.object({ text, tab: text, label: text })),
  sample: flag,
}) satisfies z.ZodType<Overview>;

const access = shape.profile.pick({ username: true, provider: true, displayName: true, email: true }).extend({
  userId: text,
  applicationId: text,
  application: text,
  role: text,
  reason: text,
}) satisfies z.ZodType<review.Access>;

export const CONSOLE_ROUTES: Route[] = [
  {
    operationId: "getOverview",
    method: "GET",
    path: "/overview",
    summary: "How far set-up is, sign-ins per day, causes of refusal, and what needs attention",
    returns: overview,
    handle: ({ actor }) => readOverview(actor),
  },
  {
    operationId: "getAccessReview",
    method: "GET",
    path: "/access-review",
    summary: "One row per person and application that they have access to",
    query: review.reviewQuerySchema,
    returns: shape.page(access),
    csv: true,
    handle: ({ actor, query }) => (query.format === "csv" ? review.accessCsv : review.reviewAccess)(actor, query),
  },
  {
    operationId: "explainAccess",
    method: "GET",
    path: "/access-review/explain",
    summary: "Why a person does or does not have access to an application",
    query: review.explainQuerySchema,
    returns: z.object({ mayEnter: flag, code: z.enum(ACCESS_REASONS), reason: text }),
    handle: ({ actor, query }) => review.explainAccess(actor, query),
  },
  {
    operationId: "getBranding",
    method: "GET",
    path: "/branding",
    summary: "The organisation's name, the button's label and the help line",
    returns: brandingSchema,
    handle: ({ actor }) => readBranding(actor),
  },
  {
    operationId: "replaceBranding",
    method: "PUT",
    path: "/branding",
    summary: "Replace those three; the logo stays",
    body: brandingSchema,
    returns: brandingSchema,
    handle: ({ actor, body }) => saveBranding(actor, body),
  },
  {
    operationId: "uploadLogo",
    method: "PUT",
    path: "/branding/logo",
    summary: "Set the logo from a PNG, JPEG or WebP file",
    body: "file",
    handle: ({ actor, bytes }) => saveLogo(actor, bytes),
  },
  {
    operationId: "deleteLogo",
    method: "DELETE",
    path: "/branding/logo",
    summary: "Remove the logo",
    handle: ({ actor }) => deleteLogo(actor),
  },
  {
    operationId: "getAlertWebhook",
    method: "GET",
    path: "/alerts",
    summary: "The webhook that alerts go to; a read-only role sees only its origin",
    returns: alertsSchema,
    handle: ({ actor }) => readWebhook(actor).then(({ url, format }) => ({ url, format })),
  },
  {
    operationId: "replaceAlertWebhook",
    method: "PUT",
    path: "/alerts",
    summary: "Set the webhook; null turns alerts off",
    body: alertsSchema,
    returns: alertsSchema,
    handle: ({ actor, body }) => saveWebhook(actor, body),
  },
  {
    operationId: "getAlertSecret",
    method: "GET",
    path: "/alerts/secret",
    summary: "The secret that signs alerts",
    adminOnly: true,
    returns: z.object({ secret: text.nullable() }),
    handle: async ({ actor }) => ({ secret: (await readWebhook(actor)).secret }),
  },
  {
    operationId: "sendTestAlert",
    method: "POST",
    path: "/alerts/test",
    summary: "Send one alert now; a failure is a 400 with its cause",
    handle: ({ actor }) => sendTestAlert(actor),
  },
  {
    operationId: "listAuditEntries",
    method: "GET",
    path: "/audit",
    summary: "List changes, newest first",
    query: auditQuerySchema,
    returns: shape.page(shape.auditEntry),
    csv: true,
    handle: ({ actor, query }) => (query.format === "csv" ? auditCsv : listAudit)(actor, query),
  },
  {
    operationId: "getAuditRetention",
    method: "GET",
    path: "/audit/retention",
    summary: "For how many days audit entries are kept; null is for ever",
    returns: retentionSchema,
    handle: ({ actor }) => readRetention(actor),
  },
  {
    operationId: "replaceAuditRetention",
    method: "PUT",
    path: "/audit/retention",
    summary: "Set that; older entries are deleted within a minute",
    body: retentionSchema,
    returns: retentionSchema,
    handle: ({ actor, body }) => saveRetention(actor, body),
  },
];
