// A browser that has signed in as a user has its own count of wrong guesses, so a stranger cannot lock it out.

import { newSecret, sameSecret, sha256 } from "@/lib/core/ids";
import { mac } from "@/lib/core/seal";
import { DAY } from "@/lib/core/time";
import type { Cookie } from "@/lib/http/reply";
import { cookie, cookieName } from "@/lib/sessions/cookies";

interface Whose {
  accountId: string;
  usernameKey: string;
}

const nameFor = ({ accountId, usernameKey }: Whose): string =>
  cookieName(`known-${sha256(accountId + usernameKey).slice(0, 8)}`);
const tag = (user: Whose, id: string): string =>
  mac("known-browser", JSON.stringify([user.accountId, user.usernameKey, id]));

export function knownBrowserId(user: Whose, cookies: Record<string, string | undefined>): string | null {
  const [id, offered] = cookies[nameFor(user)]?.split(".") ?? [];
  return id && offered && sameSecret(offered, tag(user, id)) ? id : null;
}

export function knownBrowserCookie(user: Whose): Cookie {
  const id = newSecret(9);
  return cookie(nameFor(user), `${id}.${tag(user, id)}`, 365 * DAY);
}
