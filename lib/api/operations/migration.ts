import { z } from "zod";
import { type Call, operation } from "@/lib/api/operation";
import { mergeUsers } from "@/lib/directory/migration/merge";
import { listPairs, pairSchema, pairsQuerySchema, pairsSchema, savePairs } from "@/lib/directory/migration/pairs";
import { pairsCsv, readPairs } from "@/lib/directory/migration/pairs-csv";
import {
  cancelMigration,
  cancelQuerySchema,
  migrationPatchSchema,
  newMigrationSchema,
  startMigration,
  updateMigration,
} from "@/lib/directory/migration/transitions";
import { cancelImpact, cancelImpactSchema, finishImpact, finishImpactSchema } from "@/lib/reports/migration/impact";
import type { MigrationReport } from "@/lib/reports/migration/report";
import {
  migrationCsv,
  migrationQuerySchema,
  migrationReport,
  migrationReportSchema,
} from "@/lib/reports/migration/report";

const pairListSchema = z.object({ pairs: z.array(z.object({ from: z.string(), to: z.string() })) });

async function reportWithEtag({ actor, params, responseHeaders }: Call<"slug">): Promise<MigrationReport> {
  const result = await migrationReport(actor, params.slug);
  responseHeaders.set("etag", result.etag);
  return result;
}

export const MIGRATION_OPERATIONS = [
  operation("GET /identity-providers/{slug}/migration", {
    id: "getMigration",
    summary: "How far the migration to this identity provider has come",
    query: migrationQuerySchema,
    returns: migrationReportSchema,
    handle: reportWithEtag,
    csv: ({ actor, params }) => migrationCsv(actor, params.slug),
  }),
  operation("POST /identity-providers/{slug}/migration", {
    id: "beginMigration",
    summary: "Begin to move another's users here, with a rehearsal",
    body: newMigrationSchema,
    returns: migrationReportSchema,
    created: true,
    handle: (call) => startMigration(call.actor, call.params.slug, call.body).then(() => reportWithEtag(call)),
  }),
  operation("PATCH /identity-providers/{slug}/migration", {
    id: "advanceMigration",
    summary: "Go from rehearsal to live or from live to done, or change its options; honours If-Match",
    body: migrationPatchSchema,
    returns: migrationReportSchema,
    handle: (call) =>
      updateMigration(call.actor, call.params.slug, call.body, call.ifMatch).then(() => reportWithEtag(call)),
  }),
  operation("DELETE /identity-providers/{slug}/migration", {
    id: "cancelMigration",
    summary: "Cancel the migration, and give its linked users back to the old IdP; honours If-Match",
    query: cancelQuerySchema,
    handle: ({ actor, params, query, ifMatch }) => cancelMigration(actor, params.slug, query, ifMatch),
  }),
  operation("GET /identity-providers/{slug}/migration/finish-impact", {
    id: "previewMigrationFinish",
    summary: "What finishing the migration would do",
    returns: finishImpactSchema,
    handle: ({ actor, params }) => finishImpact(actor, params.slug),
  }),
  operation("GET /identity-providers/{slug}/migration/cancel-impact", {
    id: "previewMigrationCancel",
    summary: "What cancelling the migration would do",
    returns: cancelImpactSchema,
    handle: ({ actor, params }) => cancelImpact(actor, params.slug),
  }),
  operation("GET /identity-providers/{slug}/migration/pairs", {
    id: "listMigrationPairs",
    summary: "The pairs of a username at the old IdP and one at the new",
    query: pairsQuerySchema,
    returns: pairListSchema,
    handle: ({ actor, params, query }) => listPairs(actor, params.slug, query),
    csv: ({ actor, params, query }) => pairsCsv(actor, params.slug, query),
  }),
  operation("PUT /identity-providers/{slug}/migration/pairs", {
    id: "replaceMigrationPairs",
    summary: "Replace the pairs, which go before matchBy; honours If-Match",
    body: pairsSchema,
    returns: pairListSchema,
    handle: ({ actor, params, body, ifMatch }) => savePairs(actor, params.slug, body, ifMatch),
  }),
  operation("POST /identity-providers/{slug}/migration/read-pairs", {
    id: "readMigrationPairsFile",
    summary: "Read a CSV file with the columns From and To; stores nothing",
    body: "file",
    returns: pairListSchema.extend({ warnings: z.array(z.string()) }),
    handle: ({ actor, params, body }) => readPairs(actor, params.slug, body),
  }),
  operation("POST /identity-providers/{slug}/migration/merge", {
    id: "mergeDuplicateUser",
    summary: "Merge the new IdP's user `to` into the old IdP's user `from`",
    body: pairSchema,
    handle: ({ actor, params, body }) => mergeUsers(actor, params.slug, body),
  }),
];
