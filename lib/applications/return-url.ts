import type { AccountView } from "@/lib/accounts/view";
import { runtime } from "@/lib/core/runtime";
import { hasControlCharacter } from "@/lib/core/text";
import { type Application, applicationsOf, basePathOf } from "./application";

const MAX_LENGTH = 4096;
/** Longer than DNS allows. Parsing an international host name takes quadratic time. */
const ENDLESS_HOST = /^(https?:)?[/\\]{2,}[^/\\?#]{1000}/i;

/** Where a sign-in may return to: this origin, or inside one of the applications. Null stands for the home page. */
export function allowedReturnUrl(next: string | null | undefined, account: AccountView): string | null {
  if (!next || next.length > MAX_LENGTH || ENDLESS_HOST.test(next)) return null;
  if (hasControlCharacter(next) || !/^(\/|https?:\/\/)/i.test(next)) return null;
  const own = runtime().config.url;
  const url = URL.parse(next, own);
  if (!url || url.href.length > MAX_LENGTH || url.username || url.password) return null;
  const inside = (application: Application): boolean =>
    url.origin === new URL(application.url).origin && `${url.pathname}/`.startsWith(`${basePathOf(application)}/`);
  return url.origin === own || applicationsOf(account).some(inside) ? url.href : null;
}
