import { z } from "zod";
import { openApiDocument } from "@/lib/api/openapi";
import { type Operation, operation } from "@/lib/api/operation";
import { ACCESS_OPERATIONS } from "./access";
import { APPLICATION_TOKEN_OPERATIONS } from "./application-tokens";
import { APPLICATION_OPERATIONS } from "./applications";
import { CONFIGURATION_OPERATIONS } from "./configuration";
import { CONSOLE_OPERATIONS } from "./console";
import { DRAFT_OPERATIONS } from "./drafts";
import { IDP_OPERATIONS } from "./identity-providers";
import { LOCAL_LOGIN_OPERATIONS } from "./local-login";
import { OWN_OPERATIONS } from "./me";
import { MIGRATION_OPERATIONS } from "./migration";
import { PROVISIONING_OPERATIONS } from "./provisioning";
import { KEY_OPERATIONS, SAML_OPERATIONS } from "./saml";
import { SETTINGS_OPERATIONS } from "./settings";
import { SETUP_LINK_OPERATIONS } from "./setup-links";
import { DEPRECATED_OPERATIONS, SIGN_IN_OPERATIONS } from "./sign-ins";
import { ROLE_OPERATIONS, USER_OPERATIONS } from "./users";

/** The console's client infers its types from this list. */
export const CURRENT_OPERATIONS = [
  ...OWN_OPERATIONS,
  ...SETTINGS_OPERATIONS,
  ...DRAFT_OPERATIONS,
  ...SETUP_LINK_OPERATIONS,
  ...SAML_OPERATIONS,
  ...KEY_OPERATIONS,
  ...IDP_OPERATIONS,
  ...MIGRATION_OPERATIONS,
  ...LOCAL_LOGIN_OPERATIONS,
  ...USER_OPERATIONS,
  ...ROLE_OPERATIONS,
  ...APPLICATION_OPERATIONS,
  ...APPLICATION_TOKEN_OPERATIONS,
  ...PROVISIONING_OPERATIONS,
  ...SIGN_IN_OPERATIONS,
  ...ACCESS_OPERATIONS,
  ...CONFIGURATION_OPERATIONS,
  ...CONSOLE_OPERATIONS,
];

export const OPERATIONS: Operation[] = [
  ...CURRENT_OPERATIONS,
  ...DEPRECATED_OPERATIONS,
  operation("GET /openapi.json", {
    id: "getOpenApiDocument",
    summary: "This document",
    returns: z.object({ openapi: z.string() }).loose(),
    handle: async () => openApiDocument(OPERATIONS),
  }),
];
