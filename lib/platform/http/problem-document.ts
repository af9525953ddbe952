import { STATUS_CODES } from "node:http";
import { type ApiError, ERROR_STATUS } from "@/lib/platform/api-error";
import type { Reply } from "./reply";

export const RETRY_AFTER = { "retry-after": "2" };

/** An RFC 9457 problem document. */
export function problemReply({ code, message, errors, extensions }: ApiError): Reply {
  const status = ERROR_STATUS[code];
  return {
    status,
    headers: {
      "content-type": "application/problem+json",
      ...(code === "unauthenticated" && { "www-authenticate": "Bearer" }),
      ...(typeof extensions.allow === "string" && { allow: extensions.allow }),
      ...(code === "unavailable" && RETRY_AFTER),
    },
    body: JSON.stringify({
      type: "about:blank",
      title: STATUS_CODES[status],
      status,
      code,
      detail: message,
      errors,
      ...extensions,
    }),
  };
}
