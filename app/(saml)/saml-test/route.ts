// Sends an administrator's test sign-in to the IdP.

import { currentSession } from "@/app/_lib/session";
import { accountView } from "@/lib/accounts/view";
import { Problem } from "@/lib/core/problem";
import { runtime } from "@/lib/core/runtime";
import { forward } from "@/lib/http/plain-page";
import { queryOf } from "@/lib/http/request";
import { pageRoute } from "@/lib/http/route";
import { storedSaml } from "@/lib/saml/settings";
import { sessionActor } from "@/lib/sessions/sessions";
import { requestToIdp } from "@/lib/sign-in/saml/start";
import { ownTest } from "@/lib/sign-in/saml/test-sign-in";

export const GET = pageRoute(async (request) => {
  const session = await currentSession();
  if (!session) {
    throw new Problem(
      "unauthenticated",
      `A test sign-in needs your administrator's session at ${runtime().config.url} (GATEHOUSE_URL).`,
    );
  }
  const id = queryOf(request).get("id") ?? "";
  const test = await ownTest(sessionActor(session), id.replace(/[^\w-]/g, ""));
  return forward(await requestToIdp(await accountView(test.accountId), storedSaml(test.saml), test.requestId));
});
