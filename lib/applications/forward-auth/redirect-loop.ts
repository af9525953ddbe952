// Stops a signed-in browser that keeps being sent to sign in for the same page, and explains why.

import type { AccountView } from "@/lib/accounts/view";
import { recordRefusalSparingly } from "@/lib/activity/repeated-refusals";
import type { Caller } from "@/lib/platform/caller";
import { pageReply } from "@/lib/platform/http/plain-page";
import type { Cookie, Reply } from "@/lib/platform/http/reply";
import { textIn } from "@/lib/platform/i18n/languages";
import { english } from "@/lib/platform/i18n/text";
import { sha256 } from "@/lib/platform/ids";
import { SECOND } from "@/lib/platform/time";
import { publicUrl } from "@/lib/platform/urls";
import { allowedReturnUrl } from "@/lib/sign-in/return-url";
import { consoleSessionRef, cookie, cookieName } from "@/lib/sign-in/sessions/cookies";
import { findSession } from "@/lib/sign-in/sessions/sessions";

const MAX_ROUNDS = 3;
const MEMORY = 30 * SECOND;

type LoopCheck = { cookie: Cookie } | { stop: Reply };

/**
 * Returns the cookie that counts this redirect, or the page that ends the loop. Each `kind` has its own count.
 * In a loop, each round begins after the one before has been answered. Tabs that open together all begin before that, so
 * `beganAt` tells the two apart.
 */
export async function detectRedirectLoop(
  { id: accountId }: AccountView,
  caller: Caller,
  kind: string,
  url: string,
  cause: string,
  beganAt = Infinity,
): Promise<LoopCheck> {
  const { cookies, language } = caller;
  const [name, mark] = [cookieName(`rounds-${kind}`), sha256(url).slice(0, 12)];
  const [earlier, counted, answeredAt] = cookies[name]?.split(".") ?? [];
  const rounds = (earlier === mark && Number(counted)) || 0;
  const isNextRound = rounds === 0 || !(beganAt < Number(answeredAt));
  if (rounds < MAX_ROUNDS || !isNextRound)
    return { cookie: cookie(name, `${mark}.${rounds + Number(isNextRound)}.${Date.now()}`, MEMORY) };
  const [t, { host }] = [textIn(language), new URL(url)];
  const explained = `${english("refusal.loopText", { host })} ${cause}`;
  const refusal = { accountId, provider: "forward-auth", check: "redirect-loop", cause: explained } as const;
  const page = {
    reference: await recordRefusalSparingly(refusal, caller),
    status: 409,
    language,
    title: t("refusal.loopTitle"),
    text: t("refusal.loopText", { host }),
    cause: explained,
    links: [{ label: t("next.tryAgain"), href: url }],
  };
  return { stop: { ...pageReply(page), cookies: [cookie(name, "", 0)] } };
}

/** The legacy configuration redirects straight to saml-login, so its loops are detected there. */
export async function detectLegacyRedirectLoop(
  account: AccountView,
  next: string | null,
  caller: Caller,
): Promise<LoopCheck | null> {
  const url = allowedReturnUrl(next, account);
  if (!url || url.startsWith(publicUrl())) return null;
  const session = await findSession(consoleSessionRef(caller.cookies));
  const cause =
    "Its proxy has the legacy configuration, which needs a domain that both share (GATEHOUSE_COOKIE_DOMAIN). An administrator should paste the current proxy configuration from the Applications tab.";
  return session && detectRedirectLoop(account, caller, "shared", url, cause);
}
