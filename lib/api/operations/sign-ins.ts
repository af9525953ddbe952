import { z } from "zod";
import { listSignIns, signInQuerySchema, signInSchema } from "@/lib/activity/sign-in-log";
import { SIGN_IN_COLUMNS } from "@/lib/api/csv-columns";
import { deprecatedAt, operation } from "@/lib/api/operation";
import { resetImmutableIds, resolutionSchema, resolveConflict } from "@/lib/directory/identity/conflicts";
import { listCsv } from "@/lib/platform/http/csv";
import { pageSchema } from "@/lib/platform/paging";

const resolve = operation("POST /sign-ins/{id}/resolve", {
  id: "resolveConflict",
  summary: "Resolve an immutable ID conflict: say whether this is the same person or a new one",
  body: resolutionSchema,
  handle: ({ actor, params, body }) => resolveConflict(actor, params.id, body),
});

const reset = operation("DELETE /immutable-ids", {
  id: "resetImmutableIds",
  summary: "Reset every SAML user's immutable ID; their next sign-in sets it",
  aboutOneIdp: true,
  returns: z.object({ users: z.number() }),
  handle: ({ actor }) => resetImmutableIds(actor),
});

export const SIGN_IN_OPERATIONS = [
  operation("GET /sign-ins", {
    id: "listSignIns",
    summary: "List sign-in attempts, newest first",
    query: signInQuerySchema,
    returns: pageSchema(signInSchema),
    handle: ({ actor, query }) => listSignIns(actor, query),
    csv: ({ actor, query }) =>
      listCsv("sign-ins", (page) => listSignIns(actor, { ...query, ...page }), SIGN_IN_COLUMNS),
  }),
  resolve,
  reset,
];

export const DEPRECATED_OPERATIONS = [
  deprecatedAt("POST /sign-ins/{id}/settle", resolve),
  deprecatedAt("DELETE /lasting-ids", reset),
];
