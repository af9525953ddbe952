// Sends a test sign-in to the IdP: an administrator's, or one that was begun through a set-up link.

import { currentSession } from "@/app/_lib/session";
import { ApiError } from "@/lib/platform/api-error";
import { forward } from "@/lib/platform/http/plain-page";
import { callerOf, queryOf } from "@/lib/platform/http/request";
import { pageRoute } from "@/lib/platform/http/route";
import { runtime } from "@/lib/platform/runtime";
import { linkTestRequest } from "@/lib/setup-links/test-sign-in";
import { testRequestToIdp } from "@/lib/sign-in/saml/test-sign-in";
import { sessionActor } from "@/lib/sign-in/sessions/sessions";

export const GET = pageRoute(async (request) => {
  const id = queryOf(request).get("id") ?? "";
  const throughLink = await linkTestRequest(id, callerOf(request.headers));
  if (throughLink) return forward(throughLink);
  const session = await currentSession();
  if (!session) {
    throw new ApiError(
      "unauthenticated",
      `A test sign-in needs your administrator's session at ${runtime().config.url} (GATEHOUSE_URL). If you came by a set-up link, start the test again from its page.`,
    );
  }
  return forward(await testRequestToIdp(sessionActor(session), id));
});
