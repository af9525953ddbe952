// What logout and the single logout service show when they do not redirect.

import type { Caller } from "@/lib/platform/caller";
import { plainPage } from "@/lib/platform/http/plain-page";
import { textIn } from "@/lib/platform/i18n/languages";
import { publicUrl } from "@/lib/platform/urls";
import { pageWithLogOut } from "@/lib/sign-in/logout-page";
import type { FailedLogout } from "@/lib/sign-in/saml/single-logout";
import { applicationSessionRef, consoleSessionRef } from "@/lib/sign-in/sessions/cookies";
import { findLiveOrEnrolling } from "@/lib/sign-in/sessions/sessions";

const INCOMPLETE = { unconfirmed: "logout.unconfirmed", partial: "logout.partial" } as const;

/**
 * Anyone can send a browser to a page that says "signed out", so each one asks this first. A session that may only set
 * up a second factor counts too.
 */
export async function holdsSession({ cookies }: Caller): Promise<boolean> {
  for (const ref of [consoleSessionRef(cookies), applicationSessionRef(cookies)])
    if (await findLiveOrEnrolling(ref)) return true;
  return false;
}

export function signedOutPage({ language }: Caller): Response {
  const t = textIn(language);
  const links = [{ label: t("next.loginPage"), href: publicUrl("/login", { signedOut: "1" }) }];
  const back = { next: publicUrl("/logout") };
  return plainPage({ status: 200, language, title: t("logout.done"), text: t("logout.noSession"), links, back });
}

/** A POST from the IdP brings no cookies, so this page cannot know whether there is a session to end. */
function stillSignedInPage({ language }: Caller, reference?: string): Response {
  const t = textIn(language);
  const links = [{ label: t("next.gatehouse"), href: publicUrl() }];
  const [title, text] = [t("logout.refusedTitle"), t("logout.refusedText")];
  return pageWithLogOut({ status: 400, language, title, text, reference, links });
}

export async function incompleteLogoutPage(
  outcome: keyof typeof INCOMPLETE,
  returnUrl: string,
  caller: Caller,
): Promise<Response> {
  if (await holdsSession(caller)) return stillSignedInPage(caller);
  const [{ language }, t] = [caller, textIn(caller.language)];
  const links = [{ label: t("ui.continue"), href: returnUrl }];
  return plainPage({ status: 200, language, title: t("logout.done"), text: t(INCOMPLETE[outcome]), links });
}

export async function refusedLogoutPage(
  { reference, wasResponse, loginPage }: FailedLogout,
  caller: Caller,
): Promise<Response> {
  if (!wasResponse || (await holdsSession(caller))) return stillSignedInPage(caller, reference);
  const [{ language }, t] = [caller, textIn(caller.language)];
  const links = [{ label: t("next.loginPage"), href: loginPage }];
  return plainPage({
    status: 400,
    language,
    title: t("logout.done"),
    text: t("logout.notConfirmed"),
    reference,
    links,
  });
}
