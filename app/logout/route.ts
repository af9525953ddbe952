import { currentSession } from "@/app/_lib/session";
import { auth, signOut } from "@/auth";
import { Problem } from "@/lib/core/problem";
import { runtime } from "@/lib/core/runtime";
import { publicUrl } from "@/lib/core/urls";
import { forward, pageReply } from "@/lib/http/plain-page";
import { redirect, toResponse } from "@/lib/http/reply";
import { callerOf, isFromOwnPage } from "@/lib/http/request";
import { pageRoute } from "@/lib/http/route";
import { clearedApplicationCookie } from "@/lib/sessions/cookies";
import { logOut } from "@/lib/sign-in/saml/logout";

/** A link must not log anyone out by itself, since any page can make a browser follow one. */
export const GET = pageRoute(async () => {
  const session = await currentSession();
  const who = session ? `You are signed in as ${session.user.username}. ` : "";
  const text = `${who}This logs you out of Gatehouse, and of every application behind it.`;
  const page = { status: 200, title: "Log out?", text, links: [{ label: "Stay signed in", href: publicUrl() }] };
  return toResponse(pageReply(page, { tail: '<form method="post"><button>Log out</button></form>' }));
});

export const POST = pageRoute(async (request) => {
  if (!isFromOwnPage(request)) throw new Problem("cross_origin", "Log out from Gatehouse's own pages.");
  // Not in next-auth's signOut event: that swallows errors, so an outage would look like a logout.
  const outgoing = await logOut((await auth())?.ref ?? null, callerOf(request.headers));
  await signOut({ redirect: false });
  const cookies = [clearedApplicationCookie()];
  return outgoing.url.startsWith(publicUrl("/login?"))
    ? redirect(outgoing.url.slice(runtime().config.url.length), 303, cookies)
    : forward(outgoing, { afterOwnForm: true, cookies });
});
