import { currentSession } from "@/app/_lib/session";
import { auth, signOut } from "@/auth";
import { Problem } from "@/lib/core/problem";
import { runtime } from "@/lib/core/runtime";
import { unseal } from "@/lib/core/seal";
import { publicUrl } from "@/lib/core/urls";
import { forward, logoutQuestion } from "@/lib/http/plain-page";
import { redirect } from "@/lib/http/reply";
import { callerOf, isFromOwnPage, queryOf } from "@/lib/http/request";
import { pageRoute } from "@/lib/http/route";
import { clearedApplicationCookie } from "@/lib/sessions/cookies";
import { logOut } from "@/lib/sign-in/saml/logout";

export const GET = pageRoute(async () => logoutQuestion((await currentSession())?.user.username));

export const POST = pageRoute(async (request) => {
  if (!isFromOwnPage(request)) throw new Problem("cross_origin", "Log out from Gatehouse's own pages.");
  // Not in next-auth's signOut event: that swallows errors, so an outage would look like a logout.
  const returnTo = unseal("logout-return", queryOf(request).get("then") ?? "");
  const outgoing = await logOut((await auth())?.ref ?? null, callerOf(request.headers), returnTo);
  await signOut({ redirect: false });
  const cookies = [clearedApplicationCookie()];
  return outgoing.url.startsWith(publicUrl("/login?"))
    ? redirect(outgoing.url.slice(runtime().config.url.length), 303, cookies)
    : forward(outgoing, { afterOwnForm: true, cookies });
});
