import { z } from "zod";
import { listSignIns, signInQuerySchema } from "@/lib/activity/sign-in-log";
import { openApiDocument } from "@/lib/api/openapi";
import type { Route } from "@/lib/api/route";
import { withDeprecatedPath } from "@/lib/api/route";
import * as shape from "@/lib/api/shapes";
import { resetImmutableIds, resolutionSchema, resolveConflict } from "@/lib/directory/identity/conflicts";
import { APPLICATION_TOKEN_ROUTES } from "./application-tokens";
import { APPLICATION_ROUTES } from "./applications";
import { CONSOLE_ROUTES } from "./console";
import { IDP_ROUTES } from "./identity-providers";
import { OWN_ROUTES } from "./me";
import { MIGRATION_ROUTES } from "./migration";
import { PROVISIONING_ROUTES } from "./provisioning";
import { SAML_ROUTES, SETTINGS_ROUTES } from "./saml";
import { ROLE_ROUTES, USER_ROUTES } from "./users";

export const ROUTES: Route[] = [
  ...OWN_ROUTES,
  ...SETTINGS_ROUTES,
  ...SAML_ROUTES,
  ...IDP_ROUTES,
  ...MIGRATION_ROUTES,
  ...USER_ROUTES,
  ...ROLE_ROUTES,
  ...APPLICATION_ROUTES,
  ...APPLICATION_TOKEN_ROUTES,
  ...PROVISIONING_ROUTES,
  {
    operationId: "listSignIns",
    method: "GET",
    path: "/sign-ins",
    summary: "List sign-in attempts, newest first",
    query: signInQuerySchema,
    returns: shape.page(shape.signIn),
    handle: ({ actor, query }) => listSignIns(actor, query),
  },
  ...withDeprecatedPath("/sign-ins/{id}/settle", {
    operationId: "resolveConflict",
    method: "POST",
    path: "/sign-ins/{id}/resolve",
    summary: "Resolve an immutable ID conflict: say whether this is the same person or a new one",
    body: resolutionSchema,
    handle: ({ actor, params, body }) => resolveConflict(actor, params.id, body),
  }),
  ...withDeprecatedPath("/lasting-ids", {
    operationId: "resetImmutableIds",
    method: "DELETE",
    path: "/immutable-ids",
    summary: "Reset every SAML user's immutable ID; their next sign-in sets it",
    returns: z.object({ users: z.number() }),
    handle: ({ actor }) => resetImmutableIds(actor),
  }),
  ...CONSOLE_ROUTES,
  {
    operationId: "getOpenApiDocument",
    method: "GET",
    path: "/openapi.json",
    summary: "This document",
    returns: z.object({ openapi: z.string() }).loose(),
    handle: async () => openApiDocument(ROUTES),
  },
];
