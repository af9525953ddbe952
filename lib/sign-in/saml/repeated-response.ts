// A request can be answered twice: after the browser's Back button, or when the IdP's page posts twice and the browser
// abandons the first post. The second response is refused, but the browser that sent the request should get the session of
// the first. Only its next request brings the cookies that show which browser it is.

import { db } from "@/lib/database/client";
import { Json } from "@/lib/database/json-columns";
import { matchAssertion } from "@/lib/directory/identity/match-assertion";
import type { AssertedIdentifiers } from "@/lib/directory/identity/records";
import type { Caller } from "@/lib/platform/caller";
import { sameSecret } from "@/lib/platform/ids";
import { mac, sealJson, unsealJson } from "@/lib/platform/seal";
import { fromNow } from "@/lib/platform/time";
import { BASE_PATH, publicUrl } from "@/lib/platform/urls";
import { FailedCheck } from "@/lib/saml/definitions/check";
import { allowedReturnUrl } from "@/lib/sign-in/return-url";
import { consoleSessionRef, cookie, cookieName } from "@/lib/sign-in/sessions/cookies";
import type { Session } from "@/lib/sign-in/sessions/sessions";
import { findSession } from "@/lib/sign-in/sessions/sessions";
import type { ReceivedResponse } from "./checks";
import { messageKey } from "./checks";
import { completeSignIn, pendingSignInFor, refusePendingSignIn } from "./complete";
import type { Redirect } from "./pending-sign-in";
import {
  COMPLETE_PATH,
  PENDING_LIFETIME,
  pendingCookieName,
  sessionCookies,
  sessionSuffix,
  viewOfPending,
} from "./pending-sign-in";
import type { FailedSignIn } from "./refusal";
import { readRequestId, startedByThisBrowser } from "./request-id";
import { returnUrlOf } from "./start";

interface Ticket {
  refused: FailedSignIn;
  /** Null for an IdP-initiated sign-in. */
  requestId: string | null;
  /** The UsedMessage of the first post. */
  firstId: string;
  /** Whose response the second post was. */
  accountId: string;
  identityProviderId: string;
  identity: AssertedIdentifiers;
}

const repeatCookieName = (firstId: string): string => cookieName(`repeat-${firstId.slice(0, 8)}`);
const repeatProof = (firstId: string): string => mac("answered-again", `repeat ${firstId}`);

export async function redirectForRepeat(
  { account, verified, identity, request, verdicts }: ReceivedResponse,
  refused: FailedSignIn,
  relayState: string | null,
): Promise<Redirect | undefined> {
  if (!verified || !identity) return undefined;
  const where = request ? { requestId: request.id } : { id: messageKey(account.id, verified.assertion.id) };
  const first = await db().usedMessage.findFirst({ where });
  if (!first) return undefined;
  const { username, exact, immutableId, idScope } = identity;
  const next = request ? null : allowedReturnUrl(relayState, account);
  const ticket = {
    refused: { ...refused, next },
    requestId: request?.id ?? null,
    firstId: first.id,
    accountId: account.id,
    identityProviderId: account.idp.id,
    identity: { username, exact, immutableId, idScope },
  };
  // Only a current response for the same person may stand in for the first post's cookie.
  const waiting = Json.UsedMessage.pendingSignIn.read(first.pendingSignIn)?.identity;
  const standsIn =
    request &&
    verdicts.time?.result !== "fail" &&
    waiting?.username === username &&
    waiting.immutableId === immutableId;
  const proof = cookie(repeatCookieName(first.id), repeatProof(first.id), PENDING_LIFETIME, BASE_PATH + COMPLETE_PATH);
  return {
    url: publicUrl(COMPLETE_PATH, { again: sealJson<Ticket>("answered-again", ticket) }),
    cookies: standsIn ? [proof] : [],
  };
}

/** The session that the first post opened, if the browser still has the cookie that its response would have cleared. */
async function undeliveredSession({ firstId }: Ticket, userId: string, { cookies }: Caller): Promise<Session | null> {
  const secret = cookies[pendingCookieName(firstId)];
  const rows = secret
    ? await db().session.findMany({ where: { userId, createdAt: { gt: fromNow(-PENDING_LIFETIME) } } })
    : [];
  return findSession(rows.find(({ id }) => id.endsWith(sessionSuffix(secret ?? ""))) ?? null);
}

/** Returns where the browser continues, or else the refusal. Null for an invalid ticket. */
export async function resumeAfterRepeat(sealed: string, caller: Caller): Promise<FailedSignIn | Redirect | null> {
  const ticket = unsealJson<Ticket>("answered-again", sealed);
  if (!ticket?.firstId) return null;
  const { requestId, firstId, accountId, identity } = ticket;
  const refused = { ...ticket.refused, next: ticket.refused.next ?? (await returnUrlOf(requestId)) };
  const request = readRequestId(requestId);
  if (request && !startedByThisBrowser(request, caller.cookies)) return refused;

  const posted = request !== null && sameSecret(caller.cookies[repeatCookieName(firstId)] ?? "", repeatProof(firstId));
  const pending = await pendingSignInFor(firstId, caller, posted);
  const completed =
    pending &&
    (await completeSignIn(pending, caller).catch((error: unknown) => {
      const firstPostCompletedIt = error instanceof FailedCheck && error.check === "replay";
      return firstPostCompletedIt ? null : refusePendingSignIn(pending, error, caller);
    }));
  if (completed) return completed;

  const { user } = await matchAssertion(db(), (await viewOfPending(accountId, ticket)).idp, identity, {
    createUsers: false,
  });
  const url = refused.next ?? publicUrl();
  if (!user) return refused;
  if ((await findSession(consoleSessionRef(caller.cookies)))?.user.id === user.id) return { url };
  const session = await undeliveredSession(ticket, user.id, caller);
  return session ? { url, cookies: sessionCookies(session, session.expiresAt, firstId) } : refused;
}
