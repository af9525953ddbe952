import { z } from "zod";
import { ownKeySchema } from "@/lib/accounts/keys";
import { APPLICATION_COLUMNS } from "@/lib/api/csv-columns";
import { operation } from "@/lib/api/operation";
import * as applications from "@/lib/applications/applications";
import { shownApplicationSchema } from "@/lib/applications/applications";
import { replaceSecret, revokePreviousSecret } from "@/lib/applications/client-secrets";
import {
  beginProtectionTest,
  protectionOf,
  protectionSchema,
  protectionTestSchema,
} from "@/lib/applications/forward-auth/protection-test";
import { proxyConfiguration, proxyQuerySchema } from "@/lib/applications/forward-auth/proxy-input";
import { keyQuerySchema, replaceTokenKey } from "@/lib/applications/oidc/keys";
import { applicationPatchSchema, newApplicationSchema } from "@/lib/applications/schema";
import { listCsv } from "@/lib/platform/http/csv";
import { exportQuerySchema, pageSchema } from "@/lib/platform/paging";
import { applicationPreviewSchema, claimsQuerySchema, previewClaims } from "@/lib/reports/application-preview";
import { accessChangeSchema, applicationImpact, applicationImpactSchema } from "@/lib/reports/token-impact";

export const APPLICATION_OPERATIONS = [
  operation("GET /applications", {
    id: "listApplications",
    summary: "List applications",
    query: exportQuerySchema,
    returns: pageSchema(shownApplicationSchema),
    handle: ({ actor, query }) => applications.listApplications(actor, query),
    csv: ({ actor, query }) =>
      listCsv(
        "applications",
        (page) => applications.listApplications(actor, { ...query, ...page }),
        APPLICATION_COLUMNS,
      ),
  }),
  operation("POST /applications", {
    id: "createApplication",
    summary: "Add an application",
    body: newApplicationSchema,
    returns: shownApplicationSchema,
    created: true,
    handle: ({ actor, body }) => applications.createApplication(actor, body),
  }),
  operation("GET /applications/{id}", {
    id: "getApplication",
    summary: "Read an application, with an ETag",
    returns: shownApplicationSchema,
    etag: applications.applicationEtag,
    handle: ({ actor, params }) => applications.getApplication(actor, params.id),
  }),
  operation("PATCH /applications/{id}", {
    id: "updateApplication",
    summary: "Change an application; honours If-Match",
    body: applicationPatchSchema,
    returns: shownApplicationSchema,
    handle: ({ actor, params, body, ifMatch }) => applications.updateApplication(actor, params.id, body, ifMatch),
  }),
  operation("DELETE /applications/{id}", {
    id: "deleteApplication",
    summary: "Delete an application",
    handle: ({ actor, params }) => applications.deleteApplication(actor, params.id),
  }),
  operation("POST /applications/{id}/impact", {
    id: "previewApplicationImpact",
    summary: "How many users and application tokens this change would cut off; it changes nothing",
    body: accessChangeSchema,
    returns: applicationImpactSchema,
    handle: ({ actor, params, body }) => applicationImpact(actor, params.id, body),
  }),
  operation("GET /applications/{id}/proxy-config", {
    id: "getProxyConfig",
    summary: "The configuration for a reverse proxy",
    query: proxyQuerySchema,
    returns: z.object({ global: z.string(), site: z.string() }),
    handle: ({ actor, params, query }) => proxyConfiguration(actor, params.id, query),
  }),
  operation("GET /applications/{id}/protection", {
    id: "getProtectionStatus",
    summary: "When its proxy last asked, and the result of the last protection test",
    returns: protectionSchema,
    handle: ({ actor, params }) => protectionOf(actor, params.id),
  }),
  operation("POST /applications/{id}/protection", {
    id: "beginProtectionTest",
    summary: "Begin a protection test; open its url through the proxy",
    body: protectionTestSchema,
    returns: z.object({ id: z.string(), url: z.string() }),
    created: true,
    handle: ({ actor, params, body }) => beginProtectionTest(actor, params.id, body),
  }),
  operation("POST /applications/{id}/secret", {
    id: "rotateClientSecret",
    summary: "Make a new client secret; the previous one works for 24 hours more",
    returns: z.object({ clientSecret: z.string() }),
    handle: ({ actor, params }) => replaceSecret(actor, params.id),
  }),
  operation("DELETE /applications/{id}/secret/previous", {
    id: "revokePreviousClientSecret",
    summary: "Revoke the previous client secret now",
    handle: ({ actor, params }) => revokePreviousSecret(actor, params.id),
  }),
  operation("GET /applications/{id}/claims", {
    id: "previewClaims",
    summary: "The claims and headers that the application would get for a user",
    query: claimsQuerySchema,
    returns: applicationPreviewSchema,
    handle: ({ actor, params, query }) => previewClaims(actor, params.id, query),
  }),
  operation("POST /oidc/keys", {
    id: "rotateOidcKey",
    summary: "Sign tokens with the next key; the last one stays published, unless revoke is true",
    query: keyQuerySchema,
    returns: ownKeySchema,
    created: true,
    handle: ({ actor, query }) => replaceTokenKey(actor, query),
  }),
];
