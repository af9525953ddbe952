import { forbidden, redirect } from "next/navigation";
import { cache } from "react";
import { auth } from "@/auth";
import type { Actor } from "@/lib/accounts/actor";
import { canRead } from "@/lib/accounts/actor";
import { noteConsoleUse } from "@/lib/activity/application-use";
import { BASE_PATH, queryString } from "@/lib/platform/urls";
import { findLiveOrEnrolling, findSession, type Session, sessionActor } from "@/lib/sign-in/sessions/sessions";
import { requestedUrl } from "./requested-url";

export const currentSession = cache(async (): Promise<Session | null> => findSession((await auth())?.ref ?? null));

/** Only for the page and the operations that set up a required second factor. */
export const currentOrEnrollingSession = async (): Promise<Session | null> =>
  findLiveOrEnrolling((await auth())?.ref ?? null);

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
