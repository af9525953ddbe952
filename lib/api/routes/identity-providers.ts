import { z } from "zod";
import type { Route } from "@/lib/api/route";
import * as shape from "@/lib/api/shapes";
import { deleteIdp } from "@/lib/directory/identity/delete-idp";
import {
  createIdp,
  getIdp,
  idpAccess,
  idpUpdateSchema,
  listIdps,
  newIdpSchema,
  updateIdp,
} from "@/lib/identity-providers/identity-providers";
import { samlSchema } from "@/lib/saml/settings";

const [text, amount, texts] = [z.string(), z.number(), z.array(z.string())];

const idp = z.object({
  slug: text,
  name: text,
  enabled: z.boolean(),
  hidden: z.boolean(),
  domains: texts,
  shareLocalRoles: z.boolean(),
  saml: samlSchema.nullable(),
  acsUrl: text,
  entityId: text,
  metadataUrl: text,
});

export const IDP_ROUTES: Route[] = [
  {
    operationId: "listIdentityProviders",
    method: "GET",
    path: "/identity-providers",
    summary: "List the account's identity providers",
    returns: shape.page(idp),
    handle: async ({ actor }) => ({ items: await listIdps(actor), next: null }),
  },
  {
    operationId: "createIdentityProvider",
    method: "POST",
    path: "/identity-providers",
    summary: "Add an identity provider",
    body: newIdpSchema,
    returns: idp,
    created: true,
    handle: ({ actor, body }) => createIdp(actor, body),
  },
  {
    operationId: "getIdentityProvider",
    method: "GET",
    path: "/identity-providers/{slug}",
    summary: "Read an identity provider",
    returns: idp,
    handle: ({ actor, params }) => getIdp(actor, params.id),
  },
  {
    operationId: "updateIdentityProvider",
    method: "PUT",
    path: "/identity-providers/{slug}",
    summary: "Change an identity provider; fields that are left out stay",
    body: idpUpdateSchema,
    returns: idp,
    handle: ({ actor, params, body }) => updateIdp(actor, params.id, body),
  },
  {
    operationId: "deleteIdentityProvider",
    method: "DELETE",
    path: "/identity-providers/{slug}",
    summary: "Delete an identity provider and its users",
    handle: ({ actor, params }) => deleteIdp(actor, params.id),
  },
  {
    operationId: "getIdentityProviderAccess",
    method: "GET",
    path: "/identity-providers/{slug}/access",
    summary: "How many users, sessions and tokens depend on it",
    returns: z.object({
      users: amount,
      sessions: amount,
      apiTokens: amount,
      applicationTokens: amount,
      scimTokens: amount,
    }),
    handle: ({ actor, params }) => idpAccess(actor, params.id),
  },
];
