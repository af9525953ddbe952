import type { AccountView } from "@/lib/accounts/view";
import type { Caller } from "@/lib/core/caller";
import { readableCode } from "@/lib/core/ids";
import { metrics } from "@/lib/core/metrics";
import { runtime } from "@/lib/core/runtime";
import { type Check, type CheckId, fail, firstFailure, toChecks } from "@/lib/saml/terms/check";
import { recordRefusal } from "@/lib/sign-in/log/attempts";
import type { Conflict } from "@/lib/users/identify";
import { returnUrlOf } from "./start";

/** All that a refused person is told. The cause is for the administrator, under the reference. */
export interface Refused {
  kind: "refused";
  sentence: string;
  reference: string;
  accountName: string | null;
  next: string | null;
  brand?: AccountView["brand"];
}

const UNVERIFIED = "The answer from your identity provider could not be verified.";
/** For every failure of a malleable response, so that the page is no oracle for its ciphertext. */
const UNTOLD = "Your sign-in was not accepted.";

const SENTENCES: Partial<Record<CheckId, string>> = {
  status: "Your identity provider did not sign you in.",
  time: "The answer from your identity provider is out of date.",
  request: "This sign-in has expired, or was not started in this browser.",
  replay: "This sign-in has been used already.",
  account: "Your identity provider signed you in for another account.",
  access: "You have not been given access here.",
  username: "You cannot sign in with this user.",
};

interface Context {
  username?: string | null;
  verified?: boolean;
  malleable?: boolean;
  requestId?: string | null;
  conflict?: Conflict;
}

export async function refuse(
  account: AccountView,
  checks: Check[],
  caller: Caller,
  context: Context = {},
): Promise<Refused> {
  const { username = null, verified = false, conflict } = context;
  const reference = await recordRefusal(
    { accountId: account.id, provider: "saml", username, verified, checks, conflict },
    caller,
  );
  const sentence = context.malleable ? UNTOLD : (SENTENCES[firstFailure(checks)?.id ?? "format"] ?? UNVERIFIED);
  return {
    kind: "refused",
    sentence,
    reference,
    accountName: account.name,
    brand: account.brand,
    next: await returnUrlOf(context.requestId),
  };
}

/** For a failure that is known before any assertion is read. Without an account, only the server's log can hold it. */
export async function refuseOutright(
  account: AccountView | null,
  check: CheckId,
  cause: string,
  caller: Caller,
): Promise<Refused> {
  if (account) return refuse(account, toChecks({ [check]: fail(cause) }), caller);
  const reference = readableCode(2);
  metrics().signIns.inc({ provider: "saml", outcome: "refused", check });
  runtime().log.warn(
    { requestId: caller.requestId, address: caller.address, reference, check, cause },
    "sign-in refused",
  );
  return { kind: "refused", sentence: SENTENCES[check] ?? UNVERIFIED, reference, accountName: null, next: null };
}
