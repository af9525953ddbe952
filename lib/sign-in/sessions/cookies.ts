// Every cookie that Gatehouse sets, except that for the language. All are HttpOnly and SameSite=Lax, and Secure under HTTPS.

import { LRUCache } from "lru-cache";
import type { Cookie } from "@/lib/platform/http/reply";
import { sameSecret } from "@/lib/platform/ids";
import { runtime, shared } from "@/lib/platform/runtime";
import { mac } from "@/lib/platform/seal";
import { SECOND } from "@/lib/platform/time";
import { BASE_PATH } from "@/lib/platform/urls";

export interface SessionRef {
  accountId: string;
  id: string;
}

type Cookies = Record<string, string | undefined>;
type Audience = "console-cookie" | "application-cookie" | "own-cookie";

const secondsIn = (lifetime: number): number => Math.max(0, Math.ceil(lifetime / SECOND));

export function cookie(name: string, value: string, lifetime: number, path = BASE_PATH): Cookie {
  return {
    name,
    value,
    path,
    maxAge: secondsIn(lifetime),
    httpOnly: true,
    sameSite: "lax",
    secure: runtime().config.secure,
  };
}

/** The __Secure- prefix stops a plain-HTTP page from setting the cookie. */
export function cookieName(name: string): string {
  return `${runtime().config.secure ? "__Secure-" : ""}gatehouse.${name}`;
}

/** The __Host- prefix also stops a sibling subdomain from setting it. The cookie's path must be "/". */
export function hostCookieName(name: string): string {
  return `${runtime().config.secure ? "__Host-" : ""}gatehouse.${name}`;
}

export const sharedCookieName = (): string => cookieName("application");
export const consoleCookieName = (): string => cookieName("session-token");

/** A session's id, signed for one audience, so that no cookie can be made from another. `scope` narrows it further. */
export function sessionToken(audience: Audience, { accountId, id }: SessionRef, scope = ""): string {
  return `${accountId}.${id}.${mac(audience, `${accountId}.${id}${scope}`)}`;
}

export function readSessionToken(audience: Audience, token = "", scope = ""): SessionRef | null {
  // Verified tokens are cached, because computing the MAC is the slowest step of a session check.
  const verifiedCookies = shared(
    audience,
    () => new LRUCache<string, { ref: SessionRef; scope: string }>({ max: 10_000 }),
  );
  const known = verifiedCookies.get(token);
  if (known) return known.scope === scope ? known.ref : null;
  // A copy, because a slice of the Cookie header would keep all of that header in memory.
  const copy = Buffer.from(token).toString();
  const [accountId, id] = copy.split(".", 2);
  if (!accountId || !id || !sameSecret(copy, sessionToken(audience, { accountId, id }, scope))) return null;
  verifiedCookies.set(copy, { ref: { accountId, id }, scope });
  return { accountId, id };
}

/** The cookie that all applications share under the legacy proxy configuration. */
export function applicationCookie(session: SessionRef, lifetime: number): Cookie {
  const value = sessionToken("application-cookie", session);
  return { ...clearedApplicationCookie(), value, maxAge: secondsIn(lifetime) };
}

export function clearedApplicationCookie(): Cookie {
  return { ...cookie(sharedCookieName(), "", 0, "/"), domain: runtime().config.cookieDomain ?? undefined };
}

/** next-auth's session cookie. A SAML sign-in sets it directly, because it does not go through next-auth. */
export function consoleCookie(session: SessionRef, lifetime: number): Cookie {
  return cookie(consoleCookieName(), sessionToken("console-cookie", session), lifetime);
}

export function clearedSessionCookies(): Cookie[] {
  return [cookie(consoleCookieName(), "", 0), clearedApplicationCookie()];
}

/** For route handlers that run outside Next.js, where next-auth's `auth()` is not available. */
export function consoleSessionRef(cookies: Cookies): SessionRef | null {
  return readSessionToken("console-cookie", cookies[consoleCookieName()]);
}

export function applicationSessionRef(cookies: Cookies): SessionRef | null {
  return readSessionToken("application-cookie", cookies[sharedCookieName()]);
}
