import { z } from "zod";
import { listAudit } from "@/lib/audit/audit";
import { listQuerySchema } from "@/lib/core/paging";
import { listSignIns, signInQuerySchema } from "@/lib/sign-in/log/attempts";
import { APPLICATION_ROUTES } from "./application-routes";
import { openApiDocument } from "./openapi";
import { OWN_ROUTES, ROLE_ROUTES, USER_ROUTES } from "./people-routes";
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
  {
    method: "GET",
    path: "/sign-ins",
    summary: "List sign-in attempts, newest first",
    query: signInQuerySchema,
    returns: shape.page(shape.signIn),
    handle: ({ actor, query }) => listSignIns(actor, query),
  },
  {
    method: "GET",
    path: "/audit",
    summary: "List changes, newest first",
    query: listQuerySchema,
    returns: shape.page(shape.auditEntry),
    handle: ({ actor, query }) => listAudit(actor, query),
  },
  {
    method: "GET",
    path: "/openapi.json",
    summary: "This document",
    returns: z.object({ openapi: z.string() }).loose(),
    handle: async () => openApiDocument(ROUTES),
  },
];
