import { z } from "zod";
import { listQuerySchema } from "@/lib/core/paging";
import { provisioningSchema, readProvisioning, saveProvisioning } from "@/lib/scim/provisioning";
import { listRequests, type ScimRequest } from "@/lib/scim/requests";
import { followRename, type ProvisioningStatus, provisioningStatus } from "@/lib/scim/status";
import { createScimToken, listScimTokens, newScimTokenSchema, revokeScimToken } from "@/lib/scim/tokens";
import type { Route } from "./route";
import * as shape from "./shapes";

const [text, amount] = [z.string(), z.number()];
const token = shape.token.omit({ username: true, expiresAt: true });

const status = z.object({
  users: amount,
  inactive: amount,
  groups: amount,
  unmanaged: amount,
  mismatch: text.nullable(),
  renamedGroups: z.array(z.object({ id: text, from: text, to: text })),
}) satisfies z.ZodType<ProvisioningStatus>;

const request = z.object({
  id: text,
  at: text,
  client: text,
  method: text,
  path: text,
  status: amount,
  outcome: text,
}) satisfies z.ZodType<ScimRequest>;

export const PROVISIONING_ROUTES: Route[] = [
  {
    method: "GET",
    path: "/provisioning",
    summary: "The SCIM URL, and which SCIM field equals the SAML username",
    returns: provisioningSchema,
    handle: ({ actor }) => readProvisioning(actor),
  },
  {
    method: "PUT",
    path: "/provisioning",
    summary: "Set matchBy; provisioned users who have not signed in are renamed to fit",
    body: provisioningSchema,
    returns: provisioningSchema,
    handle: ({ actor, body }) => saveProvisioning(actor, body),
  },
  {
    method: "GET",
    path: "/provisioning/status",
    summary: "Counts, names that do not line up, and mapped groups that were renamed",
    returns: status,
    handle: ({ actor }) => provisioningStatus(actor),
  },
  {
    method: "GET",
    path: "/provisioning/requests",
    summary: "Recent SCIM changes and refusals, newest first",
    query: listQuerySchema,
    returns: shape.page(request),
    handle: ({ actor, query }) => listRequests(actor, query),
  },
  {
    method: "POST",
    path: "/provisioning/groups/{id}/follow",
    summary: "Give a renamed group's mapping its new name",
    handle: ({ actor, params }) => followRename(actor, params.id),
  },
  {
    method: "GET",
    path: "/provisioning/tokens",
    summary: "List the tokens that open SCIM",
    returns: shape.page(token),
    handle: async ({ actor }) => ({ items: await listScimTokens(actor), next: null }),
  },
  {
    method: "POST",
    path: "/provisioning/tokens",
    summary: "Create a token that opens SCIM and nothing else; it is given this once",
    body: newScimTokenSchema,
    returns: token.extend({ token: text }),
    created: true,
    handle: ({ actor, body }) => createScimToken(actor, body),
  },
  {
    method: "DELETE",
    path: "/provisioning/tokens/{id}",
    summary: "Revoke a SCIM token",
    handle: ({ actor, params }) => revokeScimToken(actor, params.id),
  },
];
