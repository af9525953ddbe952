// Runs the checks on a SAML response. The ACS, the test sign-in and the inspector all use this.

import { policyOf } from "@/lib/accounts/identity-provider";
import { decryptionKeys } from "@/lib/accounts/keys";
import type { AccountView } from "@/lib/accounts/view";
import { urlsFor } from "@/lib/accounts/view";
import { db } from "@/lib/database/client";
import type { IssueTime } from "@/lib/directory/identity/assertion-age";
import type { AssertionMatch } from "@/lib/directory/identity/match-assertion";
import { matchSignIn } from "@/lib/directory/identity/match-sign-in";
import { sha256 } from "@/lib/platform/ids";
import { runtime } from "@/lib/platform/runtime";
import { SECOND } from "@/lib/platform/time";
import type { Policy } from "@/lib/role-mapping/policy";
import type { CheckedResponse, CheckInput } from "@/lib/saml/check-response";
import { groupCaseWarning, withGroupWarning } from "@/lib/saml/checks/groups";
import { checkReplay, checkRequest, type RequestState, signedRequestId } from "@/lib/saml/checks/request";
import { instant, lastExpiry } from "@/lib/saml/checks/time";
import type { VerifiedAssertion } from "@/lib/saml/definitions/assertion";
import { type Check, type CheckId, fail, toChecks } from "@/lib/saml/definitions/check";
import { MAX_CLOCK_SKEW_SECONDS, REQUEST_LIFETIME } from "@/lib/saml/definitions/limits";
import { samlTask } from "@/lib/saml/run-task";
import type { SamlSettings } from "@/lib/saml/settings";
import { belongsTo, type IssuedRequest, readRequestId } from "./request-id";

/** A checked response, with the account and the request that it was checked for. */
export interface ReceivedResponse extends CheckedResponse {
  account: AccountView;
  saml: SamlSettings;
  policy: Policy;
  message: string;
  now: number;
  /** The request that the signed InResponseTo names, if it is one that this response may answer. */
  request: IssuedRequest | null;
}

/** The inputs to the checks that come from the database. */
export interface History {
  assertionUsed: boolean;
  requestUsed: boolean;
  match: AssertionMatch;
}

export const NO_HISTORY: History = { assertionUsed: false, requestUsed: false, match: { user: null } };

export function expectedIssuer({ idp }: AccountView, saml: SamlSettings): string | null {
  return saml.idpEntityId ?? (saml.loginUrl === idp.saml?.loginUrl ? idp.rememberedIssuer : null);
}

type Rules = Omit<SamlSettings, "mappings" | "entityId"> &
  Pick<CheckInput, "entityId" | "acsUrl" | "issuer" | "accountName">;

/** What the worker compares a response with. It has no mappings, because there may be thousands to copy. */
export function rulesFor(account: AccountView, saml: SamlSettings): Rules {
  const { entityId, acsUrl } = urlsFor(account, saml);
  const { mappings: _, ...rules } = saml;
  return {
    ...rules,
    entityId,
    acsUrl,
    issuer: expectedIssuer(account, saml),
    accountName: runtime().config.multiTenant ? account.name : null,
  };
}

interface CheckOptions extends Pick<CheckInput, "now" | "refuseEncryptedParts"> {
  acceptsRequest(request: IssuedRequest): boolean;
}

export async function runChecks(
  account: AccountView,
  saml: SamlSettings,
  message: string,
  { now, acceptsRequest, refuseEncryptedParts }: CheckOptions,
): Promise<ReceivedResponse> {
  const checked = await samlTask("checkResponse", {
    ...rulesFor(account, saml),
    message,
    now,
    refuseEncryptedParts,
    decryptionKeys: decryptionKeys(account),
  });
  const signedRequest = checked.verified && readRequestId(signedRequestId(checked.bearer, checked.verified.envelope));
  const request =
    signedRequest && belongsTo(signedRequest, account) && acceptsRequest(signedRequest) ? signedRequest : null;
  return {
    ...checked,
    account,
    saml,
    message,
    now,
    request,
    policy: saml === account.idp.saml ? account.idp.policy : policyOf(account.idp, saml),
  };
}

export function messageKey(accountId: string, messageId: string): string {
  return sha256(`${accountId} ${messageId}`);
}

export async function historyOf({ account, saml, verified, request, identity }: ReceivedResponse): Promise<History> {
  if (!verified) return NO_HISTORY;
  return {
    assertionUsed: (await db().usedMessage.count({ where: { id: messageKey(account.id, verified.assertion.id) } })) > 0,
    requestUsed: request !== null && (await db().usedMessage.count({ where: { requestId: request.id } })) > 0,
    match: identity ? await matchSignIn(db(), account.idp, identity, saml) : NO_HISTORY.match,
  };
}

export function allChecks(
  { verdicts, verified, bearer, groups, request, saml, policy, now }: ReceivedResponse,
  history: History,
): Check[] {
  if (!verified) return toChecks(verdicts);
  const state: RequestState = request
    ? { known: true, age: now - request.madeAt, used: history.requestUsed }
    : { known: false };
  return toChecks({
    ...verdicts,
    request: checkRequest(bearer, verified.envelope, state, saml.allowIdpInitiated),
    replay: checkReplay(verified.assertion.id, history.assertionUsed),
    access: verdicts.access && withGroupWarning(verdicts.access, groupCaseWarning(groups, policy)),
    username: history.match.failure ? fail(history.match.failure) : verdicts.username,
  });
}

/** A response that passes these is authentic, unexpired and meant for this account, even if it is unsolicited. */
const AUTHENTICITY_CHECKS: CheckId[] = ["signature", "issuer", "audience", "recipient", "time", "replay", "account"];

export const isAuthentic = ({ verified }: ReceivedResponse, checks: Check[]): boolean =>
  verified !== null && !checks.some(({ id, result }) => result === "fail" && AUTHENTICITY_CHECKS.includes(id));

export function issueTime({ verified, request, saml, now }: ReceivedResponse): IssueTime {
  const skew = saml.clockSkewSeconds * SECOND;
  const issueInstant = Math.min(instant(verified?.assertion.issueInstant ?? "") || now, now + skew);
  return { issueInstant, earliest: Math.max(issueInstant - skew, request?.madeAt ?? 0) };
}

const LATEST_DATE = Date.UTC(9999, 0);

/** How long to keep the replay record: until the assertion has expired under the largest allowed clock skew. */
export function rememberUntil(assertion: VerifiedAssertion | null): Date {
  const expiry = Math.max(assertion ? lastExpiry(assertion) : 0, Date.now() + REQUEST_LIFETIME);
  return new Date(Math.min(expiry + 2 * MAX_CLOCK_SKEW_SECONDS * SECOND, LATEST_DATE));
}
