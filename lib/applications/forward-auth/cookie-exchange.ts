// How a browser gets an application's cookie, in three steps. `askForCode` stores a secret on the application's host
// and redirects to Gatehouse with its hash. `issueCode` redirects back with a single-use code. `redeemCode` accepts
// that code only together with the secret.

import { findEvenIfDisabled } from "@/lib/accounts/find";
import { proxiedApplication } from "@/lib/accounts/registered-applications";
import { disabledAccount } from "@/lib/accounts/state";
import type { AccountView } from "@/lib/accounts/view";
import { transaction } from "@/lib/database/transaction";
import type { Caller } from "@/lib/platform/caller";
import { pageReply, scriptRedirectPage } from "@/lib/platform/http/plain-page";
import { type Reply, redirectReply } from "@/lib/platform/http/reply";
import { textIn } from "@/lib/platform/i18n/languages";
import { newSecret, sameSecret, sha256 } from "@/lib/platform/ids";
import { sealJson, unsealJson } from "@/lib/platform/seal";
import { fromNow, HOUR, MINUTE } from "@/lib/platform/time";
import { publicUrl } from "@/lib/platform/urls";
import { signInUrlFor, soleIdp } from "@/lib/sign-in/choose-idp";
import { markUsed } from "@/lib/sign-in/replay";
import { findSession, type Session } from "@/lib/sign-in/sessions/sessions";
import type { ParsedCookies } from "./cookies";
import { detectRedirectLoop } from "./redirect-loop";
import { notSetUpPage } from "./refusals";
import { RESERVED, type Site, siteOf } from "./site";

const ENTER_PATH = "/auth/enter";
const CODE_LIFETIME = MINUTE;
/** Keeps the Gatehouse URL that contains this one within the length limit for return URLs. */
const MAX_ENCODED_URL = 3600;

/** Returns `wanted` if it is inside the application, and otherwise the application's base URL. */
function pageOf({ origin, basePath, baseUrl }: Site, wanted: string | null): string {
  const url = wanted?.startsWith(baseUrl) ? URL.parse(wanted) : null;
  const path = `${url?.pathname}/`;
  const withinApplication =
    url?.origin === origin && path.startsWith(`${basePath}/`) && !path.startsWith(`${basePath}/${RESERVED}/`);
  return withinApplication && new URLSearchParams({ u: url.href }).toString().length <= MAX_ENCODED_URL
    ? url.href
    : `${baseUrl}/`;
}

export function signInUrl(account: AccountView, next: string | null): string {
  return signInUrlFor(account, soleIdp(account), { next });
}

/** Step 1, on the application's host. */
export function askForCode(account: AccountView, site: Site, jar: ParsedCookies, wanted: string | null): Reply {
  const secret = site.cookies.browserCookie(jar);
  const query = {
    accountName: account.name,
    app: site.application.slug,
    browser: sha256(secret.value),
    at: String(Date.now()),
  };
  return redirectReply(publicUrl(ENTER_PATH, { ...query, next: pageOf(site, wanted) }), 302, [secret]);
}

// A URL's fragment survives redirects, but not the IdP's login page. So it is kept in the tab's sessionStorage.
const keepFragment = (urlWithFragment: string): string =>
  `if (location.hash) try { sessionStorage.fragment = location.hash; url = ${JSON.stringify(urlWithFragment)} } catch {}`;
const RESTORE_FRAGMENT = 'try { url += sessionStorage.fragment ?? ""; delete sessionStorage.fragment } catch {}';

const LOOP_CAUSE =
  "If it goes on, an administrator should check that the application's URL in Gatehouse has the right scheme and host, and that nothing in front of its proxy drops cookies.";

type Code = [nonce: string, sessionId: string, baseUrl: string, applicationId: string, browser: string, until: number];

/** For pages that have only a link, so that framing them gains nothing. */
const ANY_ANCESTOR = { frameAncestors: ["*"] };

