import { z } from "zod";
import { listSignIns, signInQuerySchema } from "@/lib/sign-in/log/attempts";
import { forgetLastingIds, settleConflict, settlementSchema } from "@/lib/users/conflicts";
import { APPLICATION_ROUTES } from "./application-routes";
import { CONSOLE_ROUTES } from "./console-routes";
import { openApiDocument } from "./openapi";
import { OWN_ROUTES } from "./own-routes";
import { ROLE_ROUTES, USER_ROUTES } from "./people-routes";
import { PROVISIONING_ROUTES } from "./provisioning-routes";
import type { Route } from "./route";
import { SAML_ROUTES, SETTINGS_ROUTES } from "./saml-routes";
import * as shape from "./shapes";

export const ROUTES: Route[] = [
  ...OWN_ROUTES,
  ...SETTINGS_ROUTES,
  ...SAML_ROUTES,
  ...USER_ROUTES,
  ...ROLE_ROUTES,
  ...APPLICATION_ROUTES,
  ...PROVISIONING_ROUTES,
  {
    method: "GET",
    path: "/sign-ins",
    summary: "List sign-in attempts, newest first",
    query: signInQuerySchema,
    returns: shape.page(shape.signIn),
    handle: ({ actor, query }) => listSignIns(actor, query),
  },
  {
    method: "POST",
    path: "/sign-ins/{id}/settle",
    summary: "Say whether whoever was refused for their lasting ID is the same person or a new one",
    body: settlementSchema,
    handle: ({ actor, params, body }) => settleConflict(actor, params.id, body),
  },
  {
    method: "DELETE",
    path: "/lasting-ids",
    summary: "Let every SAML user's next sign-in set their lasting ID anew",
    returns: z.object({ users: z.number() }),
    handle: ({ actor }) => forgetLastingIds(actor),
  },
  ...CONSOLE_ROUTES,
  {
    method: "GET",
    path: "/openapi.json",
    summary: "This document",
    returns: z.object({ openapi: z.string() }).loose(),
    handle: async () => openApiDocument(ROUTES),
  },
];
