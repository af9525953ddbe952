// The assertion consumer service (ACS): step 2 of a sign-in. The IdP posts its response here.

import { refusalPage } from "@/app/_lib/refusal-page";
import { findAccount } from "@/lib/accounts/find";
import { withIdpNamed } from "@/lib/accounts/view";
import { isApiError, wrongMethod } from "@/lib/platform/api-error";
import type { Caller } from "@/lib/platform/caller";
import { plainPage } from "@/lib/platform/http/plain-page";
import { redirect } from "@/lib/platform/http/reply";
import { callerOf, queryOf, withForm } from "@/lib/platform/http/request";
import { pageRoute } from "@/lib/platform/http/route";
import { MAX_FORM_BYTES } from "@/lib/saml/definitions/limits";
import { fieldValue, rawFields } from "@/lib/saml/form";
import { finishLinkTest } from "@/lib/setup-links/test-sign-in";
import type { PostedResponse } from "@/lib/sign-in/saml/receive";
import {
  checkPostedResponse,
  findClaimedAccount,
  refuseResponse,
  storePendingSignIn,
} from "@/lib/sign-in/saml/receive";
import { isRefused, refuseBeforeValidation } from "@/lib/sign-in/saml/refusal";
import { finishTestSignIn } from "@/lib/sign-in/saml/test-sign-in";

const testDone = (where: string): Response =>
  plainPage({ status: 200, title: "The test is done", text: `Close this window. The result is ${where}.` });

async function consumeResponse(posted: PostedResponse, caller: Caller): Promise<Response> {
  const claimed = await findClaimedAccount(posted);
  if (await finishTestSignIn(claimed.request, posted.message)) return testDone("in the Authentication Provider tab");
  if (await finishLinkTest(claimed.request, posted.message)) return testDone("on the set-up page");

  const response = await checkPostedResponse(posted, claimed, caller);
  if (isRefused(response)) return refusalPage(response, caller);

  const pending = await storePendingSignIn(response, posted.relayState);
  if (pending) return redirect(pending.url, 303, [pending.cookie]);

  const refused = await refuseResponse(response, posted.relayState, claimed, caller);
  return refused.redirect
    ? redirect(refused.redirect.url, 303, refused.redirect.cookies)
    : refusalPage(refused, caller);
}

async function refuseFormat(request: Request, cause: string, status?: number): Promise<Response> {
  const named = await findAccount(queryOf(request).get("accountName"));
  const account = named && withIdpNamed(named, queryOf(request).get("idp"));
  const caller = callerOf(request.headers);
  return refusalPage(await refuseBeforeValidation(account, "format", cause, caller), caller, { status });
}

const ARTIFACT = "HTTP-Artifact (SAMLart)";

const wrongBinding = (binding: string): string =>
  `The IdP answered by the ${binding} binding, which Gatehouse does not support. At the IdP, set the binding of the ACS URL to HTTP-POST.`;

export const POST = pageRoute(async (request) => {
  try {
    return await withForm(request, MAX_FORM_BYTES, (form) => {
      const fields = rawFields(form);
      if (fields.has("SAMLart")) return refuseFormat(request, wrongBinding(ARTIFACT));
      const posted = {
        accountName: queryOf(request).get("accountName"),
        idp: queryOf(request).get("idp"),
        message: fieldValue(fields, "SAMLResponse") ?? "",
        relayState: fieldValue(fields, "RelayState"),
      };
      return consumeResponse(posted, callerOf(request.headers));
    });
  } catch (error) {
    if (!isApiError(error) || error.code !== "too_large") throw error;
    const cause = `${error.message} A response may hold 1 MB of XML. Have the IdP send less, such as only the groups that Gatehouse needs.`;
    return refuseFormat(request, cause, 413);
  }
});

export const GET = pageRoute(async (request) => {
  const query = queryOf(request);
  const binding = query.has("SAMLart") ? ARTIFACT : query.has("SAMLResponse") && "HTTP-Redirect";
  if (!binding) throw wrongMethod(["POST"]);
  return refuseFormat(request, wrongBinding(binding));
});
