import { z } from "zod";
import type { Call, Route } from "@/lib/api/route";
import * as shape from "@/lib/api/shapes";
import { MIGRATION_STATES } from "@/lib/database/json-columns";
import { deleteIdp } from "@/lib/directory/identity/delete-idp";
import {
  cancelMigration,
  migrationPatchSchema,
  newMigrationSchema,
  startMigration,
  updateMigration,
} from "@/lib/directory/migration/transitions";
import {
  createIdp,
  getIdp,
  idpAccess,
  idpUpdateSchema,
  listIdps,
  newIdpSchema,
  updateIdp,
} from "@/lib/identity-providers/identity-providers";
import type { MigrationReport } from "@/lib/reports/migration";
import { migrationReport } from "@/lib/reports/migration";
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

const migration = z.object({
  from: text.nullable(),
  matchBy: newMigrationSchema.shape.matchBy,
  state: z.enum(MIGRATION_STATES),
  etag: text,
  matched: amount,
  unmatched: amount,
  untried: amount,
  leftBehind: amount,
  roleChanges: z.array(z.object({ username: text, gains: texts, loses: texts })),
  people: z.object({
    matched: texts,
    unmatched: z.array(z.object({ username: text, reason: text })),
    untried: texts,
    leftBehind: texts,
  }),
  link: text,
}) satisfies z.ZodType<MigrationReport>;

async function reportWithEtag({ actor, params, response }: Call): Promise<MigrationReport> {
  const report = await migrationReport(actor, params.id);
  response.set("etag", report.etag);
  return report;
}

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
  {
    operationId: "getMigration",
    method: "GET",
    path: "/identity-providers/{slug}/migration",
    summary: "How far the migration to this identity provider has come",
    returns: migration,
    handle: reportWithEtag,
  },
  {
    operationId: "beginMigration",
    method: "POST",
    path: "/identity-providers/{slug}/migration",
    summary: "Begin to move another's users here, with a rehearsal",
    body: newMigrationSchema,
    returns: migration,
    created: true,
    handle: (call) => startMigration(call.actor, call.params.id, call.body).then(() => reportWithEtag(call)),
  },
  {
    operationId: "advanceMigration",
    method: "PATCH",
    path: "/identity-providers/{slug}/migration",
    summary: "Go from rehearsal to live, or from live to done; honours If-Match",
    body: migrationPatchSchema,
    returns: migration,
    handle: (call) =>
      updateMigration(call.actor, call.params.id, call.body, call.request.get("if-match")).then(() =>
        reportWithEtag(call),
      ),
  },
  {
    operationId: "cancelMigration",
    method: "DELETE",
    path: "/identity-providers/{slug}/migration",
    summary: "Cancel the migration, and remove its links; honours If-Match",
    handle: ({ actor, params, request }) => cancelMigration(actor, params.id, request.get("if-match")),
  },
];
