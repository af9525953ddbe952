// The single logout service: the IdP's logout requests, and its answers to ours.
import { publicUrl } from "@/lib/core/urls";
import { forward, plainPage } from "@/lib/http/plain-page";
import { callerOf, queryOf, rawQuery, withForm } from "@/lib/http/request";
import { pageRoute } from "@/lib/http/route";
import { LOGOUT_LIMITS } from "@/lib/saml/terms/limits";
import { applicationSessionRef } from "@/lib/sessions/cookies";
import { findSession } from "@/lib/sessions/sessions";
import { receiveLogout } from "@/lib/sign-in/saml/logout";

async function receive(request: Request, binding: "redirect" | "post", encoded: string): Promise<Response> {
  const caller = callerOf(request.headers);
  const outcome = await receiveLogout({ accountName: queryOf(request).get("accountName"), binding, encoded }, caller);
  if (outcome.kind === "send") return forward(outcome.outgoing);

  // By the time the IdP answers, our own session has ended, however that answer turns out.
  const signedOut = outcome.wasResponse && !(await findSession(applicationSessionRef(caller.cookies)));
  return plainPage({
    status: 400,
    title: signedOut ? "You are signed out of Gatehouse" : "The logout message was refused",
    text: signedOut
      ? "Your identity provider did not confirm that its own session has ended. Close the browser to be sure."
      : "Nobody was signed out. To sign out, use Log out in Gatehouse.",
    reference: outcome.reference,
    links: [
      signedOut
        ? { label: "Go to the login page", href: outcome.loginPage }
        : { label: "Open Gatehouse", href: publicUrl() },
    ],
  });
}

export const GET = pageRoute((request) => receive(request, "redirect", rawQuery(request)));

export const POST = pageRoute((request) =>
  withForm(request, 2 * LOGOUT_LIMITS.bytes, (form) => receive(request, "post", form)),
);
