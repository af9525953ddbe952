// Forward auth redirects here when a browser has no cookie for the application yet.

import { currentSession } from "@/app/_lib/session";
import { issueCode } from "@/lib/applications/forward-auth/cookie-exchange";
import { toResponse } from "@/lib/platform/http/reply";
import { callerOf, queryOf } from "@/lib/platform/http/request";
import { pageRoute } from "@/lib/platform/http/route";

export const GET = pageRoute(async (request) => {
  // Browsers send this with every navigation, and programs that only follow redirects do not.
  const runsScripts = request.headers.has("upgrade-insecure-requests");
  const framed = /^i?frame$/.test(request.headers.get("sec-fetch-dest") ?? "");
  return toResponse(
    await issueCode(queryOf(request), await currentSession(), callerOf(request.headers), { runsScripts, framed }),
  );
});
