import { z } from "zod";
import { operation } from "@/lib/api/operation";
import {
  applicationTokenSchema,
  createApplicationToken,
  listApplicationTokens,
  newApplicationTokenSchema,
  revokeApplicationToken,
} from "@/lib/applications/tokens/manage";
import { onePage, pageSchema } from "@/lib/platform/paging";

const creation = {
  body: newApplicationTokenSchema,
  returns: applicationTokenSchema.extend({ token: z.string() }),
  created: true,
} as const;

export const APPLICATION_TOKEN_OPERATIONS = [
  operation("GET /me/application-tokens", {
    id: "listMyApplicationTokens",
    summary: "List the caller's application tokens",
    anyUser: true,
    returns: pageSchema(applicationTokenSchema),
    handle: ({ actor }) => listApplicationTokens(actor, actor.userId ?? "").then(onePage),
  }),
  operation("POST /me/application-tokens", {
    id: "createMyApplicationToken",
    summary: "Add to the caller's application tokens; the answer has the token, this once",
    anyUser: true,
    ...creation,
    handle: ({ actor, body }) => createApplicationToken(actor, actor.userId ?? "", body),
  }),
  operation("DELETE /me/application-tokens/{id}", {
    id: "revokeMyApplicationToken",
    summary: "Revoke one of the caller's application tokens",
    anyUser: true,
    handle: ({ actor, params }) => revokeApplicationToken(actor, actor.userId ?? "", params.id),
  }),
  operation("GET /users/{id}/application-tokens", {
    id: "listUserApplicationTokens",
    summary: "List a user's application tokens",
    returns: pageSchema(applicationTokenSchema),
    handle: ({ actor, params }) => listApplicationTokens(actor, params.id).then(onePage),
  }),
  operation("POST /users/{id}/application-tokens", {
    id: "createUserApplicationToken",
    summary: "Add to a user's application tokens; the answer has the token, this once",
    ...creation,
    handle: ({ actor, params, body }) => createApplicationToken(actor, params.id, body),
  }),
  operation("DELETE /users/{id}/application-tokens/{tokenId}", {
    id: "revokeUserApplicationToken",
    summary: "Revoke one of a user's application tokens",
    handle: ({ actor, params }) => revokeApplicationToken(actor, params.id, params.tokenId),
  }),
];