/** Neither the login page nor most IdPs can be shown in a frame. */
function framedPage(language: string, name: string, url: string): Reply {
  const t = textIn(language);
  const links = [{ label: t("login.submit"), href: url, newTab: true }];
  const [title, text] = [t("login.titleOf", { name }), t("login.inNewTab")];
  return pageReply({ status: 401, language, title, text, links }, ANY_ANCESTOR);
}

/** Step 2, on Gatehouse's host. Roles are checked later, so that a refusal appears at the URL that was requested. */
export async function issueCode(
  query: URLSearchParams,
  session: Session | null,
  caller: Caller,
  { runsScripts, framed }: { runsScripts: boolean; framed: boolean },
): Promise<Reply> {
  const account = await findEvenIfDisabled(query.get("accountName"));
  if (account?.accountDisabled) throw disabledAccount();
  if (!account) return notSetUpPage(null, query.get("accountName"), () => caller);
  const application = proxiedApplication(account, query.get("app"));
  if (!application) return notSetUpPage(account, query.get("app"), () => caller);
  const site = siteOf(account, application);
  const [next, browser] = [pageOf(site, query.get("next")), query.get("browser")?.slice(0, 43) ?? ""];

  if (session?.accountId !== account.id) {
    const returnQuery = {
      accountName: account.name,
      app: application.slug,
      browser,
      at: query.get("at")?.slice(0, 15),
      next,
    };
    const signIn = (fragment?: string): string =>
      signInUrl(account, publicUrl(ENTER_PATH, { ...returnQuery, fragment }));
    if (framed || query.has("framed")) return framedPage(caller.language, application.name, next);
    if (!runsScripts) return redirectReply(signIn(), 302);
    // Over plain HTTP no header says that this is a frame, so the page's script asks.
    const ifFramed = `if (top !== self) url = location.href + "&framed=1"; else`;
    return scriptRedirectPage(caller.language, signIn(), `${ifFramed} ${keepFragment(signIn("1"))}`, ANY_ANCESTOR);
  }
  const round = await detectRedirectLoop(account, caller, "own", next, LOOP_CAUSE, Number(query.get("at") ?? Infinity));
  if ("stop" in round) return round.stop;
  const code: Code = [newSecret(12), session.id, site.baseUrl, application.id, browser, Date.now() + CODE_LIFETIME];
  const callbackUrl = `${site.baseUrl}/${RESERVED}/callback?${new URLSearchParams({ code: sealJson("entry-code", code), next })}`;
  const reply = query.has("fragment")
    ? scriptRedirectPage(caller.language, callbackUrl, RESTORE_FRAGMENT)
    : redirectReply(callbackUrl, 302);
  return { ...reply, cookies: [round.cookie] };
}

async function sessionForCode(
  account: AccountView,
  site: Site,
  jar: ParsedCookies,
  sealed: string,
): Promise<Session | null> {
  const code = unsealJson<Code>("entry-code", sealed);
  if (!code) return null;
  const [nonce, id, baseUrl, applicationId, browser, until] = code;
  const startedInThisBrowser = site.cookies
    .browserSecrets(jar)
    .some(([, secret]) => sameSecret(sha256(secret), browser));
  if (!startedInThisBrowser || applicationId !== site.application.id || baseUrl !== site.baseUrl || until < Date.now())
    return null;
  const session = await findSession({ accountId: account.id, id });
  // The record outlives the code by far, because the instance that cleans up may have a different clock.
  const used = { id: sha256(`entry ${nonce}`), accountId: account.id, expiresAt: fromNow(HOUR) };
  return session && (await transaction((tx) => markUsed(tx, used))) ? session : null;
}

/** Step 3, on the application's host. An invalid or used code, as after the Back button, restarts at step 1. */
export async function redeemCode(
  account: AccountView,
  site: Site,
  jar: ParsedCookies,
  query: URLSearchParams,
): Promise<Reply> {
  const session = await sessionForCode(account, site, jar, query.get("code") ?? "");
  if (!session) return askForCode(account, site, jar, query.get("next"));
  return redirectReply(pageOf(site, query.get("next")), 302, [site.cookies.sessionCookie(session)]);
}
