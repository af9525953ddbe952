// Where the ACS sends the browser, which now brings its cookies, to open the session.
import { refusalPage } from "@/app/_lib/refusal-page";
import { redirect } from "@/lib/http/reply";
import { callerOf, queryOf } from "@/lib/http/request";
import { pageRoute } from "@/lib/http/route";
import { completeSignIn } from "@/lib/sign-in/saml/complete";

export const GET = pageRoute(async (request) => {
  const result = await completeSignIn(queryOf(request).get("id") ?? "", callerOf(request.headers));
  return result.kind === "refused" ? refusalPage(result) : redirect(result.url, 303, result.cookies);
});
