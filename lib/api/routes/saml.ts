import { z } from "zod";
import { deleteKey, keyInputSchema, listKeys, replaceKey } from "@/lib/accounts/keys";
import type { Route } from "@/lib/api/route";
import * as shape from "@/lib/api/shapes";
import { readHealth } from "@/lib/identity-providers/health";
import { listVersions, readVersion, restoreVersion } from "@/lib/identity-providers/history";
import { mappingsCsv, readMappings, readMappingsQuerySchema } from "@/lib/identity-providers/mappings-csv";
import * as metadata from "@/lib/identity-providers/metadata";
import { readSettings, saveSettings, type VersionedSettings } from "@/lib/identity-providers/settings";
import { describeCertificates, samlStatus } from "@/lib/identity-providers/status";
import { exportQuerySchema } from "@/lib/platform/paging";
import { parse } from "@/lib/platform/validate";
import { previewImpact } from "@/lib/reports/impact";
import { countMatches, matchQuerySchema, seenGroups } from "@/lib/reports/seen-groups";
import { simulateSettings, simulateVersion } from "@/lib/reports/simulation";
import { MATCH_KINDS } from "@/lib/role-mapping/policy";
import { METADATA_LIMITS } from "@/lib/saml/definitions/limits";
import { settingsSchema } from "@/lib/saml/settings";
import { inspect, inspectSchema } from "@/lib/sign-in/saml/report";
import { beginTest, dismissTests, newTestSchema, readTest } from "@/lib/sign-in/saml/test-sign-in";

const mapping = z.object({ group: z.string(), roles: z.array(z.string()), match: z.enum(MATCH_KINDS).optional() });
const saveQuerySchema = z.object({ endSessions: z.stringbool().default(false) });

function withEtag({ settings, etag }: VersionedSettings, response: Headers): unknown {
  response.set("etag", etag);
  return settings;
}

export const SETTINGS_ROUTES: Route[] = [
  {
    operationId: "getSettings",
    method: "GET",
    path: "/authentication",
    summary: "Read the settings, with an ETag",
    returns: settingsSchema,
    handle: async ({ actor, response }) => withEtag(await readSettings(actor), response),
  },
  {
    operationId: "replaceSettings",
    method: "PUT",
    path: "/authentication",
    summary: "Replace the settings; honours If-Match",
    query: saveQuerySchema,
    body: settingsSchema,
    returns: settingsSchema,
    handle: async ({ actor, body, query, request, response }) =>
      withEtag(
        await saveSettings(actor, body, { ifMatch: request.get("if-match"), ...parse(saveQuerySchema, query) }),
        response,
      ),
  },
  {
    operationId: "getSamlStatus",
    method: "GET",
    path: "/authentication/status",
    summary: "Our URLs, the remembered Issuer, certificate details and warnings",
    returns: shape.status,
    handle: ({ actor }) => samlStatus(actor),
  },
  {
    operationId: "previewRoleChanges",
    method: "POST",
    path: "/authentication/impact",
    summary: "Who would gain and lose which role under these settings",
    body: settingsSchema,
    returns: shape.impact,
    handle: ({ actor, body }) => previewImpact(actor, body),
  },
  {
    operationId: "getSamlHealth",
    method: "GET",
    path: "/authentication/health",
    summary: "Whether SAML sign-in works, going by real sign-ins",
    returns: shape.health,
    handle: ({ actor }) => readHealth(actor),
  },
  {
    operationId: "replaySettings",
    method: "POST",
    path: "/authentication/replay",
    summary: "Who would be refused, renamed, or gain or lose a role under these settings; stores nothing",
    body: settingsSchema,
    returns: shape.simulation,
    handle: ({ actor, body }) => simulateSettings(actor, body),
  },
  {
    operationId: "replaySettingsVersion",
    method: "POST",
    path: "/authentication/history/{version}/replay",
    summary: "The same for restoring a version",
    returns: shape.simulation,
    handle: ({ actor, params }) => simulateVersion(actor, params.id),
  },
  {
    operationId: "listSeenGroups",
    method: "GET",
    path: "/authentication/groups",
    summary: "The groups that people carried at their last sign-in",
    returns: shape.page(shape.seenGroup),
    handle: async ({ actor }) => ({ items: await seenGroups(actor), next: null }),
  },
  {
    operationId: "countMappingMatches",
    method: "GET",
    path: "/authentication/matches",
    summary: "How many people a mapping would match",
    query: matchQuerySchema,
    returns: z.object({ people: z.number() }),
    handle: ({ actor, query }) => countMatches(actor, query),
  },
  {
    operationId: "listSettingsVersions",
    method: "GET",
    path: "/authentication/history",
    summary: "The saved versions, newest first, with what each changed",
    returns: shape.page(
      shape.auditEntry.pick({ at: true, actor: true, before: true, after: true }).extend({ version: z.number() }),
    ),
    handle: async ({ actor }) => ({ items: await listVersions(actor), next: null }),
  },
  {
    operationId: "getSettingsVersion",
    method: "GET",
    path: "/authentication/history/{version}",
    summary: "The settings that restoring a version would save",
    returns: settingsSchema,
    handle: ({ actor, params }) => readVersion(actor, params.id),
  },
  {
    operationId: "restoreSettingsVersion",
    method: "POST",
    path: "/authentication/history/{version}/restore",
    summary: "Save a version as the newest; honours If-Match",
    query: saveQuerySchema,
    returns: settingsSchema,
    handle: async ({ actor, params, query, request, response }) =>
      withEtag(
        await restoreVersion(actor, params.id, { ifMatch: request.get("if-match"), ...parse(saveQuerySchema, query) }),
        response,
      ),
  },
  {
    operationId: "listMappings",
    method: "GET",
    path: "/authentication/mappings",
    summary: "The saved mappings",
    query: exportQuerySchema.pick({ format: true }),
    returns: shape.page(mapping),
    csv: true,
    handle: async ({ actor, query }) =>
      query.format === "csv"
        ? mappingsCsv(actor)
        : { items: (await readSettings(actor)).settings.saml?.mappings ?? [], next: null },
  },
  {
    operationId: "readMappingsFile",
    method: "POST",
    path: "/authentication/read-mappings",
    summary: "Read a CSV file with the columns Group and Roles; stores nothing",
    query: readMappingsQuerySchema,
    body: "file",
    returns: z.object({ mappings: z.array(mapping), warnings: z.array(z.string()) }),
    handle: ({ actor, bytes, query }) => readMappings(actor, bytes, query),
  },
];

