// Step 3 of a sign-in. The ACS redirects here, because only now does the browser send its cookies.

import { refusalPage } from "@/app/_lib/refusal-page";
import { rehearsalPage } from "@/app/_lib/rehearsal-page";
import { findAccount } from "@/lib/accounts/find";
import type { Caller } from "@/lib/platform/caller";
import { redirect } from "@/lib/platform/http/reply";
import { callerOf, queryOf } from "@/lib/platform/http/request";
import { pageRoute } from "@/lib/platform/http/route";
import { completeSignIn, findPendingSignIn, refusePendingSignIn } from "@/lib/sign-in/saml/complete";
import type { Redirect } from "@/lib/sign-in/saml/pending-sign-in";
import type { FailedSignIn } from "@/lib/sign-in/saml/refusal";
import { isRefused } from "@/lib/sign-in/saml/refusal";
import { shownRefusalCookie } from "@/lib/sign-in/saml/reloaded-refusal";
import { resumeAfterRepeat } from "@/lib/sign-in/saml/repeated-response";

const respond = (outcome: FailedSignIn | Redirect, caller: Caller): Response =>
  isRefused(outcome) ? refusalPage(outcome, caller) : redirect(outcome.url, 303, outcome.cookies);

export const GET = pageRoute(async (request) => {
  const [query, caller] = [queryOf(request), callerOf(request.headers)];

  if (query.has("rehearsed"))
    return rehearsalPage(
      caller.language,
      query.get("rehearsed") === "matched",
      (await findAccount(query.get("accountName")))?.brand,
    );
  const repeat = query.has("again") && (await resumeAfterRepeat(query.get("again") ?? "", caller));
  if (repeat) return respond(repeat, caller);

  const pending = await findPendingSignIn(query.get("id") ?? "", caller);
  if (isRefused(pending)) return refusalPage(pending, caller);

  const refuse = (error: unknown): Promise<FailedSignIn | Redirect> => refusePendingSignIn(pending, error, caller);
  const outcome = await completeSignIn(pending, caller).catch(refuse);
  if (!isRefused(outcome)) return respond(outcome, caller);
  return refusalPage(outcome, caller, { cookies: [shownRefusalCookie(pending.row.id, outcome)] });
});
