import { REQUEST_ID_HEADER } from "@/lib/core/caller";
import type { Problem } from "@/lib/core/problem";
import { toProblem } from "@/lib/db/failure";
import { problemPage } from "./plain-page";
import { problemReply } from "./problem-document";
import { type Reply, toResponse } from "./reply";

export type Handler = (request: Request) => Promise<Response>;

/** Next.js would answer any error with an empty 500. */
function explaining(handler: Handler, explain: (problem: Problem) => Reply): Handler {
  return (request) =>
    handler(request).catch((error: unknown) =>
      toResponse(explain(toProblem(error, request.headers.get(REQUEST_ID_HEADER) ?? undefined))),
    );
}

/** A route handler for browsers: a failure becomes a page. */
export const pageRoute = (handler: Handler): Handler => explaining(handler, problemPage);

/** A route handler for programs: a failure becomes a problem document. */
export const jsonRoute = (handler: Handler): Handler => explaining(handler, problemReply);
