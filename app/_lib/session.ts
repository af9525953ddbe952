import { forbidden, redirect } from "next/navigation";
import { cache } from "react";
import { auth } from "@/auth";
import type { Actor } from "@/lib/accounts/actor";
import { canRead } from "@/lib/accounts/actor";
import { confirmedView, findView } from "@/lib/accounts/view";
import { noteConsoleUse } from "@/lib/activity/application-use";
import { BASE_PATH, queryString } from "@/lib/platform/urls";
import type { SessionRef } from "@/lib/sign-in/sessions/cookies";
import { findLiveOrEnrolling, findSession, type Session, sessionActor } from "@/lib/sign-in/sessions/sessions";
import { requestedUrl } from "./requested-url";

/** A page often loads just after a save, which may have gone to another instance. */
async function confirmedRef(): Promise<SessionRef | null> {
  const ref = (await auth())?.ref;
  return ref && (await findView(ref.accountId, confirmedView)) ? ref : null;
}

export const currentSession = cache(async (): Promise<Session | null> => findSession(await confirmedRef()));

/** Only for the page and the operations that set up a required second factor. */
export const currentOrEnrollingSession = async (): Promise<Session | null> => findLiveOrEnrolling(await confirmedRef());

/** Someone who must first sign in or set up a second factor goes to that page, and comes back here afterwards. */
export async function requireSession(): Promise<Session> {
  const session = await currentSession();
  if (session) return session;
  const wanted = new URL(await requestedUrl(), "http://unused");
  const next = wanted.pathname === BASE_PATH ? null : wanted.pathname + wanted.search;
  if (await currentOrEnrollingSession()) redirect(`/second-factor${queryString({ next })}`);
  redirect(`/login${queryString({ accountName: wanted.searchParams.get("accountName"), next })}`);
}

/** Every page must call this itself, because Next.js can render a page without its layout. */
export async function requireConsoleAccess(): Promise<Actor> {
  const actor = sessionActor(await requireSession());
  if (!canRead(actor)) forbidden();
  noteConsoleUse(actor);
  return actor;
}
