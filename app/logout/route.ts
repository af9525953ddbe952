import { holdsSession, signedOutPage } from "@/app/_lib/logout-pages";
import { currentSession } from "@/app/_lib/session";
import { auth, signOut } from "@/auth";
import { ApiError } from "@/lib/platform/api-error";
import { forward } from "@/lib/platform/http/plain-page";
import { redirect } from "@/lib/platform/http/reply";
import { callerOf, isFromOwnPage, queryOf } from "@/lib/platform/http/request";
import { pageRoute } from "@/lib/platform/http/route";
import { runtime } from "@/lib/platform/runtime";
import { unseal } from "@/lib/platform/seal";
import { BASE_PATH, publicUrl, queryString } from "@/lib/platform/urls";
import { logoutConfirmationPage } from "@/lib/sign-in/logout-page";
import { logOut } from "@/lib/sign-in/saml/logout";
import { clearedApplicationCookie } from "@/lib/sign-in/sessions/cookies";

export const GET = pageRoute(async (request) => {
  const caller = callerOf(request.headers);
  const then = queryOf(request).get("then");
  const action = `${BASE_PATH}/logout${queryString({ then })}`;
  return (await holdsSession(caller))
    ? logoutConfirmationPage(caller.language, (await currentSession())?.user.username, action)
    : signedOutPage(caller);
});

export const POST = pageRoute(async (request) => {
  if (!isFromOwnPage(request)) throw new ApiError("cross_origin", "Log out from Gatehouse's own pages.");
  // This is not done in next-auth's signOut event, which swallows errors. An outage would then look like a logout.
  const returnTo = unseal("logout-return", queryOf(request).get("then") ?? "");
  const caller = callerOf(request.headers);
  const outgoing = await logOut((await auth())?.ref ?? null, caller, returnTo);
  await signOut({ redirect: false });
  const cookies = [clearedApplicationCookie()];
  return outgoing.url.startsWith(publicUrl("/login?"))
    ? redirect(outgoing.url.slice(runtime().config.url.length), 303, cookies)
    : forward(outgoing, { language: caller.language, afterFormPost: true, cookies });
});
