import { z } from "zod";
import type { Call, Route } from "@/lib/api/route";
import { MIGRATION_STATES } from "@/lib/database/json-columns";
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
import type { CancelImpact, FinishImpact } from "@/lib/reports/migration/impact";
import { cancelImpact, finishImpact } from "@/lib/reports/migration/impact";
import type { MigrationReport } from "@/lib/reports/migration/report";
import { migrationCsv, migrationQuerySchema, migrationReport } from "@/lib/reports/migration/report";

const [text, amount, flag, texts] = [z.string(), z.number(), z.boolean(), z.array(z.string())];
const withReasons = z.array(z.object({ username: text, reason: text }));
const people = z.object({ count: amount, usernames: texts });
const pairs = z.object({ pairs: z.array(z.object({ from: text, to: text })) });
const duplicateUser = z.object({
  id: text,
  username: text,
  displayName: text.nullable(),
  email: text.nullable(),
  lockedOut: flag,
  roles: texts,
});

const report = z.object({
  etag: text,
  from: text.nullable(),
  matchBy: newMigrationSchema.shape.matchBy,
  state: z.enum(MIGRATION_STATES),
  domainMap: z.record(text, text),
  routeSignIns: flag,
  matched: amount,
  linked: amount,
  unmatched: amount,
  refused: amount,
  untried: amount,
  leftBehind: amount,
  lockedOut: amount,
  newUsers: amount,
  pairs: amount,
  duplicates: z.array(z.object({ username: text, probably: text })),
  roleChanges: z.array(z.object({ username: text, gains: texts, loses: texts })),
  people: z.object({
    matched: texts,
    linked: texts,
    ready: texts,
    unmatched: withReasons,
    refused: withReasons,
    noMatch: withReasons,
    newUsers: texts,
    withoutGroups: texts,
    unknownInPairs: texts,
    lockedOut: withReasons,
    untried: texts,
    leftBehind: texts,
    duplicates: z.array(z.object({ user: duplicateUser, probably: duplicateUser, evidence: text })),
  }),
  link: text,
}) satisfies z.ZodType<MigrationReport>;

const ending = z.object({
  etag: text,
  linked: amount,
  sessions: amount,
  applicationTokens: amount,
  endsOwnSession: flag,
  disabled: people,
  remainingIdpIsOff: flag,
});

const ofFinish = ending.extend({
  leftBehind: people,
  duplicates: amount,
  domains: texts,
}) satisfies z.ZodType<FinishImpact>;

const ofCancel = ending.extend({
  renamed: people,
  staying: amount,
  routing: z.object({ domains: texts, hidesNew: flag, showsOld: flag, remainingDomains: texts }),
}) satisfies z.ZodType<CancelImpact>;

async function reportWithEtag({ actor, params, response }: Call): Promise<MigrationReport> {
  const result = await migrationReport(actor, params.id);
  response.set("etag", result.etag);
  return result;
}

const path = "/identity-providers/{slug}/migration";

export const MIGRATION_ROUTES: Route[] = [
  {
    operationId: "getMigration",
    method: "GET",
    path,
    summary: "How far the migration to this identity provider has come",
    query: migrationQuerySchema,
    returns: report,
    csv: true,
    handle: (call) => (call.query.format === "csv" ? migrationCsv(call.actor, call.params.id) : reportWithEtag(call)),
  },
  {
    operationId: "beginMigration",
    method: "POST",
    path,
    summary: "Begin to move another's users here, with a rehearsal",
    body: newMigrationSchema,
    returns: report,
    created: true,
    handle: (call) => startMigration(call.actor, call.params.id, call.body).then(() => reportWithEtag(call)),
  },
  {
    operationId: "advanceMigration",
    method: "PATCH",
    path,
    summary: "Go from rehearsal to live or from live to done, or change its options; honours If-Match",
    body: migrationPatchSchema,
    returns: report,
    handle: (call) =>
      updateMigration(call.actor, call.params.id, call.body, call.request.get("if-match")).then(() =>
        reportWithEtag(call),
      ),
  },
  {
    operationId: "cancelMigration",
    method: "DELETE",
    path,
    summary: "Cancel the migration, and give its linked users back to the old IdP; honours If-Match",
    query: cancelQuerySchema,
    handle: ({ actor, params, query, request }) => cancelMigration(actor, params.id, query, request.get("if-match")),
  },
  {
    operationId: "previewMigrationFinish",
    method: "GET",
    path: `${path}/finish-impact`,
    summary: "What finishing the migration would do",
    returns: ofFinish,
    handle: ({ actor, params }) => finishImpact(actor, params.id),
  },
  {
    operationId: "previewMigrationCancel",
    method: "GET",
    path: `${path}/cancel-impact`,
    summary: "What cancelling the migration would do",
    returns: ofCancel,
    handle: ({ actor, params }) => cancelImpact(actor, params.id),
  },
  {
    operationId: "listMigrationPairs",
    method: "GET",
    path: `${path}/pairs`,
    summary: "The pairs of a username at the old IdP and one at the new",
    query: pairsQuerySchema,
    returns: pairs,
    csv: true,
    handle: ({ actor, params, query }) => (query.format === "csv" ? pairsCsv : listPairs)(actor, params.id, query),
  },
  {
    operationId: "replaceMigrationPairs",
    method: "PUT",
    path: `${path}/pairs`,
    summary: "Replace the pairs, which go before matchBy; honours If-Match",
    body: pairsSchema,
    returns: pairs,
    handle: ({ actor, params, body, request }) => savePairs(actor, params.id, body, request.get("if-match")),
  },
  {
    operationId: "readMigrationPairsFile",
    method: "POST",
    path: `${path}/read-pairs`,
    summary: "Read a CSV file with the columns From and To; stores nothing",
    body: "file",
    returns: pairs.extend({ warnings: texts }),
    handle: ({ actor, params, bytes }) => readPairs(actor, params.id, bytes),
  },
  {
    operationId: "mergeDuplicateUser",
    method: "POST",
    path: `${path}/merge`,
    summary: "Merge the new IdP's user `to` into the old IdP's user `from`",
    body: pairSchema,
    handle: ({ actor, params, body }) => mergeUsers(actor, params.id, body),
  },
];
