// The steps of the single logout service, which receives the IdP's LogoutRequests and its LogoutResponses to ours.

import { findAccount } from "@/lib/accounts/find";
import { activeSaml } from "@/lib/accounts/identity-provider";
import { decryptionKeys } from "@/lib/accounts/keys";
import type { AccountView } from "@/lib/accounts/view";
import { urlsFor, withIdpNamed } from "@/lib/accounts/view";
import { recordRefusal } from "@/lib/activity/sign-in-log";
import type { Row } from "@/lib/database/client";
import { Json } from "@/lib/database/json-columns";
import { transaction } from "@/lib/database/transaction";
import type { Caller } from "@/lib/platform/caller";
import { readableCode, sha256 } from "@/lib/platform/ids";
import { runtime } from "@/lib/platform/runtime";
import { quote, quoteAll } from "@/lib/platform/text";
import { fail } from "@/lib/saml/definitions/check";
import { NAME_ID_FORMAT, SUCCESS } from "@/lib/saml/definitions/uris";
import { fieldValue, rawFields } from "@/lib/saml/form";
import type { Outgoing } from "@/lib/saml/outgoing";
import { samlTask } from "@/lib/saml/run-task";
import type { SamlSettings } from "@/lib/saml/settings";
import type { LogoutInput, LogoutMessage } from "@/lib/saml/verify-logout";
import { markUsed } from "@/lib/sign-in/replay";
import { deleteSessions } from "@/lib/sign-in/sessions/sessions";
import { expectedIssuer, messageKey, rememberUntil } from "./checks";
import { loginPage, logoutEnvelope } from "./logout";
import { readRequestId, viewOfRequest } from "./request-id";
import { returnUrlOf } from "./start";

type MessageOf<Kind> = Extract<LogoutMessage, { kind: Kind }>;

interface LogoutContext {
  account: AccountView;
  saml: SamlSettings;
  /** Where the browser goes once the logout is over. */
  returnUrl: string;
}

export type ReceivedRequest = MessageOf<"request"> & LogoutContext;
export type ReceivedAnswer = MessageOf<"response" | "unsigned-response"> & LogoutContext;

export interface FailedLogout {
  kind: "refused";
  reference: string;
  /** Whether the message was a LogoutResponse, in which case our own session has ended already. */
  wasResponse: boolean;
  loginPage: string;
}

/** The cause goes only to the server's log, under the reference. */
function refuseLogout(
  account: AccountView | null,
  caller: Caller,
  check: string,
  cause: string,
  wasResponse = false,
): FailedLogout {
  const reference = readableCode(2);
  const entry = { requestId: caller.requestId, accountId: account?.id, reference, check, cause };
  runtime().log.warn(entry, "single logout failed");
  return { kind: "refused", reference, wasResponse, loginPage: loginPage(account) };
}

/** Finds the account, and verifies the message's signature, Issuer, Destination and time. */
export async function verifyLogoutMessage(
  {
    accountName,
    idp,
    binding,
    encoded,
  }: { accountName: string | null; idp: string | null } & Pick<LogoutInput, "binding" | "encoded">,
  caller: Caller,
): Promise<ReceivedRequest | ReceivedAnswer | FailedLogout> {
  const ours = readRequestId(fieldValue(rawFields(encoded), "RelayState"));
  const named = await findAccount(accountName);
  const account = !accountName && !idp && ours ? await viewOfRequest(ours) : named && withIdpNamed(named, idp);
  const saml = account && activeSaml(account.idp);
  if (!account || !saml?.singleLogoutUrl)
    return refuseLogout(
      account,
      caller,
      "request",
      'Single logout is off. Set the "Single Logout URL" under Advanced.',
    );

  const { certificates, allowWeakSignatures, clockSkewSeconds } = saml;
  const message = await samlTask("verifyLogout", {
    binding,
    encoded,
    certificates,
    allowWeakSignatures,
    clockSkewSeconds,
    now: Date.now(),
    issuer: expectedIssuer(account, saml),
    logoutUrl: urlsFor(account, saml).logoutUrl,
    decryptionKeys: decryptionKeys(account),
  });
  if (message.kind === "refused")
    return refuseLogout(account, caller, message.check, message.message, message.wasResponse);
  const returnUrl =
    (await returnUrlOf(ours?.kind === "logout" ? ours.id : null)) ?? saml.logoutUrl ?? loginPage(account);
  return { ...message, account, saml, returnUrl };
}

