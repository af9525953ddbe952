// The session check that reverse proxies make before every request.
import { findAccount } from "@/lib/accounts/find";
import type { AccountView } from "@/lib/accounts/view";
import { type Application, mayEnter, proxiedApplication } from "@/lib/applications/application";
import { allowedReturnUrl } from "@/lib/applications/return-url";
import { busy } from "@/lib/core/problem";
import { problemPage } from "@/lib/http/plain-page";
import type { Reply } from "@/lib/http/reply";
import { readSessionToken, sharedCookieName } from "@/lib/sessions/cookies";
import { readJar, sessionIn } from "./cookies";
import { signInUrl } from "./entry";
import { type Forwarded, forwardedUrl, headerIn } from "./forwarded";
import { identityHeaders } from "./identity";
import { checkOwnCookie } from "./own-check";
import { answerProtectionTest, noteAsked, testTokenIn } from "./protection";
import { noRole, notSetUp } from "./refusals";
import { siteOf } from "./site";

/** Without `cookie=own`: one cookie for every application, and no public paths. */
async function checkSharedCookie(
  account: AccountView,
  application: Application | undefined,
  headers: Forwarded,
  redirect: boolean,
): Promise<Reply> {
  const jar = readJar(headerIn(headers, "cookie"));
  const session = await sessionIn(
    jar,
    sharedCookieName(),
    (token) => readSessionToken("application-cookie", token),
    account,
  );
  if (!session) {
    const location = signInUrl(account, allowedReturnUrl(forwardedUrl(headers), account));
    return { status: redirect ? 302 : 401, headers: { location } };
  }
  if (application && !mayEnter(application, session.roles)) return noRole(account, application, session);
  return { status: 200, headers: identityHeaders(session) };
}

export async function checkSession(query: URLSearchParams, headers: Forwarded): Promise<Reply> {
  const [accountName, slug, redirect] = [query.get("accountName"), query.get("app"), query.get("redirect")];
  // Any value counts, so that a mistyped one does not fall back to the weaker check.
  const own = query.has("cookie");
  const account = await findAccount(accountName);
  const application = account ? proxiedApplication(account, slug) : undefined;
  const token = testTokenIn(headers);
  const tested = token && (await answerProtectionTest(token, { account, accountName, slug, own, headers }));
  if (tested) return tested;

  if (!account) return notSetUp("account", accountName);
  if (application) noteAsked(application, own);
  else if (slug !== null) return notSetUp("application", slug);
  if (!own) return await checkSharedCookie(account, application, headers, redirect === "true");
  if (!application) return notSetUp("application", slug);

  // nginx keeps nothing of a refusal but its status, so it asks a second time for the answer to show.
  const again = redirect === "again";
  const reply = await checkOwnCookie(account, siteOf(account, application), headers, again || redirect === "true");
  return again && reply.status === 200 ? problemPage(busy()) : reply;
}
