// Decides whether an authorization request needs a sign-in first. The request is carried through it as the return URL.

import type { KoaContextWithOIDC } from "oidc-provider";
import { idpWithId } from "@/lib/accounts/view";
import { admit } from "@/lib/applications/admit";
import { refusalAt } from "@/lib/applications/refusal-text";
import { sameSecret } from "@/lib/platform/ids";
import { mac } from "@/lib/platform/seal";
import { quote } from "@/lib/platform/text";
import { MINUTE, SECOND } from "@/lib/platform/time";
import { issuerOf, publicUrl } from "@/lib/platform/urls";
import { idpForAddress, signInUrlFor, soleIdp, usableIdps } from "@/lib/sign-in/choose-idp";
import type { Session } from "@/lib/sign-in/sessions/sessions";
import { type Client, currentRequest, type FailedOidcCheck } from "./request-context";

/** A signed query parameter with the time at which this request began to wait for a new authentication. */
const SINCE = "gatehouse_since";
const SINCE_LIFETIME = 20 * MINUTE;

function withoutSince(query: URLSearchParams): URLSearchParams {
  return new URLSearchParams([...query].filter(([name]) => name !== SINCE));
}

const stamp = (query: URLSearchParams, time: number): string =>
  `${time}.${mac("oidc-since", `${time} ${withoutSince(query)}`)}`;

function waitingSince(query: URLSearchParams): number {
  const given = query.get(SINCE) ?? "";
  const time = Number.parseInt(given, 10);
  return sameSecret(given, stamp(query, time)) && Date.now() - time < SINCE_LIFETIME ? time : Infinity;
}

function wantsFresh({ oidc }: KoaContextWithOIDC, session: Session | null): boolean {
  const maxAge = Number(oidc.params?.max_age ?? Infinity);
  return oidc.prompts.has("login") || (session !== null && Date.now() - session.authenticatedAt > maxAge * SECOND);
}

export function missingRole(client: Client, session: Session): FailedOidcCheck | undefined {
  if (admit(session, client, "oidc")) return undefined;
  return { check: "role", cause: refusalAt(client, session), username: session.user.username };
}

/** Returns true if the user must sign in first, or a failed check that signing in would not fix. */
export function needsSignIn(context: KoaContextWithOIDC, client: Client): boolean | FailedOidcCheck {
  const { session, query } = currentRequest();
  if (!session) return true;
  const { username, id } = session.user;
  if (wantsFresh(context, session)) {
    if (session.createdAt < waitingSince(query)) return true;
    const cause = `${client.name} asked for a new sign-in, but the IdP's AuthnInstant is ${new Date(session.authenticatedAt).toISOString()}. Set the IdP to honour ForceAuthn.`;
    if (!session.fresh) return { check: "fresh-sign-in", cause, username };
  }
  const hinted = (context.oidc.entities.IdTokenHint?.payload as { sub?: string } | undefined)?.sub;
  if (hinted && hinted !== id) {
    const cause = `${client.name} named another user in id_token_hint than ${quote(username)}, who is signed in. Log out of it, and sign in again.`;
    return { check: "fresh-sign-in", cause, username };
  }
  return missingRole(client, session) ?? false;
}

export function signInUrl(context: KoaContextWithOIDC): string {
  const { account, session, query } = currentRequest();
  const force = wantsFresh(context, session);
  const waiting = withoutSince(query);
  if (force) waiting.set(SINCE, stamp(query, Date.now()));
  const loginQuery = { accountName: account.name, next: `${issuerOf(account.name)}/auth?${waiting}` };
  if (session?.user.provider === "local" || usableIdps(account).length === 0)
    return publicUrl("/login", { ...loginQuery, local: "1" });
  // Reauthentication goes to the IdP of the session, whatever the application hints.
  const idp = session
    ? idpWithId(account, session.identityProviderId)
    : (idpForAddress(account, query.get("login_hint")) ?? soleIdp(account));
  return signInUrlFor(account, idp, {
    ...loginQuery,
    force: force ? "1" : null,
    login_hint: idp && !session ? query.get("login_hint") : null,
  });
}
