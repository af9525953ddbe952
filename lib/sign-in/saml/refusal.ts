import { idpParameter } from "@/lib/accounts/identity-provider";
import { hasLeftFor } from "@/lib/accounts/migration-routing";
import type { AccountView } from "@/lib/accounts/view";
import { type Lockout, recordRefusal } from "@/lib/activity/sign-in-log";
import type { Conflict } from "@/lib/database/json-columns";
import type { Caller } from "@/lib/platform/caller";
import { english } from "@/lib/platform/i18n/text";
import { readableCode } from "@/lib/platform/ids";
import { metrics } from "@/lib/platform/metrics";
import { runtime } from "@/lib/platform/runtime";
import { type Check, type CheckId, fail, firstFailure, toChecks } from "@/lib/saml/definitions/check";
import { offeredIdps } from "@/lib/sign-in/choose-idp";
import { returnUrlOf } from "./start";

/** What a refused person is shown. The cause is only in the sign-in log, under the reference. */
export interface FailedSignIn {
  kind: "refused";
  userMessage: string;
  reference: string;
  accountName: string | null;
  next: string | null;
  /** The slug of a further IdP. */
  idp?: string | null;
  brand?: AccountView["brand"];
  /** Whether the login page would go straight to the IdP again. */
  autoRedirect?: boolean;
  /** Whether the login page offers a choice of IdPs. */
  severalIdps?: boolean;
  /** The IdP that a migration moves people to from this one. Those who have moved can be refused here. */
  successor?: { name: string; slug: string };
}

export const isRefused = (outcome: object): outcome is FailedSignIn => "kind" in outcome && outcome.kind === "refused";

const UNVERIFIED = english("refusal.unverified");
/** Shown for every failure of a response with unsigned CBC ciphertext, so that the page cannot serve as a padding oracle. */
const GENERIC = english("refusal.generic");

const USER_MESSAGES: Partial<Record<CheckId, string>> = {
  status: english("refusal.status"),
  time: english("refusal.time"),
  request: english("refusal.request"),
  replay: english("refusal.replay"),
  account: english("refusal.account"),
  access: english("refusal.access"),
  username: english("refusal.username"),
};

interface Context {
  username?: string | null;
  verified?: boolean;
  unsignedCbc?: boolean;
  requestId?: string | null;
  conflict?: Conflict;
  lockout?: Lockout;
}

export async function refuse(
  account: AccountView,
  checks: Check[],
  caller: Caller,
  context: Context = {},
): Promise<FailedSignIn> {
  const { username = null, verified = false, conflict, lockout } = context;
  const reference = await recordRefusal(
    {
      accountId: account.id,
      identityProviderId: account.idp.id,
      provider: "saml",
      username,
      verified,
      checks,
      conflict,
      lockout,
    },
    caller,
  );
  const userMessage = context.unsignedCbc
    ? GENERIC
    : (USER_MESSAGES[firstFailure(checks)?.id ?? "format"] ?? UNVERIFIED);
  return failedSignIn(account, { userMessage, reference }, context.requestId);
}

/** What the refusal page needs. It logs nothing. */
export async function failedSignIn(
  account: AccountView,
  shown: Pick<FailedSignIn, "userMessage" | "reference">,
  requestId: string | null | undefined,
): Promise<FailedSignIn> {
  const offered = offeredIdps(account);
  const successor = offered.find((idp) => !idp.hidden && hasLeftFor(account.idp, idp));
  return {
    kind: "refused",
    ...shown,
    accountName: account.name,
    brand: account.brand,
    idp: idpParameter(account.idp),
    autoRedirect: account.idp.saml?.autoRedirect,
    severalIdps: offered.length > 1,
    successor: successor && { name: successor.name, slug: successor.slug },
    next: await returnUrlOf(requestId),
  };
}

/** Refuses before any assertion is read. If the account is unknown, the cause goes only to the server's log. */
export async function refuseBeforeValidation(
  account: AccountView | null,
  check: CheckId,
  cause: string,
  caller: Caller,
): Promise<FailedSignIn> {
  if (account) return refuse(account, toChecks({ [check]: fail(cause) }), caller);
  const reference = readableCode(2);
  metrics().signIns.inc({ provider: "saml", outcome: "refused", check });
  runtime().log.warn(
    { requestId: caller.requestId, address: caller.address, reference, check, cause },
    "sign-in refused",
  );
  return { kind: "refused", userMessage: USER_MESSAGES[check] ?? UNVERIFIED, reference, accountName: null, next: null };
}
