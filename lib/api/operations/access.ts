import {
  applicationSignInQuerySchema,
  applicationSignInSchema,
  applicationSignInsCsv,
  listApplicationSignIns,
} from "@/lib/activity/application-sign-ins";
import { operation } from "@/lib/api/operation";
import { pageSchema } from "@/lib/platform/paging";
import {
  accessHistoryCsv,
  historyPageSchema,
  historyQuerySchema,
  listAccessHistory,
} from "@/lib/reports/access-history";
import { explainAccess, explainQuerySchema, explanationSchema } from "@/lib/reports/access-review/explain";
import { accessCsv } from "@/lib/reports/access-review/export";
import { reviewAccess, reviewPageSchema, reviewQuerySchema } from "@/lib/reports/access-review/review";

export const ACCESS_OPERATIONS = [
  operation("GET /access-review", {
    id: "getAccessReview",
    summary: "One row per person and application that they have access to, now or at a past time",
    query: reviewQuerySchema,
    returns: reviewPageSchema,
    handle: ({ actor, query }) => reviewAccess(actor, query),
    csv: ({ actor, query }) => accessCsv(actor, query),
  }),
  operation("GET /access-review/explain", {
    id: "explainAccess",
    summary: "Why a person does or does not have access to an application",
    query: explainQuerySchema,
    returns: explanationSchema,
    handle: ({ actor, query }) => explainAccess(actor, query),
  }),
  operation("GET /access-history", {
    id: "listAccessHistory",
    summary: "List the roles that users have gained and lost, newest first",
    query: historyQuerySchema,
    returns: historyPageSchema,
    handle: ({ actor, query }) => listAccessHistory(actor, query),
    csv: ({ actor, query }) => accessHistoryCsv(actor, query),
  }),
  operation("GET /application-sign-ins", {
    id: "listApplicationSignIns",
    summary: "List who has opened which application, or was refused by it, newest first",
    query: applicationSignInQuerySchema,
    returns: pageSchema(applicationSignInSchema),
    handle: ({ actor, query }) => listApplicationSignIns(actor, query),
    csv: ({ actor, query }) => applicationSignInsCsv(actor, query),
  }),
];
