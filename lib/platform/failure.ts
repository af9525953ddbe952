import { ApiError, isApiError, lastLineOf } from "./api-error";
import { errorCodes, isOutage, noteIfDiskError, READ_ONLY } from "./outage";
import { runtime } from "./runtime";

/** Logs an unexpected error. An ApiError is not logged, because it is a normal response. */
export function logFailure(error: unknown, requestId?: string): void {
  if (isApiError(error)) return;
  noteIfDiskError(error);
  const { log } = runtime();
  const cause = lastLineOf(error);
  const stack = error instanceof Error ? error.stack?.split("\n").filter((line) => /^\s+at /.test(line)) : undefined;
  if (isOutage(error)) log.error({ requestId, cause }, "the database is unavailable");
  else log.error({ requestId, cause, stack }, "unexpected error");
}

/** Converts any error to one that is safe to show. The cause of an unexpected error goes only to the log. */
export function toApiError(error: unknown, requestId?: string): ApiError {
  if (isApiError(error)) return error;
  logFailure(error, requestId);
  if (isOutage(error)) {
    const reason = errorCodes(error).includes(READ_ONLY) ? ", because the server is read-only" : "";
    return new ApiError("unavailable", `Gatehouse cannot use its database just now${reason}. Try again shortly.`);
  }
  return new ApiError(
    "internal_error",
    `Something went wrong. The server's log has the cause${requestId ? `, under ${requestId}` : ""}.`,
  );
}
