// Forward auth redirects here when a browser has no cookie for the application yet.

import { currentSession } from "@/app/_lib/session";
import { issueCode } from "@/lib/applications/forward-auth/cookie-exchange";
import { logFailure } from "@/lib/platform/failure";
import { toResponse } from "@/lib/platform/http/reply";
import { callerOf, queryOf } from "@/lib/platform/http/request";
import { pageRoute } from "@/lib/platform/http/route";
import { chosenLanguage } from "@/lib/platform/i18n/choose-language";
import { keepLanguage } from "@/lib/sign-in/session-language";

export const GET = pageRoute(async (request) => {
  // Browsers send this with every navigation, and programs that only follow redirects do not.
  const runsScripts = request.headers.has("upgrade-insecure-requests");
  const framed = /^i?frame$/.test(request.headers.get("sec-fetch-dest") ?? "");
  const [session, caller] = [await currentSession(), callerOf(request.headers)];
  await keepLanguage(session, chosenLanguage(caller.cookies)).catch(logFailure);
  return toResponse(await issueCode(queryOf(request), session, caller, { runsScripts, framed }));
});
