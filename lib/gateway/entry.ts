// How a browser gets an application's own cookie. The check sends it to Gatehouse with the hash of a secret that it
// keeps on the application's host, and it comes back with a code that is good once, and only beside that secret.
import { findAccount } from "@/lib/accounts/find";
import type { AccountView } from "@/lib/accounts/view";
import { proxiedApplication } from "@/lib/applications/application";
import type { Caller } from "@/lib/core/caller";
import { newSecret, sameSecret, sha256 } from "@/lib/core/ids";
import { seal, unseal } from "@/lib/core/seal";
import { fromNow, HOUR, MINUTE } from "@/lib/core/time";
import { publicUrl } from "@/lib/core/urls";
import { sqlTransaction } from "@/lib/db/sql-transaction";
import { onwardPage } from "@/lib/http/plain-page";
import { type Reply, redirectReply } from "@/lib/http/reply";
import { findSession, type Session } from "@/lib/sessions/sessions";
import { claimOnce } from "@/lib/sign-in/log/claim-once";
import type { Jar } from "./cookies";
import { countRound } from "./loop";
import { notSetUp } from "./refusals";
import { RESERVED, type Site, siteOf } from "./site";

const ENTER_PATH = "/auth/enter";
const CODE_LIFETIME = MINUTE;
/** So that the address at Gatehouse which holds it, encoded, is still a return address. */
const MAX_ENCODED_URL = 3600;

/** `wanted` if it is one of the application's own pages, else its first. */
function pageOf({ origin, basePath, baseUrl }: Site, wanted: string | null): string {
  const url = wanted?.startsWith(baseUrl) ? URL.parse(wanted) : null;
  const path = `${url?.pathname}/`;
  const inside =
    url?.origin === origin && path.startsWith(`${basePath}/`) && !path.startsWith(`${basePath}/${RESERVED}/`);
  return inside && new URLSearchParams({ u: url.href }).toString().length <= MAX_ENCODED_URL ? url.href : `${baseUrl}/`;
}

export function signInUrl(account: AccountView, next: string | null): string {
  return publicUrl(account.provider === "saml" ? "/saml-login" : "/login", { accountName: account.name, next });
}

/** On the application's host. */
export function askForCode(account: AccountView, site: Site, jar: Jar, wanted: string | null): Reply {
  const secret = site.cookies.browserCookie(jar);
  const query = { accountName: account.name, app: site.application.slug, browser: sha256(secret.value) };
  return redirectReply(publicUrl(ENTER_PATH, { ...query, next: pageOf(site, wanted) }), 302, [secret]);
}

// A URL's fragment outlives redirects, but not the IdP's login page. It waits in the tab, and never goes to a server.
const keepFragment = (urlWithFragment: string): string =>
  `if (location.hash) try { sessionStorage.fragment = location.hash; url = ${JSON.stringify(urlWithFragment)} } catch {}`;
const RESTORE_FRAGMENT = 'try { url += sessionStorage.fragment ?? ""; delete sessionStorage.fragment } catch {}';

const LOOP_CAUSE =
  "Allow cookies for that site. If it goes on, an administrator should check that the application's URL in Gatehouse has the right scheme and host, and that nothing in front of its proxy drops cookies.";

type Code = [nonce: string, sessionId: string, baseUrl: string, applicationId: string, browser: string, until: number];

/** On Gatehouse's host. Roles are left to the check, so that a refusal is shown at the address that was wanted. */
export async function issueCode(
  query: URLSearchParams,
  session: Session | null,
  caller: Caller,
  runsScripts: boolean,
): Promise<Reply> {
  const account = await findAccount(query.get("accountName"));
  if (!account) return notSetUp("account", query.get("accountName"));
  const application = proxiedApplication(account, query.get("app"));
  if (!application) return notSetUp("application", query.get("app"));
  const site = siteOf(account, application);
  const [next, browser] = [pageOf(site, query.get("next")), query.get("browser")?.slice(0, 43) ?? ""];

  if (session?.accountId !== account.id) {
    const here = { accountName: account.name, app: application.slug, browser, next };
    const signIn = (fragment?: string): string => signInUrl(account, publicUrl(ENTER_PATH, { ...here, fragment }));
    return runsScripts ? onwardPage(signIn(), keepFragment(signIn("1"))) : redirectReply(signIn(), 302);
  }
  const round = countRound(caller, "own", next, LOOP_CAUSE);
  if ("stop" in round) return round.stop;
  const code: Code = [newSecret(12), session.id, site.baseUrl, application.id, browser, Date.now() + CODE_LIFETIME];
  const back = `${site.baseUrl}/${RESERVED}/callback?${new URLSearchParams({ code: seal("entry-code", JSON.stringify(code)), next })}`;
  const reply = query.has("fragment") ? onwardPage(back, RESTORE_FRAGMENT) : redirectReply(back, 302);
  return { ...reply, cookies: [round.cookie] };
}

async function spend(account: AccountView, site: Site, jar: Jar, sealed: string): Promise<Session | null> {
  const text = unseal("entry-code", sealed);
  if (!text) return null;
  const [nonce, id, baseUrl, applicationId, browser, until]: Code = JSON.parse(text);
  const asked = site.cookies.browserSecrets(jar).some(([, secret]) => sameSecret(sha256(secret), browser));
  if (!asked || applicationId !== site.application.id || baseUrl !== site.baseUrl || until < Date.now()) return null;
  const session = await findSession({ accountId: account.id, id });
  // Kept well past its life, since the instance that sweeps may have another clock.
  const used = { id: sha256(`entry ${nonce}`), accountId: account.id, expiresAt: fromNow(HOUR) };
  return session && (await sqlTransaction((tx) => claimOnce(tx, used))) ? session : null;
}

/** On the application's host again. A code that is no good, as after Back, starts the browser over as itself. */
export async function redeemCode(account: AccountView, site: Site, jar: Jar, query: URLSearchParams): Promise<Reply> {
  const session = await spend(account, site, jar, query.get("code") ?? "");
  if (!session) return askForCode(account, site, jar, query.get("next"));
  return redirectReply(pageOf(site, query.get("next")), 302, [site.cookies.sessionCookie(session)]);
}
