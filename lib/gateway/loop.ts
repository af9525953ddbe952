// A browser that is signed in, and is sent to sign in for the same page again and again, is stopped and told why.
import type { AccountView } from "@/lib/accounts/view";
import { allowedReturnUrl } from "@/lib/applications/return-url";
import type { Caller } from "@/lib/core/caller";
import { sha256 } from "@/lib/core/ids";
import { SECOND } from "@/lib/core/time";
import { publicUrl } from "@/lib/core/urls";
import { pageReply } from "@/lib/http/plain-page";
import type { Cookie, Reply } from "@/lib/http/reply";
import { consoleSessionRef, cookie, cookieName } from "@/lib/sessions/cookies";
import { findSession } from "@/lib/sessions/sessions";

const MAX_ROUNDS = 3;
const MEMORY = 30 * SECOND;

type Round = { cookie: Cookie } | { stop: Reply };

/** Gives the cookie that counts this round, or else the page that ends the loop. `kind` keeps two counts apart. */
export function countRound({ cookies }: Caller, kind: string, url: string, cause: string): Round {
  const [name, mark] = [cookieName(`rounds-${kind}`), sha256(url).slice(0, 12)];
  const [earlier, counted] = cookies[name]?.split(".") ?? [];
  const rounds = (earlier === mark && Number(counted)) || 0;
  if (rounds < MAX_ROUNDS) return { cookie: cookie(name, `${mark}.${rounds + 1}`, MEMORY) };
  const text = `You are signed in, but ${new URL(url).host} keeps sending you back, because its cookie does not reach Gatehouse. ${cause}`;
  const page = {
    status: 409,
    title: "Signing in is going round in a loop",
    text,
    links: [{ label: "Try again", href: url }],
  };
  return { stop: { ...pageReply(page), cookies: [cookie(name, "", 0)] } };
}

/** A check without `cookie=own` sends the browser straight to the IdP, so its rounds are counted on the way there. */
export async function countSharedRound(
  account: AccountView,
  next: string | null,
  caller: Caller,
): Promise<Round | null> {
  const url = allowedReturnUrl(next, account);
  if (!url || url.startsWith(publicUrl())) return null;
  const session = await findSession(consoleSessionRef(caller.cookies));
  const cause =
    "Its proxy holds an old text, which needs a domain that both share (GATEHOUSE_COOKIE_DOMAIN). An administrator should paste today's text from the Applications tab.";
  return session && countRound(caller, "shared", url, cause);
}
