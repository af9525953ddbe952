/** Whether a request with this If-Match header may change something whose ETag is `etag`. Null if that is gone. */
export function matchesEtag(ifMatch: string | null | undefined, etag: string | null): boolean {
  // Proxies that compress a response weaken its ETag.
  const offered = ifMatch?.split(",").map((tag) => tag.trim().replace(/^W\//, ""));
  return !offered || (etag !== null && (offered.includes("*") || offered.includes(etag)));
}
