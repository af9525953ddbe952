import { ApiError } from "./api-error";
import { sha256 } from "./ids";

/** Whether a request with this If-Match header may change something whose ETag is `etag`. Null if that is gone. */
export function matchesEtag(ifMatch: string | null | undefined, etag: string | null): boolean {
  // Proxies that compress a response weaken its ETag.
  const offered = ifMatch?.split(",").map((tag) => tag.trim().replace(/^W\//, ""));
  return !offered || (etag !== null && (offered.includes("*") || offered.includes(etag)));
}

/** For something without a version number: a hash of the fields that a request can change. */
export const etagOfFields = (...fields: unknown[]): string => `"${sha256(JSON.stringify(fields)).slice(0, 22)}"`;

/** Call it under the account's lock, with the ETag of what is stored. */
export function requireEtag(ifMatch: string | null | undefined, etag: string): void {
  if (!matchesEtag(ifMatch, etag))
    throw new ApiError(
      "edit_conflict",
      "Someone else changed this after you loaded it, so nothing was saved. Try again.",
    );
}
