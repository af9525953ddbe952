import { z } from "zod";
import * as applications from "@/lib/applications/applications";
import { applicationPatchSchema, newApplicationSchema } from "@/lib/applications/schema";
import { listAudit } from "@/lib/audit/audit";
import { listQuerySchema } from "@/lib/core/paging";
import { listSignIns, signInQuerySchema } from "@/lib/sign-in/log/attempts";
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
  {
    method: "GET",
    path: "/applications",
    summary: "List applications",
    query: listQuerySchema,
    returns: shape.page(shape.application),
    handle: ({ actor, query }) => applications.listApplications(actor, query),
  },
  {
    method: "POST",
    path: "/applications",
    summary: "Add an application",
    body: newApplicationSchema,
    returns: shape.application,
    created: true,
    handle: ({ actor, body }) => applications.createApplication(actor, body),
  },
  {
    method: "GET",
    path: "/applications/{id}",
    summary: "Read an application",
    returns: shape.application,
    handle: ({ actor, params }) => applications.getApplication(actor, params.id),
  },
  {
    method: "PATCH",
    path: "/applications/{id}",
    summary: "Change an application",
    body: applicationPatchSchema,
    returns: shape.application,
    handle: ({ actor, params, body }) => applications.updateApplication(actor, params.id, body),
  },
  {
    method: "DELETE",
    path: "/applications/{id}",
    summary: "Delete an application",
    handle: ({ actor, params }) => applications.deleteApplication(actor, params.id),
  },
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
