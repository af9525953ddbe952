// What the single logout service shows when it does not redirect.
import type { Caller } from "@/lib/platform/caller";
import { plainPage } from "@/lib/platform/http/plain-page";
import { publicUrl } from "@/lib/platform/urls";
import type { FailedLogout } from "@/lib/sign-in/saml/single-logout";
import { applicationSessionRef } from "@/lib/sign-in/sessions/cookies";
import { findSession } from "@/lib/sign-in/sessions/sessions";

const SIGNED_OUT = "You are signed out of Gatehouse";

const INCOMPLETE = {
  unconfirmed:
    "Your identity provider did not confirm its part with a signature, as many do not. On a shared computer, close the browser too.",
  partial:
    "Your identity provider could not sign you out of every other application. Close the browser to end those sessions too.",
};

function stillSignedInPage(reference?: string): Response {
  const text = "Nobody was signed out. To sign out, use Log out in Gatehouse.";
  const links = [{ label: "Open Gatehouse", href: publicUrl() }];
  return plainPage({ status: 400, title: "The logout message was refused", text, reference, links });
}

/** Anyone can send a browser here with a made-up LogoutResponse, so no page says "signed out" to one that is not. */
const isSignedIn = async ({ cookies }: Caller): Promise<boolean> =>
  (await findSession(applicationSessionRef(cookies))) !== null;

export async function incompleteLogoutPage(
  outcome: keyof typeof INCOMPLETE,
  returnUrl: string,
  caller: Caller,
): Promise<Response> {
  if (await isSignedIn(caller)) return stillSignedInPage();
  return plainPage({
    status: 200,
    title: SIGNED_OUT,
    text: INCOMPLETE[outcome],
    links: [{ label: "Continue", href: returnUrl }],
  });
}

export async function refusedLogoutPage(
  { reference, wasResponse, loginPage }: FailedLogout,
  caller: Caller,
): Promise<Response> {
  if (!wasResponse || (await isSignedIn(caller))) return stillSignedInPage(reference);
  const text = "Your identity provider did not confirm that its own session has ended. Close the browser to be sure.";
  const links = [{ label: "Go to the login page", href: loginPage }];
  return plainPage({ status: 400, title: SIGNED_OUT, text, reference, links });
}
