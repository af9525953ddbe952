import { basePathOf } from "@/lib/accounts/application";
import type { Application } from "@/lib/accounts/application-schema";
import { applicationsOf } from "@/lib/accounts/registered-applications";
import type { AccountView } from "@/lib/accounts/view";
import { runtime } from "@/lib/platform/runtime";
import { hasControlCharacter } from "@/lib/platform/text";

const MAX_LENGTH = 4096;
/** Longer than DNS allows. Parsing an international host name takes quadratic time. */
const ENDLESS_HOST = /^(https?:)?[/\\]{2,}[^/\\?#]{1000}/i;

/** Returns `next` if it is on Gatehouse's origin or inside an application, and otherwise null. */
export function allowedReturnUrl(next: string | null | undefined, account: AccountView): string | null {
  if (!next || next.length > MAX_LENGTH || ENDLESS_HOST.test(next)) return null;
  if (hasControlCharacter(next) || !/^(\/|https?:\/\/)/i.test(next)) return null;
  const own = runtime().config.url;
  const url = URL.parse(next, own);
  if (!url || url.href.length > MAX_LENGTH || url.username || url.password) return null;
  const isUnder = (application: Application): boolean =>
    url.origin === new URL(application.url).origin && `${url.pathname}/`.startsWith(`${basePathOf(application)}/`);
  return url.origin === own || applicationsOf(account).some(isUnder) ? url.href : null;
}
