import { z } from "zod";
import type { Route } from "@/lib/api/route";
import * as shape from "@/lib/api/shapes";
import * as applications from "@/lib/applications/applications";
import { replaceSecret, revokePreviousSecret } from "@/lib/applications/client-secrets";
import {
  beginProtectionTest,
  protectionOf,
  protectionTestSchema,
} from "@/lib/applications/forward-auth/protection-test";
import { proxyConfiguration, proxyQuerySchema } from "@/lib/applications/forward-auth/proxy-input";
import { keyQuerySchema, replaceTokenKey } from "@/lib/applications/oidc/keys";
import { applicationPatchSchema, newApplicationSchema } from "@/lib/applications/schema";
import { listQuerySchema } from "@/lib/platform/paging";
import { claimsQuerySchema, previewClaims } from "@/lib/reports/application-preview";
import { accessChangeSchema, applicationImpact } from "@/lib/reports/token-impact";

export const APPLICATION_ROUTES: Route[] = [
  {
    operationId: "listApplications",
    method: "GET",
    path: "/applications",
    summary: "List applications",
    query: listQuerySchema,
    returns: shape.page(shape.application),
    handle: ({ actor, query }) => applications.listApplications(actor, query),
  },
  {
    operationId: "createApplication",
    method: "POST",
    path: "/applications",
    summary: "Add an application",
    body: newApplicationSchema,
    returns: shape.application,
    created: true,
    handle: ({ actor, body }) => applications.createApplication(actor, body),
  },
  {
    operationId: "getApplication",
    method: "GET",
    path: "/applications/{id}",
    summary: "Read an application",
    returns: shape.application,
    handle: ({ actor, params }) => applications.getApplication(actor, params.id),
  },
  {
    operationId: "updateApplication",
    method: "PATCH",
    path: "/applications/{id}",
    summary: "Change an application",
    body: applicationPatchSchema,
    returns: shape.application,
    handle: ({ actor, params, body }) => applications.updateApplication(actor, params.id, body),
  },
  {
    operationId: "deleteApplication",
    method: "DELETE",
    path: "/applications/{id}",
    summary: "Delete an application",
    handle: ({ actor, params }) => applications.deleteApplication(actor, params.id),
  },
  {
    operationId: "previewApplicationImpact",
    method: "POST",
    path: "/applications/{id}/impact",
    summary: "How many users and application tokens this change would cut off; it changes nothing",
    body: accessChangeSchema,
    returns: shape.applicationImpact,
    handle: ({ actor, params, body }) => applicationImpact(actor, params.id, body),
  },
  {
    operationId: "getProxyConfig",
    method: "GET",
    path: "/applications/{id}/proxy-config",
    summary: "The configuration for a reverse proxy",
    query: proxyQuerySchema,
    returns: z.object({ global: z.string(), site: z.string() }),
    handle: ({ actor, params, query }) => proxyConfiguration(actor, params.id, query),
  },
  {
    operationId: "getProtectionStatus",
    method: "GET",
    path: "/applications/{id}/protection",
    summary: "When its proxy last asked, and the result of the last protection test",
    returns: shape.protection,
    handle: ({ actor, params }) => protectionOf(actor, params.id),
  },
  {
    operationId: "beginProtectionTest",
    method: "POST",
    path: "/applications/{id}/protection",
    summary: "Begin a protection test; open its url through the proxy",
    body: protectionTestSchema,
    returns: z.object({ id: z.string(), url: z.string() }),
    created: true,
    handle: ({ actor, params, body }) => beginProtectionTest(actor, params.id, body),
  },
  {
    operationId: "rotateClientSecret",
    method: "POST",
    path: "/applications/{id}/secret",
    summary: "Make a new client secret; the previous one works for 24 hours more",
    returns: z.object({ clientSecret: z.string() }),
    handle: ({ actor, params }) => replaceSecret(actor, params.id),
  },
  {
    operationId: "revokePreviousClientSecret",
    method: "DELETE",
    path: "/applications/{id}/secret/previous",
    summary: "Revoke the previous client secret now",
    handle: ({ actor, params }) => revokePreviousSecret(actor, params.id),
  },
  {
    operationId: "previewClaims",
    method: "GET",
    path: "/applications/{id}/claims",
    summary: "The claims and headers that the application would get for a user",
    query: claimsQuerySchema,
    returns: z.object({
      mayEnter: z.boolean(),
      claims: z.record(z.string(), z.unknown()),
      headers: z.record(z.string(), z.string()),
    }),
    handle: ({ actor, params, query }) => previewClaims(actor, params.id, query),
  },
  {
    operationId: "rotateOidcKey",
    method: "POST",
    path: "/oidc/keys",
    summary: "Sign tokens with the next key; the last one stays published, unless revoke is true",
    query: keyQuerySchema,
    returns: shape.key,
    created: true,
    handle: ({ actor, query }) => replaceTokenKey(actor, query),
  },
];
