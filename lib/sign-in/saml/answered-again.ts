// After Back, the IdP answers a request a second time. That answer is refused, but the browser that is signed in
// from the first one should just go on. Only its next request brings the cookies that tell which browser this is.
import type { Caller } from "@/lib/core/caller";
import { seal, unseal } from "@/lib/core/seal";
import { publicUrl } from "@/lib/core/urls";
import { consoleSessionRef } from "@/lib/sessions/cookies";
import { findSession } from "@/lib/sessions/sessions";
import { COMPLETE_PATH } from "./handoff";
import type { Refused } from "./refusal";
import { readRequestId, startedByThisBrowser } from "./request-id";
import { returnUrlOf } from "./start";

type Ticket = [refused: Refused, requestId: string, userId: string];

export function secondLookUrl(refused: Refused, requestId: string, userId: string): string {
  const ticket: Ticket = [{ ...refused, next: null }, requestId, userId];
  return publicUrl(COMPLETE_PATH, { again: seal("answered-again", JSON.stringify(ticket)) });
}

/** Makes no session. Null for a ticket that is not ours. */
export async function secondLook(
  sealed: string,
  { cookies }: Caller,
): Promise<Refused | { kind: "go-on"; url: string } | null> {
  const text = unseal("answered-again", sealed);
  if (!text) return null;
  const [refused, requestId, userId]: Ticket = JSON.parse(text);
  const [request, next] = [readRequestId(requestId), await returnUrlOf(requestId)];
  const session = await findSession(consoleSessionRef(cookies));
  const same = request && startedByThisBrowser(request, cookies) && session?.user.id === userId;
  return same ? { kind: "go-on", url: next ?? publicUrl() } : { ...refused, next };
}