/** Whether the IdP confirms that it has ended its own session, and those of its other applications. */
export function checkLogoutResponse(
  answer: ReceivedAnswer,
  caller: Caller,
): "complete" | "partial" | "unconfirmed" | FailedLogout {
  if (answer.kind === "unsigned-response") return "unconfirmed";
  const { account, inResponseTo, partial, trouble } = answer;
  const request = readRequestId(inResponseTo);
  if (request?.kind !== "logout" || request.accountId !== account.id || request.idpNumber !== account.idp.number)
    return refuseLogout(account, caller, "request", "It answers no logout request of this account.", true);
  if (partial) return "partial";
  return trouble ? refuseLogout(account, caller, "status", trouble, true) : "complete";
}

function isNamedBy({ nameId, sessionIndexes }: ReceivedRequest, session: Row.Session): boolean {
  const subject = Json.Session.subject.read(session.subject);
  const formats = [subject?.nameId?.format, nameId.format].filter(
    (format) => format && format !== NAME_ID_FORMAT.unspecified,
  );
  const sessionIndex = subject?.sessionIndex ?? null;
  const indexMatches = sessionIndexes.length === 0 || sessionIndex === null || sessionIndexes.includes(sessionIndex);
  return new Set(formats).size <= 1 && indexMatches;
}

/** The IdP is still told Success, since nobody is signed in under that NameID. The entry helps if it meant someone who is. */
async function logUnmatched({ account, nameId, sessionIndexes }: ReceivedRequest, caller: Caller): Promise<void> {
  const cause = fail(
    `The IdP asked to log out the NameID ${quote(nameId.value)} (format ${quote(nameId.format ?? "")}, SessionIndex ${quoteAll(sessionIndexes)}), but that matches no session, so nobody was signed out. If theirs had not ended already, have the IdP send the NameID and SessionIndex that it sent at sign-in.`,
  );
  const origin = { accountId: account.id, identityProviderId: account.idp.id, provider: "saml" } as const;
  await recordRefusal(
    { ...origin, username: nameId.value, verified: true, checks: [{ id: "logout", ...cause }] },
    caller,
  );
}

/** Ends the sessions that the request names. It refuses a replay, which could end a later session of the same person. */
export async function endNamedSessions(request: ReceivedRequest, caller: Caller): Promise<FailedLogout | null> {
  const { id: accountId, idp } = request.account;
  const ended = await transaction(async (tx) => {
    const used = { id: messageKey(accountId, request.id), accountId, expiresAt: rememberUntil(null) };
    if (!(await markUsed(tx, used))) return null;
    const where = { identityProviderId: idp.id, nameId: sha256(request.nameId.value) };
    const sessions = (await tx.session.findMany({ where })).filter((session) => isNamedBy(request, session));
    await deleteSessions(tx, accountId, sessions);
    return sessions.length;
  });
  if (ended === null)
    return refuseLogout(request.account, caller, "replay", "This logout request has been used before.");
  if (ended === 0) await logUnmatched(request, caller);
  return null;
}

/** `frameAncestors` has the IdP's origins, because some IdPs run single logout in a frame. */
export async function createLogoutResponse(
  request: ReceivedRequest,
): Promise<{ outgoing: Outgoing; frameAncestors: string[] }> {
  const { account, saml, id, relayState } = request;
  const destination = saml.singleLogoutResponseUrl ?? saml.singleLogoutUrl ?? "";
  const envelope = logoutEnvelope(account, saml, destination, relayState);
  const origins = [saml.loginUrl, saml.singleLogoutUrl ?? destination, destination].map((url) => new URL(url).origin);
  return {
    outgoing: await samlTask("logoutResponse", { ...envelope, inResponseTo: id, status: SUCCESS }),
    // An origin goes into a header, so one with unusual characters is left out.
    frameAncestors: [...new Set(origins)].filter((origin) => /^[\w.:/[\]-]+$/.test(origin)),
  };
}