export const SAML_ROUTES: Route[] = [
  {
    operationId: "readIdpMetadata",
    method: "POST",
    path: "/saml/read-metadata",
    summary: "Read an IdP's metadata file; stores nothing",
    query: metadata.entityChoiceSchema,
    body: "file",
    ifTooLarge: METADATA_LIMITS.fix,
    returns: shape.metadata,
    handle: ({ actor, bytes, query }) => metadata.readMetadata(actor, bytes, query),
  },
  {
    operationId: "fetchIdpMetadata",
    method: "POST",
    path: "/saml/fetch-metadata",
    summary: "Read an IdP's metadata from a URL; stores nothing",
    body: metadata.metadataUrlSchema,
    returns: shape.metadata,
    handle: ({ actor, body }) => metadata.readMetadataAt(actor, body),
  },
  {
    operationId: "refreshIdpMetadata",
    method: "POST",
    path: "/saml/refresh-metadata",
    summary: "Refresh the certificates from the stored metadataUrl now",
    returns: shape.status,
    handle: ({ actor }) => metadata.refreshCertificates(actor).then(() => samlStatus(actor)),
  },
  {
    operationId: "readCertificates",
    method: "POST",
    path: "/saml/read-certificates",
    summary: "Read a certificate file in any usual form; stores nothing",
    body: "file",
    returns: shape.page(shape.listedCertificate),
    handle: async ({ actor, bytes }) => ({ items: describeCertificates(actor, bytes), next: null }),
  },
  {
    operationId: "inspectSamlResponse",
    method: "POST",
    path: "/saml/inspect",
    summary: "Validate a response as the ACS would; stores nothing",
    body: inspectSchema,
    returns: shape.report,
    handle: ({ actor, body }) => inspect(actor, body),
  },
  {
    operationId: "beginTestSignIn",
    method: "POST",
    path: "/saml/tests",
    summary: "Begin a test sign-in; open its url in the same administrator's browser",
    body: newTestSchema,
    returns: z.object({ id: z.string(), url: z.string() }),
    created: true,
    handle: ({ actor, body }) => beginTest(actor, body),
  },
  {
    operationId: "getTestSignIn",
    method: "GET",
    path: "/saml/tests/{id}",
    summary: "Read one's own test sign-in",
    adminOnly: true,
    returns: z.object({ id: z.string(), report: shape.report.nullable() }),
    handle: ({ actor, params }) => readTest(actor, params.id),
  },
  {
    operationId: "deleteTestSignIns",
    method: "DELETE",
    path: "/saml/tests",
    summary: "Forget the results of one's own test sign-ins",
    handle: ({ actor }) => dismissTests(actor),
  },
  {
    operationId: "listKeys",
    method: "GET",
    path: "/keys",
    summary: "List our own certificates",
    returns: shape.page(shape.key),
    handle: async ({ actor }) => ({ items: await listKeys(actor), next: null }),
  },
  {
    operationId: "replaceKey",
    method: "POST",
    path: "/keys",
    summary: "Replace one of our keys; an old encryption key still decrypts",
    body: keyInputSchema,
    returns: shape.key,
    created: true,
    handle: ({ actor, body }) => replaceKey(actor, body),
  },
  {
    operationId: "deleteKey",
    method: "DELETE",
    path: "/keys/{id}",
    summary: "Delete a replaced encryption key",
    handle: ({ actor, params }) => deleteKey(actor, params.id),
  },
];
