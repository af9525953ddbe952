// The assertion consumer service (ACS), to which the IdP posts its response.

import { refusalPage } from "@/app/_lib/refusal-page";
import { findAccount } from "@/lib/accounts/find";
import type { Caller } from "@/lib/core/caller";
import { isProblem, wrongMethod } from "@/lib/core/problem";
import { plainPage, problemPage } from "@/lib/http/plain-page";
import { redirect, toResponse } from "@/lib/http/reply";
import { callerOf, queryOf, withForm } from "@/lib/http/request";
import { pageRoute } from "@/lib/http/route";
import { fieldValue, rawFields } from "@/lib/saml/form";
import { MAX_FORM_BYTES } from "@/lib/saml/terms/limits";
import { receiveResponse } from "@/lib/sign-in/saml/receive";
import { type Refused, refuseOutright } from "@/lib/sign-in/saml/refusal";

const TESTED = {
  status: 200,
  title: "The test is done",
  text: "Close this window. The result is in the Authentication Provider tab.",
};

async function refuseBinding(accountName: string | null, binding: string, caller: Caller): Promise<Refused> {
  const cause = `The IdP answered by the ${binding} binding, which Gatehouse does not support. At the IdP, set the binding of the ACS URL to HTTP-POST.`;
  return refuseOutright(await findAccount(accountName), "format", cause, caller);
}

export const GET = pageRoute(async (request) => {
  const query = queryOf(request);
  const binding = query.has("SAMLart") ? "HTTP-Artifact (SAMLart)" : query.has("SAMLResponse") && "HTTP-Redirect";
  if (binding) return refusalPage(await refuseBinding(query.get("accountName"), binding, callerOf(request.headers)));
  return toResponse(problemPage(wrongMethod(["POST"])));
});

export const POST = pageRoute(async (request) => {
  const accountName = queryOf(request).get("accountName");
  const caller = callerOf(request.headers);
  try {
    const result = await withForm(request, MAX_FORM_BYTES, (form) => {
      const fields = rawFields(form);
      if (fields.has("SAMLart")) return refuseBinding(accountName, "HTTP-Artifact (SAMLart)", caller);
      const [message, relayState] = [fieldValue(fields, "SAMLResponse") ?? "", fieldValue(fields, "RelayState")];
      return receiveResponse({ accountName, message, relayState }, caller);
    });
    if (result.kind === "refused") return refusalPage(result);
    return result.kind === "tested" ? plainPage(TESTED) : redirect(result.url, 303, result.cookie && [result.cookie]);
  } catch (error) {
    if (!isProblem(error) || error.code !== "too_large") throw error;
    const cause = `${error.message} A response may hold 1 MB of XML. Have the IdP send less, such as only the groups that Gatehouse needs.`;
    return refusalPage(await refuseOutright(await findAccount(accountName), "format", cause, caller), 413);
  }
});
