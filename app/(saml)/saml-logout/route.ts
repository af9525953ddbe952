// The single logout service. It receives the IdP's LogoutRequests, and its LogoutResponses to ours.

import { incompleteLogoutPage, refusedLogoutPage } from "@/app/_lib/logout-pages";
import { forward } from "@/lib/platform/http/plain-page";
import { redirect } from "@/lib/platform/http/reply";
import { callerOf, queryOf, rawQuery, withForm } from "@/lib/platform/http/request";
import { pageRoute } from "@/lib/platform/http/route";
import { LOGOUT_LIMITS } from "@/lib/saml/definitions/limits";
import {
  checkLogoutResponse,
  createLogoutResponse,
  endNamedSessions,
  verifyLogoutMessage,
} from "@/lib/sign-in/saml/single-logout";

async function receive(request: Request, binding: "redirect" | "post", encoded: string): Promise<Response> {
  const [accountName, caller] = [queryOf(request).get("accountName"), callerOf(request.headers)];

  const message = await verifyLogoutMessage(
    { accountName, idp: queryOf(request).get("idp"), binding, encoded },
    caller,
  );
  if (message.kind === "refused") return refusedLogoutPage(message, caller);

  if (message.kind === "request") {
    const refused = await endNamedSessions(message, caller);
    if (refused) return refusedLogoutPage(refused, caller);
    const { outgoing, frameAncestors } = await createLogoutResponse(message);
    return forward(outgoing, { language: caller.language, frameAncestors });
  }

  const outcome = checkLogoutResponse(message, caller);
  if (outcome === "complete") return redirect(message.returnUrl, 302);
  if (outcome === "partial" || outcome === "unconfirmed")
    return incompleteLogoutPage(outcome, message.returnUrl, caller);
  return refusedLogoutPage(outcome, caller);
}

export const GET = pageRoute((request) => receive(request, "redirect", rawQuery(request)));

export const POST = pageRoute((request) =>
  withForm(request, 2 * LOGOUT_LIMITS.bytes, (form) => receive(request, "post", form)),
);
