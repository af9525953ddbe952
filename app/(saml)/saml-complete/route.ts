// Where the ACS sends the browser, which now brings its cookies, to open the session.

import { refusalPage } from "@/app/_lib/refusal-page";
import { redirect } from "@/lib/http/reply";
import { callerOf, queryOf } from "@/lib/http/request";
import { pageRoute } from "@/lib/http/route";
import { secondLook } from "@/lib/sign-in/saml/answered-again";
import { completeSignIn } from "@/lib/sign-in/saml/complete";

export const GET = pageRoute(async (request) => {
  const [query, caller] = [queryOf(request), callerOf(request.headers)];
  const again = query.get("again");
  const result = (again && (await secondLook(again, caller))) || (await completeSignIn(query.get("id") ?? "", caller));
  if (result.kind === "go-on") return redirect(result.url);
  return result.kind === "refused" ? refusalPage(result) : redirect(result.url, 303, result.cookies);
});
