// The steps of the assertion consumer service (ACS). They create no user and no session: complete.ts does that.

import { findAccount, findAccountById, isDisabled } from "@/lib/accounts/find";
import { activeSaml } from "@/lib/accounts/identity-provider";
import type { AccountView } from "@/lib/accounts/view";
import { withIdpNamed } from "@/lib/accounts/view";
import type { PendingSignIn } from "@/lib/database/json-columns";
import { Json } from "@/lib/database/json-columns";
import { transaction } from "@/lib/database/transaction";
import { recordAccessDenial } from "@/lib/directory/identity/link-assertion";
import { recordAttempt } from "@/lib/directory/migration/attempts";
import { sealFacts } from "@/lib/identity-providers/last-assertions";
import type { Caller } from "@/lib/platform/caller";
import type { Cookie } from "@/lib/platform/http/reply";
import { english } from "@/lib/platform/i18n/text";
import { newSecret, sha256 } from "@/lib/platform/ids";
import { quote } from "@/lib/platform/text";
import { HOUR, SECOND } from "@/lib/platform/time";
import { publicUrl } from "@/lib/platform/urls";
import { instant } from "@/lib/saml/checks/time";
import type { AssertionFacts, VerifiedAssertion } from "@/lib/saml/definitions/assertion";
import type { CheckId } from "@/lib/saml/definitions/check";
import { firstFailure } from "@/lib/saml/definitions/check";
import { REQUEST_LIFETIME } from "@/lib/saml/definitions/limits";
import { NAME_ID_FORMAT } from "@/lib/saml/definitions/uris";
import { samlTask } from "@/lib/saml/run-task";
import { markUsed } from "@/lib/sign-in/replay";
import { allowedReturnUrl } from "@/lib/sign-in/return-url";
import type { ReceivedResponse } from "./checks";
import {
  allChecks,
  historyOf,
  isAuthentic,
  issueTime,
  messageKey,
  NO_HISTORY,
  rememberUntil,
  runChecks,
} from "./checks";
import { countRefusal } from "./count-refusal";
import type { Redirect } from "./pending-sign-in";
import { COMPLETE_PATH, pendingCookie } from "./pending-sign-in";
import type { FailedSignIn } from "./refusal";
import { refuse, refuseBeforeValidation } from "./refusal";
import { redirectForRepeat } from "./repeated-response";
import type { IssuedRequest } from "./request-id";
import { isSignInRequest, readRequestId, viewOfRequest } from "./request-id";
import { requestedAttributes } from "./requested-attributes";
import { restartUrl } from "./start";

export interface PostedResponse {
  accountName: string | null;
  /** The slug in the URL. */
  idp: string | null;
  message: string;
  relayState: string | null;
}

/** The account that a response claims to be for. Nothing in it is verified yet: it only chooses the settings to verify with. */
export interface ClaimedAccount {
  account: AccountView | null;
  /** The account name that the response gives, for the error if there is no such account. */
  accountName: string;
  request: IssuedRequest | null;
  /** Why the response cannot be parsed, if that is known already. */
  unreadable?: string;
}

export async function findClaimedAccount({
  accountName,
  idp,
  message,
  relayState,
}: PostedResponse): Promise<ClaimedAccount> {
  const fromRelayState = readRequestId(relayState);
  const hints = fromRelayState ? null : await samlTask("peekResponse", { message });
  const request = fromRelayState ?? readRequestId(hints?.inResponseTo);
  const named = accountName
    ? await findAccount(accountName)
    : request
      ? await findAccountById(request.accountId)
      : ((await findAccount(null)) ?? (await findAccount(hints?.accountName)));
  // The URL decides which IdP this is. Only where it has no query at all does the request.
  const account = !accountName && !idp && request ? await viewOfRequest(request) : named && withIdpNamed(named, idp);
  return { account, accountName: accountName ?? hints?.accountName ?? "", request, unreadable: hints?.unreadable };
}

/** Verifies the signature, and runs every check that needs no database. Refuses at once if that cannot be done. */
export async function checkPostedResponse(
  posted: PostedResponse,
  { account, accountName, unreadable }: ClaimedAccount,
  caller: Caller,
): Promise<ReceivedResponse | FailedSignIn> {
  if (!account) {
    if (await isDisabled(accountName)) {
      const refused = await refuseBeforeValidation(
        null,
        "account",
        `The account ${quote(accountName)} is disabled.`,
        caller,
      );
      return { ...refused, accountName, userMessage: english("login.accountDisabled") };
    }
    if (unreadable && !posted.accountName) return refuseBeforeValidation(null, "format", unreadable, caller);
    const what = posted.idp
      ? `identity provider ${quote(posted.idp)} in the account ${quote(accountName)}. Correct`
      : `account named ${quote(accountName)}. Correct accountName in`;
    const cause = `There is no ${what} the ACS URL at the IdP.`;
    return refuseBeforeValidation(null, "account", cause, caller);
  }
  const saml = activeSaml(account.idp);
  if (!saml) {
    const cause = account.idp.enabled
      ? "A response came, but the provider is Local. Choose SAML on the Authentication Provider tab, and save."
      : `A response came, but the identity provider ${quote(account.idp.name)} is disabled.`;
    return {
      ...(await refuseBeforeValidation(account, "request", cause, caller)),
      userMessage: english("refusal.samlOff"),
    };
  }
  if (unreadable) return refuseBeforeValidation(account, "format", unreadable, caller);
  return runChecks(account, saml, posted.message, {
    now: Date.now(),
    acceptsRequest: isSignInRequest,
  });
}

