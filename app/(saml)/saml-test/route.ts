// Sends an administrator's test sign-in to the IdP.

import { currentSession } from "@/app/_lib/session";
import { ApiError } from "@/lib/platform/api-error";
import { forward } from "@/lib/platform/http/plain-page";
import { queryOf } from "@/lib/platform/http/request";
import { pageRoute } from "@/lib/platform/http/route";
import { runtime } from "@/lib/platform/runtime";
import { testRequestToIdp } from "@/lib/sign-in/saml/test-sign-in";
import { sessionActor } from "@/lib/sign-in/sessions/sessions";

export const GET = pageRoute(async (request) => {
  const session = await currentSession();
  if (!session) {
    throw new ApiError(
      "unauthenticated",
      `A test sign-in needs your administrator's session at ${runtime().config.url} (GATEHOUSE_URL).`,
    );
  }
  return forward(await testRequestToIdp(sessionActor(session), queryOf(request).get("id") ?? ""));
});
