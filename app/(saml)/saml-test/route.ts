// Sends an administrator's test sign-in to the IdP.

import { currentSession } from "@/app/_lib/session";
import { Json } from "@/lib/database/json-columns";
import { ApiError, requireFound } from "@/lib/platform/api-error";
import { forward } from "@/lib/platform/http/plain-page";
import { queryOf } from "@/lib/platform/http/request";
import { pageRoute } from "@/lib/platform/http/route";
import { runtime } from "@/lib/platform/runtime";
import { readRequestId, viewOfRequest } from "@/lib/sign-in/saml/request-id";
import { requestToIdp } from "@/lib/sign-in/saml/start";
import { requireOwnTest } from "@/lib/sign-in/saml/test-sign-in";
import { sessionActor } from "@/lib/sign-in/sessions/sessions";

export const GET = pageRoute(async (request) => {
  const session = await currentSession();
  if (!session) {
    throw new ApiError(
      "unauthenticated",
      `A test sign-in needs your administrator's session at ${runtime().config.url} (GATEHOUSE_URL).`,
    );
  }
  const id = queryOf(request).get("id") ?? "";
  const test = await requireOwnTest(sessionActor(session), id.replace(/[^\w.-]/g, ""));
  const issued = readRequestId(test.requestId);
  const account = requireFound(issued && (await viewOfRequest(issued)), "identity provider");
  return forward(await requestToIdp(account, Json.TestSignIn.saml.read(test.saml), test.requestId));
});
