import { findAccount } from "@/lib/accounts/find";
import { currentKey, decryptionKeys, openKey } from "@/lib/accounts/keys";
import { type AccountView, accountView, markStale } from "@/lib/accounts/view";
import type { Caller } from "@/lib/core/caller";
import { readableCode, sha256 } from "@/lib/core/ids";
import { runtime } from "@/lib/core/runtime";
import { quote, quoteAll } from "@/lib/core/text";
import { publicUrl, serviceProviderUrls } from "@/lib/core/urls";
import type { Row } from "@/lib/db/client";
import { logFailure } from "@/lib/db/failure";
import { sqlTransaction } from "@/lib/db/sql-transaction";
import { fieldValue, rawFields } from "@/lib/saml/form";
import type { Header, Outgoing, Route } from "@/lib/saml/outgoing";
import { samlTask } from "@/lib/saml/run-task";
import type { SamlSettings } from "@/lib/saml/settings";
import { fail } from "@/lib/saml/terms/check";
import type { NameId } from "@/lib/saml/terms/facts";
import { NAME_ID_FORMAT, SUCCESS } from "@/lib/saml/terms/names";
import type { LogoutInput, LogoutMessage } from "@/lib/saml/verify-logout";
import { applicationSessionRef, type SessionRef } from "@/lib/sessions/cookies";
import { deleteSessions, endSession } from "@/lib/sessions/sessions";
import { recordRefusal } from "@/lib/sign-in/log/attempts";
import { claimOnce } from "@/lib/sign-in/log/claim-once";
import { expectedIssuer, messageKey, rememberUntil } from "./checks";
import type { Subject } from "./handoff";
import { newRequestId, readRequestId } from "./request-id";
import { keepReturnUrl, returnUrlOf } from "./start";

export type LogoutOutcome =
  | { kind: "send"; outgoing: Outgoing; framedBy?: string[] }
  | { kind: "unconfirmed" | "partial"; onward: string }
  | { kind: "refused"; reference: string; wasResponse: boolean; loginPage: string };

type LogoutRequest = Extract<LogoutMessage, { kind: "request" }>;

export function loginPage(account: AccountView | null): string {
  return publicUrl("/login", { accountName: runtime().config.multiTenant ? account?.name : null, signedOut: "1" });
}

/** Logout messages are always signed (Profiles 4.4.4), whatever "Sign requests" says. */
function addressed(
  account: AccountView,
  saml: SamlSettings,
  destination: string,
  relayState?: string | null,
): { header: Header; route: Route } {
  const id = newRequestId("logout", account);
  return {
    header: { id, issuer: serviceProviderUrls(account.name, saml).entityId, destination, now: Date.now() },
    route: {
      binding: saml.loginBinding,
      relayState: relayState === undefined ? id : relayState,
      signWith: openKey(currentKey(account, "signing")),
    },
  };
}

/** Ends our own session first, whatever the IdP then does. Gives where the browser goes next. */
export async function logOut(
  consoleRef: SessionRef | null,
  caller: Caller,
  returnTo?: string | null,
): Promise<Outgoing> {
  const other = await endSession(applicationSessionRef(caller.cookies));
  const session = (await endSession(consoleRef)) ?? other;
  const account = session && (await accountView(session.accountId));
  const saml = account?.provider === "saml" ? account.saml : null;
  if (!account || !saml || !session.subject) return { url: returnTo ?? loginPage(account) };

  const { nameId, sessionIndex }: Subject = JSON.parse(session.subject);
  const done = { url: returnTo ?? saml.logoutUrl ?? loginPage(account) };
  if (!saml.singleLogoutUrl || !nameId) return done;
  try {
    const address = addressed(account, saml, saml.singleLogoutUrl);
    if (returnTo) await keepReturnUrl(account.id, address.header.id, returnTo);
    return await samlTask("logoutRequest", { ...address, nameId, sessionIndex });
  } catch (error) {
    logFailure(error, caller.requestId);
    return done;
  }
}

function sameFormat(a: NameId | null, b: NameId): boolean {
  const formats = [a?.format, b.format].filter((format) => format && format !== NAME_ID_FORMAT.unspecified);
  return new Set(formats).size <= 1;
}

