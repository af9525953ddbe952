// The language menu's links lead here, so that it needs no JavaScript.

import { findAccount } from "@/lib/accounts/find";
import { logFailure } from "@/lib/platform/failure";
import { redirect } from "@/lib/platform/http/reply";
import { callerOf, queryOf } from "@/lib/platform/http/request";
import { pageRoute } from "@/lib/platform/http/route";
import { languageCookie, offeredLanguage } from "@/lib/platform/i18n/choose-language";
import { runtime } from "@/lib/platform/runtime";
import { BASE_PATH } from "@/lib/platform/urls";
import { allowedReturnUrl } from "@/lib/sign-in/return-url";
import { keepLanguage } from "@/lib/sign-in/session-language";
import { consoleSessionRef } from "@/lib/sign-in/sessions/cookies";

async function returnUrl(query: URLSearchParams): Promise<string> {
  const next = query.get("next") ?? "";
  const { origin, pathname = "", search } = URL.parse(next, runtime().config.url) ?? {};
  // A path keeps the browser on the host name that it has used, as through an SSH tunnel.
  if (origin === runtime().config.url && `${pathname}/`.startsWith(`${BASE_PATH}/`)) return pathname + search;
  const account = await findAccount(query.get("accountName"));
  return (account && allowedReturnUrl(next, account)) ?? BASE_PATH;
}

export const GET = pageRoute(async (request) => {
  const query = queryOf(request);
  const language = offeredLanguage(query.get("lang"));
  await keepLanguage(consoleSessionRef(callerOf(request.headers).cookies), language).catch(logFailure);
  return redirect(await returnUrl(query), 303, language ? [languageCookie(language)] : []);
});
