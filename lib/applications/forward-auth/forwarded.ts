// Reads the original request from the headers of a proxy's forward auth request.
import { STRIPPED_HEADERS, TOKEN_HEADER } from "@/lib/applications/proxy-config/headers";

/** Request headers, by lower-case name. */
export type Forwarded = Record<string, string | string[] | undefined>;

export const headerIn = (headers: Forwarded, name: string): string | undefined => headers[name]?.toString();

const TOKEN_HEADER_KEY = TOKEN_HEADER.toLowerCase();

/** The value of Gatehouse-Token. Any value counts, because a mistyped token is still a secret. */
export const tokenHeaderIn = (headers: Forwarded): string | undefined =>
  headerIn(headers, TOKEN_HEADER_KEY) || undefined;

/** The original URL, whole from X-Original-URL or in parts from X-Forwarded-*. Validate it with `allowedReturnUrl`. */
export function forwardedUrl(headers: Forwarded): string | null {
  const [scheme, host, uri] = ["proto", "host", "uri"].map((part) => headerIn(headers, `x-forwarded-${part}`));
  const url =
    headerIn(headers, "x-original-url") ?? (uri && host ? `${scheme ?? "https"}://${host}${uri}` : (uri ?? null));
  return url && Buffer.from(url, "latin1").toString();
}

export interface OriginalRequest {
  host: string;
  /** The path and query, exactly as the visitor sent them. */
  target: string;
  /** The path and query after the proxy's own rewrite rules, if they changed it. */
  rewritten: string | null;
}

/** It does not use URL's parser, which would normalise the path into one that the application never sees. */
export function originalRequest(headers: Forwarded): OriginalRequest | null {
  const [whole, uri] = [headerIn(headers, "x-original-url"), headerIn(headers, "x-forwarded-uri")];
  const [, host = "", target] = whole
    ? (/^\w+:\/\/([^/]*)(\/.*)$/s.exec(whole) ?? [])
    : [null, headerIn(headers, "x-forwarded-host"), uri];
  return target?.startsWith("/") ? { host, target, rewritten: uri && uri !== target ? uri : null } : null;
}

/** Whether a person is opening a page. Over plain HTTP, browsers send no Sec-Fetch headers, so Accept decides. */
export function isNavigation(headers: Forwarded): boolean {
  if (headers["sec-fetch-mode"] === "navigate") return true;
  if (headers["sec-fetch-dest"] || headers["x-requested-with"]) return false;
  return headerIn(headers, "accept")?.includes("text/html") ?? false;
}

/** A request with a method override does not count, because the application would treat it as another method. */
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

/** Finds a header such as Remote.User, which the proxy does not strip but PHP or CGI would read as Remote-User. */
export function lookAlikeHeader(headers: Forwarded): string | undefined {
  return Object.keys(headers).find((name) => LOOK_ALIKE.test(name) && /[^a-z-]/.test(name) && !DROPPED.has(name));
}

/** Proxy configurations from earlier releases neither set nor strip these, so a visitor's own would reach the application. */
export const unstrippedHeader = (headers: Forwarded): string | undefined =>
  Object.keys(headers).find((name) => /^remote.(idp?$|attr.)/.test(name));
