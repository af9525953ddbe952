// Where a proxy sends a browser that lacks the application's own cookie.
import { currentSession } from "@/app/_lib/session";
import { issueCode } from "@/lib/gateway/entry";
import { toResponse } from "@/lib/http/reply";
import { callerOf, queryOf } from "@/lib/http/request";
import { pageRoute } from "@/lib/http/route";

export const GET = pageRoute(async (request) => {
  // Browsers send this with every navigation, and programs that only follow redirects do not.
  const runsScripts = request.headers.has("upgrade-insecure-requests");
  return toResponse(await issueCode(queryOf(request), await currentSession(), callerOf(request.headers), runsScripts));
});
