// Gatehouse's cookies on an application's host. A Cookie header may contain one name twice, so it is parsed here.

import { basePathOf, tagOf } from "@/lib/accounts/application";
import type { Application } from "@/lib/accounts/application-schema";
import type { AccountView } from "@/lib/accounts/view";
import type { Cookie } from "@/lib/platform/http/reply";
import { newSecret } from "@/lib/platform/ids";
import { HOUR } from "@/lib/platform/time";
import { cookie, readSessionToken, type SessionRef, sessionToken } from "@/lib/sign-in/sessions/cookies";
import { type Session, sessionInAccount } from "@/lib/sign-in/sessions/sessions";

export interface ParsedCookies {
  /** Gatehouse's cookies, as name and value. */
  ours: [string, string][];
  /** The rest of the header, which is all that the application gets. */
  theirs: string;
}

const MAX_OURS = 64;
const OURS = /^(?:__Host-|__Secure-)?gatehouse\./;

export function parseCookies(header = ""): ParsedCookies {
  const ours: ParsedCookies["ours"] = [];
  const theirs: string[] = [];
  for (const part of header.split(";")) {
    const pair = part.trim();
    const equals = OURS.test(pair) ? pair.indexOf("=") : -1;
    if (equals < 0 && pair) theirs.push(pair);
    else if (equals > 0 && ours.length < MAX_OURS) ours.push([pair.slice(0, equals), pair.slice(equals + 1)]);
  }
  return { ours, theirs: theirs.join("; ") };
}

/**
 * Returns the first live session among the cookies of this name. Browsers also send stale ones from a wider domain or
 * path.
 */
export function sessionIn(
  { ours }: ParsedCookies,
  name: string,
  read: (token: string) => SessionRef | null,
  account: AccountView,
  from = 0,
): Session | null | Promise<Session | null> {
  for (let at = from; at < ours.length; at++) {
    const cookie = ours[at] as ParsedCookies["ours"][number];
    const ref = cookie[0] === name ? read(cookie[1]) : null;
    const session = ref?.accountId === account.id && sessionInAccount(account, ref.id);
    if (session instanceof Promise)
      return session.then((live) => live ?? sessionIn({ ours, theirs: "" }, name, read, account, at + 1));
    if (session) return session;
  }
  return null;
}

/** The cookies of one application. They are Secure if the application's URL is https, whatever Gatehouse's URL is. */
export class ApplicationCookies {
  private readonly secure: boolean;
  private readonly path: string;
  private readonly name: string;
  private readonly browserPrefix: string;
  /**
   * It is signed into the cookie, and includes the origin, so that a cookie from an old URL does not work at a new one.
   */
  private readonly scope: string;

  constructor(application: Application) {
    const { origin, protocol } = new URL(application.url);
    this.secure = protocol === "https:";
    this.path = basePathOf(application) || "/";
    this.name = `${this.prefix(this.path)}gatehouse.app-${tagOf(application)}`;
    this.browserPrefix = `${this.prefix("/")}gatehouse.visitor-`;
    this.scope = ` ${application.id} ${origin}`;
  }

  private prefix(path: string): string {
    return this.secure ? (path === "/" ? "__Host-" : "__Secure-") : "";
  }

  session(jar: ParsedCookies, account: AccountView): ReturnType<typeof sessionIn> {
    return sessionIn(jar, this.name, (token) => readSessionToken("own-cookie", token, this.scope), account);
  }

  sessionCookie(session: Session): Cookie {
    const value = sessionToken("own-cookie", session, this.scope);
    return { ...cookie(this.name, value, session.expiresAt - Date.now(), this.path), secure: this.secure };
  }

  /** The secrets by which this browser proves that it asked for a code. */
  browserSecrets({ ours }: ParsedCookies): [string, string][] {
    return ours.filter(
      ([name, value]) => name.startsWith(this.browserPrefix) && /^[\w.-]+$/.test(name) && /^[\w-]{22}$/.test(value),
    );
  }

  /** Each new cookie gets a random name, so that tabs which start at the same moment do not overwrite each other's. */
  browserCookie(jar: ParsedCookies): Cookie {
    const [name, value] = this.browserSecrets(jar)[0] ?? [this.browserPrefix + newSecret(3), newSecret(16)];
    return { ...cookie(name, value, HOUR, "/"), secure: this.secure };
  }
}
