// The visitor's request, as a proxy describes it to the session check.
import { STRIPPED_HEADERS } from "@/lib/proxies/headers";

/** By name in small letters. */
export type Forwarded = Record<string, string | string[] | undefined>;

export const headerIn = (headers: Forwarded, name: string): string | undefined => headers[name]?.toString();

/** Caddy and Traefik send the parts, unless they are configured to send the whole. It is checked as `next` is. */
export function forwardedUrl(headers: Forwarded): string | null {
  const [scheme, host, uri] = ["proto", "host", "uri"].map((part) => headerIn(headers, `x-forwarded-${part}`));
  const url =
    headerIn(headers, "x-original-url") ?? (uri && host ? `${scheme ?? "https"}://${host}${uri}` : (uri ?? null));
  return url && Buffer.from(url, "latin1").toString();
}

export interface Visit {
  host: string;
  /** The path and query, exactly as the visitor sent them. */
  target: string;
  /** What a rule of the site has made of them, where the proxy says. */
  rewritten: string | null;
}

/** Not by URL's parser, which would tidy the path into one that the application never sees. */
export function visitOf(headers: Forwarded): Visit | null {
  const [whole, uri] = [headerIn(headers, "x-original-url"), headerIn(headers, "x-forwarded-uri")];
  const [, host = "", target] = whole
    ? (/^\w+:\/\/([^/]*)(\/.*)$/s.exec(whole) ?? [])
    : [null, headerIn(headers, "x-forwarded-host"), uri];
  return target?.startsWith("/") ? { host, target, rewritten: uri && uri !== target ? uri : null } : null;
}

/** Over plain HTTP, browsers send no Sec-Fetch headers, so there Accept has to tell. */
export function isNavigation(headers: Forwarded): boolean {
  if (headers["sec-fetch-mode"] === "navigate") return true;
  if (headers["sec-fetch-dest"] || headers["x-requested-with"]) return false;
  return headerIn(headers, "accept")?.includes("text/html") ?? false;
}

/** Some frameworks let a request name its own method, which would make a preflight of anything. */
export function isPreflight(headers: Forwarded, target: string): boolean {
  if (headers["x-forwarded-method"] !== "OPTIONS" || !headers.origin || !headers["access-control-request-method"])
    return false;
  const overrides = Object.keys(headers).some((name) => /^x.(http.)?method/.test(name));
  const query = new URLSearchParams(target.slice(target.indexOf("?") + 1));
  return !overrides && !headers["content-type"] && !query.has("_method");
}

const LOOK_ALIKE =
  /^(remote.(user|name|email|account|provider|roles)|x.forwarded.(for|host|proto)|x.(original|rewrite).url)$/;
const DROPPED = new Set(STRIPPED_HEADERS.map((name) => name.toLowerCase()));

/** A spelling of a trusted header that the proxy's text does not drop, and that PHP or CGI would read as the real one. */
export function lookAlikeHeader(headers: Forwarded): string | undefined {
  return Object.keys(headers).find((name) => LOOK_ALIKE.test(name) && /[^a-z-]/.test(name) && !DROPPED.has(name));
}
