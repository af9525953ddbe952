import type { ApiError } from "@/lib/platform/api-error";
import { REQUEST_ID_HEADER } from "@/lib/platform/caller";
import { toApiError } from "@/lib/platform/failure";
import { errorPage } from "./plain-page";
import { problemReply } from "./problem-document";
import { type Reply, toResponse } from "./reply";
import { callerOf } from "./request";

export type Handler = (request: Request) => Promise<Response>;

/** Turns a thrown error into a response that explains it. Next.js would send an empty 500. */
function withErrorResponse(handler: Handler, explain: (error: ApiError, request: Request) => Reply): Handler {
  return (request) =>
    handler(request).catch((error: unknown) =>
      toResponse(explain(toApiError(error, request.headers.get(REQUEST_ID_HEADER) ?? undefined), request)),
    );
}

/** A route handler for browsers: a failure becomes a page. */
export const pageRoute = (handler: Handler): Handler =>
  withErrorResponse(handler, (error, { headers }) => errorPage(error, callerOf(headers).language));

/** A route handler for programs: a failure becomes a problem document. */
export const jsonRoute = (handler: Handler): Handler => withErrorResponse(handler, problemReply);
