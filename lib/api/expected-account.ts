// A browser has one session for all its tabs, so a tab that shows one account can find itself signed in to another.
// The same goes for the user.

import type { Actor } from "@/lib/accounts/actor";
import { accountView } from "@/lib/accounts/view";
import { ApiError } from "@/lib/platform/api-error";
import { english } from "@/lib/platform/i18n/text";
import { fold, quote } from "@/lib/platform/text";
import { ACCOUNT_HEADER, ACCOUNT_PARAMETER, USER_HEADER } from "@/lib/platform/urls";

/** Throws if the request names the account that it means, and the caller belongs to another. */
export async function requireExpectedAccount(request: Request, actor: Actor): Promise<void> {
  const expected = request.headers.get(ACCOUNT_HEADER) ?? new URL(request.url).searchParams.get(ACCOUNT_PARAMETER);
  if (expected === null) return;
  const { name } = await accountView(actor.accountId);
  if (fold(expected) === fold(name)) return;
  const detail = `This request is for the account ${quote(expected)}, but its ${actor.sessionId ? "session" : "token"} belongs to ${quote(name)}. Nothing was done.`;
  throw new ApiError("wrong_account", detail, [], { account: name });
}

/** Throws if the request names the user whom it means, and the caller is someone else. */
export function requireExpectedUser(request: Request, { userId }: Actor): void {
  const expected = request.headers.get(USER_HEADER);
  if (expected && expected !== userId) throw new ApiError("not_allowed", english("errors.otherUser"));
}