function factsOf(
  { signatures, encrypted, request }: ReceivedResponse,
  { issuer, audiences, authnContexts, attributes, nameId }: VerifiedAssertion,
): AssertionFacts {
  const subject = nameId && { value: nameId.value, format: nameId.format };
  return {
    issuer,
    audiences,
    authnContexts,
    attributes,
    nameId: subject,
    signatures,
    encrypted,
    solicited: request !== null,
    keepsChildElements: true,
  };
}

/**
 * Stores a pending sign-in, and returns where the browser completes it. Returns null if a check has failed, or if the
 * assertion or its request was used before. The insert's unique keys detect that, so no separate query is needed.
 */
export async function storePendingSignIn(
  response: ReceivedResponse,
  relayState: string | null,
): Promise<{ url: string; cookie: Cookie } | null> {
  const { account, saml, verified, identity, groups, distinguishedNames, request, now } = response;
  const checks = allChecks(response, NO_HISTORY);
  if (firstFailure(checks) || !verified || !identity) return null;

  const { nameId, sessionIndex, sessionNotOnOrAfter, issuer } = verified.assertion;
  const idpSessionEnd = saml.useIdpSessionExpiry && sessionNotOnOrAfter ? instant(sessionNotOnOrAfter) : Infinity;
  const authnInstant = instant(verified.assertion.authnInstant ?? "");
  const reauthenticated = request?.kind === "forced" && authnInstant >= request.madeAt - saml.clockSkewSeconds * SECOND;
  const pending: PendingSignIn = {
    identity,
    groups,
    distinguishedNames,
    attributes: requestedAttributes(account, verified.assertion.attributes),
    issued: issueTime(response),
    checks,
    issuer: issuer ?? "",
    signers: response.signatures.map(({ fingerprint }) => fingerprint),
    facts: saml.replayDays > 0 ? sealFacts(factsOf(response, verified.assertion)) : null,
    identityProviderId: account.idp.id,
    epoch: account.idp.epoch,
    settingsVersion: account.idp.version,
    subject: {
      nameId,
      sessionIndex,
      fresh: reauthenticated,
      authenticatedAt: reauthenticated ? now : Math.min(authnInstant || now, now),
    },
    sessionEnd: Math.min(now + saml.sessionHours * HOUR, idpSessionEnd),
    next: request ? null : allowedReturnUrl(relayState, account),
  };
  const [id, secret] = [messageKey(account.id, verified.assertion.id), newSecret()];
  const row = {
    id,
    accountId: account.id,
    requestId: request?.id ?? null,
    expiresAt: rememberUntil(verified.assertion),
    secretHash: sha256(secret),
    pendingSignIn: Json.UsedMessage.pendingSignIn.write(pending),
  };
  const stored = await transaction((tx) => markUsed(tx, row));
  return stored ? { url: publicUrl(COMPLETE_PATH, { id }), cookie: pendingCookie(id, secret) } : null;
}

/** The checks that fail when the IdP answers a request again, as after the browser's Back button. */
const REPETITION_CHECKS: CheckId[] = ["request", "replay", "time"];

/**
 * Logs the refusal, and ends the user's access if the SAML Access Attribute has no allowed value.
 * `redirect` is set where the browser may yet be signed in: by an earlier answer to the same request, or by a new request.
 */
export async function refuseResponse(
  response: ReceivedResponse,
  relayState: string | null,
  claimed: ClaimedAccount,
  caller: Caller,
): Promise<FailedSignIn & { redirect?: Redirect }> {
  const { account, identity, verified, unverifiedName, unsignedCbc, request } = response;
  const history = await historyOf(response);
  const checks = allChecks(response, history);
  const failed = checks.filter(({ result }) => result === "fail").map(({ id }) => id);

  if (response.accessDenied && identity && isAuthentic(response, checks)) {
    await recordAccessDenial(account.idp, identity, issueTime(response));
    const reason = "Their assertion failed the new IdP's SAML Access Attribute.";
    if (account.idp.migration) await recordAttempt(account.idp, { ...response, identity }, reason);
  }

  const nameId = verified?.assertion.nameId;
  // A transient NameID is new at each attempt, so it names nobody.
  const username =
    identity?.username ??
    (verified ? (nameId?.format === NAME_ID_FORMAT.transient ? null : nameId?.value) : unverifiedName);
  const context = { username, verified: verified !== null, unsignedCbc, requestId: claimed.request?.id };
  await countRefusal(response, checks, history, claimed.request);
  const refused = await refuse(account, checks, caller, context);

  if (
    request &&
    failed.join() === "request" &&
    !history.requestUsed &&
    response.now - request.madeAt >= REQUEST_LIFETIME
  ) {
    const url = restartUrl(request, refused);
    return url ? { ...refused, redirect: { url } } : refused;
  }
  const repeated =
    (request ? history.requestUsed : history.assertionUsed && response.saml.allowIdpInitiated) &&
    failed.every((id) => REPETITION_CHECKS.includes(id));
  return repeated ? { ...refused, redirect: await redirectForRepeat(response, refused, relayState) } : refused;
}
