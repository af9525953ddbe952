// The pages that forward auth shows when it refuses a request.

import type { Application } from "@/lib/accounts/application-schema";
import type { AccountView } from "@/lib/accounts/view";
import { recordRefusalSparingly } from "@/lib/activity/repeated-refusals";
import { refusalAt } from "@/lib/applications/refusal-text";
import type { Brand } from "@/lib/platform/brand";
import type { Caller } from "@/lib/platform/caller";
import { logFailure } from "@/lib/platform/failure";
import { pageReply } from "@/lib/platform/http/plain-page";
import type { Reply } from "@/lib/platform/http/reply";
import { textIn } from "@/lib/platform/i18n/languages";
import { quoteList } from "@/lib/platform/i18n/quote-list";
import type { MessageKey, Text } from "@/lib/platform/i18n/text";
import { quote } from "@/lib/platform/text";
import { publicUrl } from "@/lib/platform/urls";
import { ADMIN_ROLE } from "@/lib/role-mapping/names";
import { allowedReturnUrl } from "@/lib/sign-in/return-url";
import { languageOfSession } from "@/lib/sign-in/session-language";
import type { Session } from "@/lib/sign-in/sessions/sessions";
import { waysToSignInAgain } from "@/lib/sign-in/sign-in-again";
import type { Forwarded } from "./forwarded";
import { headerIn } from "./forwarded";
import type { Site } from "./site";
import { RESERVED } from "./site";

/** Returns who is calling. It is a function, so that a request which is let through does not pay for the answer. */
export type Identify = () => Omit<Caller, "cookies">;

export const PASTE = "An administrator can copy the right proxy configuration from the Applications tab.";

const homeLink = (t: Text, brand?: Brand): { label: string; href: string } => ({
  label: t(brand?.name ? "next.home" : "next.gatehouse"),
  href: publicUrl(),
});

/** For a request that the proxy should not have sent so. Without an account, there is no sign-in log to record it in. */
export async function refuseRequest(
  account: AccountView | null,
  cause: string,
  identify: Identify,
  { title = "refusal.misrouted", application }: { title?: MessageKey; application?: Application } = {},
): Promise<Reply> {
  const caller = identify();
  const [{ language }, t] = [caller, textIn(caller.language)];
  const reference = account
    ? await recordRefusalSparingly(
        { accountId: account.id, provider: "forward-auth", application: application?.id, check: "proxy", cause },
        caller,
      )
    : undefined;
  const text = t("refusal.tellAdministrator");
  return pageReply({ status: 403, language, title: t(title), text, cause, reference, links: [homeLink(t)] });
}

/** `name` is that of the application, or of the account if there is none. */
export function notSetUpPage(account: AccountView | null, name: string | null, identify: Identify): Promise<Reply> {
  const cause = `Gatehouse has no ${account ? "application" : "account"} ${quote(name ?? "")}. ${PASTE}`;
  return refuseRequest(account, cause, identify, { title: "refusal.notSetUp" });
}

/** Records the refusal in the sign-in log, and returns its page. `wanted` is where a new sign-in returns to. */
export async function refuseMissingRole(
  account: AccountView,
  application: Application,
  session: Session,
  wanted: string | null,
  identify: Identify,
): Promise<Reply> {
  const caller = identify();
  const reference = await recordRefusalSparingly(
    {
      accountId: account.id,
      provider: "forward-auth",
      application: application.id,
      check: "role",
      cause: refusalAt(application, session),
      username: session.user.username,
    },
    caller,
  );
  const language = (await languageOfSession(session).catch(logFailure)) ?? caller.language;
  const next = allowedReturnUrl(wanted, account) ?? application.url;
  return missingRolePage(account, application, session, { language, reference, next });
}

export function missingRolePage(
  account: AccountView,
  { name, roles }: Application,
  session: Session,
  { language, reference, next }: { language: string; reference?: string; next: string },
): Reply {
  const [t, { brand }, { username, provider }] = [textIn(language), account, session.user];
  const sentences = [
    t("logout.signedInAs", { username }),
    roles.length > 0 ? t("refusal.needsRole", { roles: quoteList(t, roles) }) : t("refusal.noAllowedRoles"),
    t("refusal.ask", { role: ADMIN_ROLE }),
    ...(provider === "saml" && roles.length > 0 ? [t("refusal.refreshGroups")] : []),
  ];
  return pageReply({
    status: 403,
    language,
    title: t("refusal.noAccessTitle", { application: name }),
    text: sentences.join(" "),
    reference,
    brand,
    links: [...waysToSignInAgain(t, account, session, next), homeLink(t, brand)],
    back: { accountName: account.name, next },
  });
}

export function tokenWouldBePassedOn(account: AccountView, identify: Identify): Promise<Reply> {
  const cause = `The proxy's configuration is too old, and would pass the token on to the application. ${PASTE}`;
  return refuseRequest(account, cause, identify, { title: "refusal.tokenNotYet" });
}

/** The 401 for anything but a person opening a page. */
export function unauthenticatedProgram(
  { url, allowTokens }: Application,
  headers: Forwarded,
  hadToken: boolean,
): Reply {
  const advice = hadToken
    ? "The application token is unknown, has ended, or is another application's."
    : `Sign in first, by opening ${url} in a browser${allowTokens ? ", or send an application token" : ""}.`;
  // git sends credentials only after a challenge. A browser would answer one with a password dialog.
  const challenge = allowTokens && !headerIn(headers, "user-agent")?.startsWith("Mozilla/");
  return {
    status: 401,
    headers: {
      "content-type": "text/plain; charset=utf-8",
      ...(challenge && { "www-authenticate": 'Basic realm="Application token"' }),
    },
    body: `${advice}\n`,
  };
}

/** A redirect would come back as a GET, without what was typed. From this page, the browser can send the form again. */
export function unsentFormPage({ brand }: AccountView, { baseUrl, application }: Site, language: string): Reply {
  const t = textIn(language);
  return pageReply({
    status: 401,
    title: t("refusal.unsentTitle"),
    language,
    text: t("refusal.unsentText", { application: application.name }),
    brand,
    // The application's own first page may be public. Without a code, the callback starts a sign-in.
    links: [{ label: t("next.newTab"), href: `${baseUrl}/${RESERVED}/callback`, newTab: true }],
  });
}
