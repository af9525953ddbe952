import { IDP_COLUMNS } from "@/lib/api/csv-columns";
import { operation } from "@/lib/api/operation";
import { deleteIdp } from "@/lib/directory/identity/delete-idp";
import {
  createIdp,
  getIdp,
  idpDescriptionSchema,
  idpEtag,
  idpUpdateSchema,
  listIdps,
  newIdpSchema,
  updateIdp,
} from "@/lib/identity-providers/identity-providers";
import { listCsv } from "@/lib/platform/http/csv";
import { exportQuerySchema, onePage, pageSchema } from "@/lib/platform/paging";
import { idpLockouts, idpLockoutsSchema } from "@/lib/reports/idp-lockouts";

export const IDP_OPERATIONS = [
  operation("GET /identity-providers", {
    id: "listIdentityProviders",
    summary: "List the account's identity providers",
    query: exportQuerySchema.pick({ format: true }),
    returns: pageSchema(idpDescriptionSchema),
    handle: ({ actor }) => listIdps(actor).then(onePage),
    csv: ({ actor }) => listCsv("identity-providers", () => listIdps(actor).then(onePage), IDP_COLUMNS),
  }),
  operation("POST /identity-providers", {
    id: "createIdentityProvider",
    summary: "Add an identity provider",
    body: newIdpSchema,
    returns: idpDescriptionSchema,
    created: true,
    handle: ({ actor, body }) => createIdp(actor, body),
  }),
  operation("GET /identity-providers/{slug}", {
    id: "getIdentityProvider",
    summary: "Read an identity provider, with an ETag",
    returns: idpDescriptionSchema,
    etag: idpEtag,
    handle: ({ actor, params }) => getIdp(actor, params.slug),
  }),
  operation("PUT /identity-providers/{slug}", {
    id: "updateIdentityProvider",
    summary: "Change an identity provider; fields that are left out stay; honours If-Match",
    body: idpUpdateSchema,
    returns: idpDescriptionSchema,
    handle: ({ actor, params, body, ifMatch }) => updateIdp(actor, params.slug, body, ifMatch),
  }),
  operation("DELETE /identity-providers/{slug}", {
    id: "deleteIdentityProvider",
    summary: "Delete an identity provider and its users",
    handle: ({ actor, params }) => deleteIdp(actor, params.slug),
  }),
  operation("GET /identity-providers/{slug}/access", {
    id: "getIdentityProviderAccess",
    summary: "How many users, sessions and tokens depend on it, and who would be locked out without it",
    returns: idpLockoutsSchema,
    handle: ({ actor, params }) => idpLockouts(actor, params.slug),
  }),
];