/** Gives how many. Null for a replay, which could otherwise end a later session of the same person. */
async function endIdpSessions(accountId: string, request: LogoutRequest): Promise<number | null> {
  const ended = await sqlTransaction(async (tx) => {
    if (!(await claimOnce(tx, { id: messageKey(accountId, request.id), accountId, expiresAt: rememberUntil(null) })))
      return null;
    const sessions = await tx.rows<Row.Session>`
      SELECT * FROM "Session" WHERE "accountId" = ${accountId} AND "nameId" = ${sha256(request.nameId.value)}`;
    const named = sessions.filter((session) => {
      const { nameId, sessionIndex }: Subject = JSON.parse(session.subject ?? "{}");
      const everyIndex = request.sessionIndexes.length === 0 || sessionIndex === null;
      return sameFormat(nameId, request.nameId) && (everyIndex || request.sessionIndexes.includes(sessionIndex));
    });
    await deleteSessions(tx, accountId, named);
    return named.length;
  });
  markStale(accountId);
  return ended;
}

/** The IdP is still told Success, since nobody is signed in under that name. But it may mean somebody who is. */
async function recordUnmatched(
  accountId: string,
  { nameId, sessionIndexes }: LogoutRequest,
  caller: Caller,
): Promise<void> {
  const cause = fail(
    `The IdP asked to log out the NameID ${quote(nameId.value)} (format ${quote(nameId.format ?? "")}, SessionIndex ${quoteAll(sessionIndexes)}), but that matches no session, so nobody was signed out. If theirs had not ended already, have the IdP send the NameID and SessionIndex that it sent at sign-in.`,
  );
  await recordRefusal(
    { accountId, provider: "saml", username: nameId.value, verified: true, checks: [{ id: "logout", ...cause }] },
    caller,
  );
}

export async function receiveLogout(
  { accountName, binding, encoded }: { accountName: string | null } & Pick<LogoutInput, "binding" | "encoded">,
  caller: Caller,
): Promise<LogoutOutcome> {
  const ours = readRequestId(fieldValue(rawFields(encoded), "RelayState"));
  const account = !accountName && ours ? await accountView(ours.accountId) : await findAccount(accountName);
  const refused = (check: string, cause: string, wasResponse = false): LogoutOutcome => {
    const reference = readableCode(2);
    runtime().log.warn(
      { requestId: caller.requestId, accountId: account?.id, reference, check, cause },
      "single logout failed",
    );
    return { kind: "refused", reference, wasResponse, loginPage: loginPage(account) };
  };
  const saml = account?.provider === "saml" ? account.saml : null;
  if (!account || !saml?.singleLogoutUrl)
    return refused("request", 'Single logout is off. Set the "Single Logout URL" under Advanced.');

  const { certificates, allowWeakSignatures, clockSkewSeconds } = saml;
  const message = await samlTask("verifyLogout", {
    binding,
    encoded,
    certificates,
    allowWeakSignatures,
    clockSkewSeconds,
    now: Date.now(),
    issuer: expectedIssuer(account, saml),
    logoutUrl: serviceProviderUrls(account.name, saml).logoutUrl,
    decryptionKeys: decryptionKeys(account),
  });
  if (message.kind === "refused") return refused(message.check, message.message, message.wasResponse);
  const onward = (await returnUrlOf(ours?.kind === "logout" ? ours.id : null)) ?? saml.logoutUrl ?? loginPage(account);
  if (message.kind === "unsigned-response") return { kind: "unconfirmed", onward };
  if (message.kind === "response") {
    const request = readRequestId(message.inResponseTo);
    if (request?.kind !== "logout" || request.accountId !== account.id)
      return refused("request", "It answers no logout request of this account.", true);
    if (message.partial) return { kind: "partial", onward };
    return message.trouble ? refused("status", message.trouble, true) : { kind: "send", outgoing: { url: onward } };
  }
  const ended = await endIdpSessions(account.id, message);
  if (ended === null) return refused("replay", "This logout request has been used before.");
  if (ended === 0) await recordUnmatched(account.id, message, caller);
  const answer = {
    ...addressed(account, saml, saml.singleLogoutResponseUrl ?? saml.singleLogoutUrl, message.relayState),
    inResponseTo: message.id,
    status: SUCCESS,
  };
  // Some IdPs log out in a frame. An origin goes into a header, so one with odd characters is left out.
  const origins = [saml.loginUrl, saml.singleLogoutUrl, answer.header.destination].map((url) => new URL(url).origin);
  const framedBy = [...new Set(origins)].filter((origin) => /^[\w.:/[\]-]+$/.test(origin));
  return { kind: "send", outgoing: await samlTask("logoutResponse", answer), framedBy };
}
