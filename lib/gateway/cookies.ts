// The cookies on an application's own host, and the reading of a Cookie header that may hold one name twice.
import type { AccountView } from "@/lib/accounts/view";
import { type Application, basePathOf, tagOf } from "@/lib/applications/application";
import { newSecret } from "@/lib/core/ids";
import { HOUR } from "@/lib/core/time";
import type { Cookie } from "@/lib/http/reply";
import { cookie, readSessionToken, type SessionRef, sessionToken } from "@/lib/sessions/cookies";
import { type Session, sessionUnder } from "@/lib/sessions/sessions";

export interface Jar {
  /** Gatehouse's, as name and value. */
  ours: [string, string][];
  /** The rest of the header, which is all that the application gets. */
  theirs: string;
}

const MAX_OURS = 64;
const OURS = /^(?:__Host-|__Secure-)?gatehouse\./;

export function readJar(header = ""): Jar {
  const ours: Jar["ours"] = [];
  const theirs: string[] = [];
  for (const part of header.split(";")) {
    const pair = part.trim();
    const equals = OURS.test(pair) ? pair.indexOf("=") : -1;
    if (equals < 0 && pair) theirs.push(pair);
    else if (equals > 0 && ours.length < MAX_OURS) ours.push([pair.slice(0, equals), pair.slice(equals + 1)]);
  }
  return { ours, theirs: theirs.join("; ") };
}

/** The first live one. A browser also sends what is left from a wider domain or path, and sends that first. */
export function sessionIn(
  { ours }: Jar,
  name: string,
  read: (token: string) => SessionRef | null,
  account: AccountView,
  from = 0,
): Session | null | Promise<Session | null> {
  for (let at = from; at < ours.length; at++) {
    const cookie = ours[at] as Jar["ours"][number];
    const ref = cookie[0] === name ? read(cookie[1]) : null;
    const session = ref?.accountId === account.id && sessionUnder(account, ref.id);
    if (session instanceof Promise)
      return session.then((live) => live ?? sessionIn({ ours, theirs: "" }, name, read, account, at + 1));
    if (session) return session;
  }
  return null;
}

/** An application's own cookies go by its own scheme, whatever Gatehouse's is. */
export class OwnCookies {
  private readonly secure: boolean;
  private readonly path: string;
  private readonly name: string;
  private readonly browserPrefix: string;
  /** The origin is in it, so that a cookie left at an old address opens nothing at the new one. */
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

  session(jar: Jar, account: AccountView): ReturnType<typeof sessionIn> {
    return sessionIn(jar, this.name, (token) => readSessionToken("own-cookie", token, this.scope), account);
  }

  sessionCookie(session: Session): Cookie {
    const value = sessionToken("own-cookie", session, this.scope);
    return { ...cookie(this.name, value, session.expiresAt - Date.now(), this.path), secure: this.secure };
  }

  /** The secrets by which this browser proves that it asked for a code. */
  browserSecrets({ ours }: Jar): [string, string][] {
    return ours.filter(
      ([name, value]) => name.startsWith(this.browserPrefix) && /^[\w.-]+$/.test(name) && /^[\w-]{22}$/.test(value),
    );
  }

  /** A new one has a name of its own, so that tabs which start at the same moment do not overwrite each other's. */
  browserCookie(jar: Jar): Cookie {
    const [name, value] = this.browserSecrets(jar)[0] ?? [this.browserPrefix + newSecret(3), newSecret(16)];
    return { ...cookie(name, value, HOUR, "/"), secure: this.secure };
  }
}
