// Step 1 of an SP-initiated sign-in: sends the browser to the IdP with an AuthnRequest.

import { activeSaml } from "@/lib/accounts/identity-provider";
import { detectLegacyRedirectLoop } from "@/lib/applications/forward-auth/redirect-loop";
import { forward } from "@/lib/platform/http/plain-page";
import { redirect, toResponse } from "@/lib/platform/http/reply";
import { callerOf, queryOf } from "@/lib/platform/http/request";
import { pageRoute } from "@/lib/platform/http/route";
import { publicUrl } from "@/lib/platform/urls";
import { findRequestedIdp } from "@/lib/sign-in/choose-idp";
import { startSignIn } from "@/lib/sign-in/saml/start";

export const GET = pageRoute(async (request) => {
  const [query, caller] = [queryOf(request), callerOf(request.headers)];
  const [accountName, next, loginHint] = [query.get("accountName"), query.get("next"), query.get("login_hint")];

  const account = await findRequestedIdp(accountName, query.get("idp"), loginHint);
  const saml = account && activeSaml(account.idp);
  if (!account || !saml) return redirect(publicUrl("/login", { accountName, next }), 302);

  // Someone who has chosen to sign in again is not in a loop.
  const loop = query.has("force") ? null : await detectLegacyRedirectLoop(account, next, caller);
  if (loop && "stop" in loop) return toResponse(loop.stop);

  const { outgoing, cookie } = await startSignIn(account, saml, next, caller, {
    force: query.has("force"),
    restarted: query.has("restarted"),
    loginHint,
  });
  return forward(outgoing, {
    language: caller.language,
    cookies: [cookie, loop?.cookie ?? []].flat(),
  });
});
