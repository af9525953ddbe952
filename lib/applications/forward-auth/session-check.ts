// Forward auth: the session check that a reverse proxy makes before it passes on each request.

import type { Application } from "@/lib/accounts/application-schema";
import { findEvenIfDisabled } from "@/lib/accounts/find";
import { proxiedApplication } from "@/lib/accounts/registered-applications";
import { disabledAccount } from "@/lib/accounts/state";
import type { AccountView } from "@/lib/accounts/view";
import { admit } from "@/lib/applications/admit";
import { pastedAttributes, removesTokenHeader } from "@/lib/applications/proxy-config/headers";
import { applicationTokenIn } from "@/lib/applications/tokens/check";
import { busy } from "@/lib/platform/api-error";
import { errorPage } from "@/lib/platform/http/plain-page";
import type { Reply } from "@/lib/platform/http/reply";
import { quote } from "@/lib/platform/text";
import { allowedReturnUrl } from "@/lib/sign-in/return-url";
import { readSessionToken, sharedCookieName } from "@/lib/sign-in/sessions/cookies";
import { checkApplicationCookie } from "./application-cookie-check";
import { signInUrl } from "./cookie-exchange";
import { parseCookies, sessionIn } from "./cookies";
import { type Forwarded, forwardedUrl, headerIn, tokenHeaderIn, unstrippedHeader } from "./forwarded";
import { identityHeaders } from "./identity-headers";
import { answerProtectionTest, recordUse, testTokenIn } from "./protection-test";
import type { Identify } from "./refusals";
import { notSetUpPage, refuseMissingRole, refuseRequest, tokenWouldBePassedOn } from "./refusals";
import { siteOf } from "./site";

/** The legacy configuration, without `cookie=own`: all applications share one cookie, and none has public paths. */
async function checkSharedCookie(
  account: AccountView,
  application: Application | undefined,
  headers: Forwarded,
  redirect: boolean,
  identify: Identify,
): Promise<Reply> {
  const forged = unstrippedHeader(headers);
  if (forged) return refuseRequest(account, `Only the proxy may set the header ${quote(forged)}.`, identify);
  if (tokenHeaderIn(headers) || applicationTokenIn(headerIn(headers, "authorization")))
    return tokenWouldBePassedOn(account, identify);
  const jar = parseCookies(headerIn(headers, "cookie"));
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
  if (application && !admit(session, application, "forward-auth"))
    return refuseMissingRole(account, application, session, forwardedUrl(headers), identify);
  return { status: 200, headers: identityHeaders(session, application) };
}

export async function checkSession(query: URLSearchParams, headers: Forwarded, identify: Identify): Promise<Reply> {
  const [accountName, slug, redirect] = [query.get("accountName"), query.get("app"), query.get("redirect")];
  // Any value counts, so that a mistyped one does not fall back to the weaker check.
  const own = query.has("cookie");
  const config = query.get("config");
  const account = await findEvenIfDisabled(accountName);
  // This closes public paths too.
  if (account?.accountDisabled) return errorPage(disabledAccount(), identify().language);
  const application = account ? proxiedApplication(account, slug) : undefined;
  const token = testTokenIn(headers);
  const tested = token && (await answerProtectionTest(token, { account, accountName, slug, own, config, headers }));
  if (tested) return tested;

  if (!account) return notSetUpPage(null, accountName, identify);
  if (application) recordUse(application, own, config);
  else if (slug !== null) return notSetUpPage(account, slug, identify);
  if (!own) return await checkSharedCookie(account, application, headers, redirect === "true", identify);
  if (!application) return notSetUpPage(account, slug, identify);

  // nginx keeps only the status of a refusal, so it makes a second request to get the page or redirect.
  const isRetry = redirect === "again";
  const reply = await checkApplicationCookie(
    account,
    siteOf(account, application),
    headers,
    {
      toBrowser: isRetry || redirect === "true",
      attributes: pastedAttributes(config),
      removesTokenHeader: removesTokenHeader(config),
    },
    identify,
  );
  return isRetry && reply.status === 200 ? errorPage(busy(), identify().language) : reply;
}
