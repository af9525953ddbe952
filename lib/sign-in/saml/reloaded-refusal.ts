// A refusal at /saml-complete uses up the pending sign-in. A cookie keeps what the page said, so that a reload shows the
// same cause and reference, and does not log a second attempt.
import type { Caller } from "@/lib/platform/caller";
import type { Cookie } from "@/lib/platform/http/reply";
import { sealJson, unsealJson } from "@/lib/platform/seal";
import { HOUR } from "@/lib/platform/time";
import { BASE_PATH } from "@/lib/platform/urls";
import { cookie, cookieName } from "@/lib/sign-in/sessions/cookies";
import { COMPLETE_PATH } from "./pending-sign-in";
import type { FailedSignIn } from "./refusal";

type Shown = Pick<FailedSignIn, "userMessage" | "reference">;

const name = (): string => cookieName("refusal");

export function shownRefusalCookie(pendingId: string, { userMessage, reference }: FailedSignIn): Cookie {
  const value = sealJson<[string, Shown]>("shown-refusal", [pendingId, { userMessage, reference }]);
  return cookie(name(), value, HOUR, BASE_PATH + COMPLETE_PATH);
}

/** What this browser was told when this pending sign-in was refused, if it was. */
export function shownRefusal(pendingId: string, { cookies }: Caller): Shown | null {
  const [id, shown = null] = unsealJson<[string, Shown]>("shown-refusal", cookies[name()] ?? "") ?? [];
  return id === pendingId ? shown : null;
}
