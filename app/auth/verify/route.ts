// The session check. The production server calls `checkSession` itself, ahead of everything else.
import { checkSession } from "@/lib/gateway/check";
import { toResponse } from "@/lib/http/reply";
import { queryOf } from "@/lib/http/request";
import { pageRoute } from "@/lib/http/route";

const check = pageRoute(async (request) =>
  toResponse(await checkSession(queryOf(request), Object.fromEntries(request.headers))),
);

export { check as DELETE, check as GET, check as HEAD, check as OPTIONS, check as PATCH, check as POST, check as PUT };
