// The assertion consumer service (ACS), to which the IdP posts its response.
import { refusalPage } from "@/app/_lib/refusal-page";
import { findAccount } from "@/lib/accounts/find";
import { isProblem } from "@/lib/core/problem";
import { plainPage } from "@/lib/http/plain-page";
import { redirect } from "@/lib/http/reply";
import { callerOf, queryOf, withForm } from "@/lib/http/request";
import { pageRoute } from "@/lib/http/route";
import { fieldValue, rawFields } from "@/lib/saml/form";
import { MAX_FORM_BYTES } from "@/lib/saml/terms/limits";
import { receiveResponse } from "@/lib/sign-in/saml/receive";
import { refuseOutright } from "@/lib/sign-in/saml/refusal";

const TESTED = {
  status: 200,
  title: "The test is done",
  text: "Close this window. The result is in the Authentication Provider tab.",
};

export const POST = pageRoute(async (request) => {
  const accountName = queryOf(request).get("accountName");
  const caller = callerOf(request.headers);
  try {
    const result = await withForm(request, MAX_FORM_BYTES, (form) => {
      const fields = rawFields(form);
      const [message, relayState] = [fieldValue(fields, "SAMLResponse") ?? "", fieldValue(fields, "RelayState")];
      return receiveResponse({ accountName, message, relayState }, caller);
    });
    if (result.kind === "refused") return refusalPage(result);
    return result.kind === "tested" ? plainPage(TESTED) : redirect(result.url, 303, [result.cookie]);
  } catch (error) {
    if (!isProblem(error) || error.code !== "too_large") throw error;
    const cause = `${error.message} A response may hold 1 MB of XML. Have the IdP send less, such as only the groups that Gatehouse needs.`;
    return refusalPage(await refuseOutright(await findAccount(accountName), "format", cause, caller), 413);
  }
});
