import { z } from "zod";
import { logQuerySchema } from "@/lib/activity/log-query";
import { VERSION_COLUMNS } from "@/lib/api/csv-columns";
import { aboutOneIdp, operation, withEtag } from "@/lib/api/operation";
import { saveOrPublish } from "@/lib/identity-providers/drafts/drafts";
import { healthSchema, readHealth } from "@/lib/identity-providers/health";
import {
  listVersions,
  restoreQuerySchema,
  restoreVersion,
  settingsToRestore,
  versionSchema,
} from "@/lib/identity-providers/history";
import { readMappingsQuerySchema } from "@/lib/identity-providers/mapping-columns";
import { mappingsCsv, readMappings } from "@/lib/identity-providers/mappings-csv";
import { readSettings } from "@/lib/identity-providers/settings";
import { samlStatus, samlStatusSchema } from "@/lib/identity-providers/status";
import { listCsv } from "@/lib/platform/http/csv";
import { exportQuerySchema, onePage, pageSchema } from "@/lib/platform/paging";
import { line } from "@/lib/platform/validate";
import { impactSchema, previewImpact } from "@/lib/reports/impact";
import { readRecovery, recoverySchema } from "@/lib/reports/recovery/report";
import { countMatches, matchQuerySchema, seenGroupSchema, seenGroups } from "@/lib/reports/seen-groups";
import { simulateSettings, simulateVersion, simulationSchema } from "@/lib/reports/simulation";
import { mappingSchema } from "@/lib/role-mapping/schemas";
import { settingsSchema, storedSettingsSchema } from "@/lib/saml/settings";

const saveQuerySchema = z.object({ endSessions: z.stringbool().default(false) });

export const SETTINGS_OPERATIONS = aboutOneIdp([
  operation("GET /authentication", {
    id: "getSettings",
    summary: "Read the settings, with an ETag",
    returns: storedSettingsSchema,
    handle: async ({ actor, responseHeaders }) => withEtag(await readSettings(actor), responseHeaders),
  }),
  operation("PUT /authentication", {
    id: "replaceSettings",
    summary: "Replace the settings; honours If-Match, and publishes the draft whose ETag is in `draft`",
    query: saveQuerySchema.extend({ draft: line(100).optional() }),
    body: settingsSchema,
    returns: storedSettingsSchema,
    handle: async ({ actor, body, query, ifMatch, responseHeaders }) =>
      withEtag(await saveOrPublish(actor, body, { ifMatch, ...query }), responseHeaders),
  }),
  operation("GET /authentication/status", {
    id: "getSamlStatus",
    summary: "Our URLs, the remembered Issuer, certificate details and warnings",
    returns: samlStatusSchema,
    handle: ({ actor }) => samlStatus(actor),
  }),
  operation("POST /authentication/impact", {
    id: "previewRoleChanges",
    summary: "Who would gain and lose which role under these settings",
    body: settingsSchema,
    returns: impactSchema,
    handle: ({ actor, body }) => previewImpact(actor, body),
  }),
  operation("GET /authentication/health", {
    id: "getSamlHealth",
    summary: "Whether SAML sign-in works, going by real sign-ins",
    returns: healthSchema,
    handle: ({ actor }) => readHealth(actor),
  }),
  operation("GET /authentication/recovery", {
    id: "getSamlRecovery",
    summary: "Why people are being refused, which side has changed, and what would fix it",
    returns: recoverySchema,
    handle: ({ actor }) => readRecovery(actor),
  }),
  operation("POST /authentication/replay", {
    id: "replaySettings",
    summary:
      "Who would be refused, renamed, or gain or lose a role under these settings; stores nothing, and honours If-Match",
    body: settingsSchema,
    returns: simulationSchema,
    handle: ({ actor, body, ifMatch }) => simulateSettings(actor, body, ifMatch),
  }),
  operation("POST /authentication/history/{version}/replay", {
    id: "replaySettingsVersion",
    summary: "The same for restoring a version",
    query: restoreQuerySchema,
    returns: simulationSchema,
    handle: ({ actor, params, query }) => simulateVersion(actor, params.version, query),
  }),
  operation("GET /authentication/groups", {
    id: "listSeenGroups",
    summary: "The groups that people carried at their last sign-in",
    returns: pageSchema(seenGroupSchema),
    handle: ({ actor }) => seenGroups(actor).then(onePage),
  }),
  operation("GET /authentication/matches", {
    id: "countMappingMatches",
    summary: "How many people a mapping would match",
    query: matchQuerySchema,
    returns: z.object({ people: z.number() }),
    handle: ({ actor, query }) => countMatches(actor, query),
  }),
  operation("GET /authentication/history", {
    id: "listSettingsVersions",
    summary: "The saved versions, newest first, with what each changed",
    query: logQuerySchema.pick({ from: true, to: true, format: true }),
    returns: pageSchema(versionSchema),
    handle: ({ actor, query }) => listVersions(actor, query).then(onePage),
    csv: ({ actor, query }) => listCsv("history", () => listVersions(actor, query).then(onePage), VERSION_COLUMNS),
  }),
  operation("GET /authentication/history/{version}", {
    id: "getSettingsVersion",
    summary: "The settings that restoring a version would save",
    query: restoreQuerySchema,
    returns: storedSettingsSchema,
    handle: ({ actor, params, query }) => settingsToRestore(actor, params.version, query),
  }),
  operation("POST /authentication/history/{version}/restore", {
    id: "restoreSettingsVersion",
    summary: "Save a version, or only some of its settings, as the newest; honours If-Match",
    query: saveQuerySchema.extend(restoreQuerySchema.shape),
    returns: storedSettingsSchema,
    handle: async ({ actor, params, query, ifMatch, responseHeaders }) =>
      withEtag(await restoreVersion(actor, params.version, { ifMatch, ...query }), responseHeaders),
  }),
  operation("GET /authentication/mappings", {
    id: "listMappings",
    summary: "The saved mappings",
    query: exportQuerySchema.pick({ format: true }),
    returns: pageSchema(mappingSchema),
    handle: async ({ actor }) => onePage((await readSettings(actor)).settings.saml?.mappings ?? []),
    csv: ({ actor }) => mappingsCsv(actor),
  }),
  operation("POST /authentication/read-mappings", {
    id: "readMappingsFile",
    summary: "Read a CSV file with the columns Group, Roles and Label, or with chosen ones; stores nothing",
    query: readMappingsQuerySchema,
    body: "file",
    returns: z.object({ mappings: z.array(mappingSchema), warnings: z.array(z.string()) }),
    handle: ({ actor, body, query }) => readMappings(actor, body, query),
  }),
]);
