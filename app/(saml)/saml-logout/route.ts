// The single logout service: the IdP's logout requests, and its answers to ours.
import { publicUrl } from "@/lib/core/urls";
import { forward, plainPage } from "@/lib/http/plain-page";
import { callerOf, queryOf, rawQuery, withForm } from "@/lib/http/request";
import { pageRoute } from "@/lib/http/route";
import { LOGOUT_LIMITS } from "@/lib/saml/terms/limits";
import { applicationSessionRef } from "@/lib/sessions/cookies";
import { findSession } from "@/lib/sessions/sessions";
import { receiveLogout } from "@/lib/sign-in/saml/logout";

const SIGNED_OUT = "You are signed out of Gatehouse";
const NOBODY = "Nobody was signed out. To sign out, use Log out in Gatehouse.";
const CALM = {
  unconfirmed:
    "Your identity provider did not confirm its part with a signature, as many do not. On a shared computer, close the browser too.",
  partial:
    "Your identity provider could not sign you out of every other application. Close the browser to end those sessions too.",
};

async function receive(request: Request, binding: "redirect" | "post", encoded: string): Promise<Response> {
  const caller = callerOf(request.headers);
  const outcome = await receiveLogout({ accountName: queryOf(request).get("accountName"), binding, encoded }, caller);
  if (outcome.kind === "send") return forward(outcome.outgoing, { framedBy: outcome.framedBy });

  // By the time the IdP answers, our own session has ended, however that answer turns out.
  const answered = outcome.kind !== "refused" || outcome.wasResponse;
  const reference = outcome.kind === "refused" ? outcome.reference : undefined;
  if (!answered || (await findSession(applicationSessionRef(caller.cookies)))) {
    const links = [{ label: "Open Gatehouse", href: publicUrl() }];
    return plainPage({ status: 400, title: "The logout message was refused", text: NOBODY, reference, links });
  }
  if (outcome.kind !== "refused")
    return plainPage({
      status: 200,
      title: SIGNED_OUT,
      text: CALM[outcome.kind],
      links: [{ label: "Continue", href: outcome.onward }],
    });
  const text = "Your identity provider did not confirm that its own session has ended. Close the browser to be sure.";
  return plainPage({
    status: 400,
    title: SIGNED_OUT,
    text,
    reference,
    links: [{ label: "Go to the login page", href: outcome.loginPage }],
  });
}

export const GET = pageRoute((request) => receive(request, "redirect", rawQuery(request)));

export const POST = pageRoute((request) =>
  withForm(request, 2 * LOGOUT_LIMITS.bytes, (form) => receive(request, "post", form)),
);
