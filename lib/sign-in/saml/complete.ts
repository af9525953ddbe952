// The steps that turn a pending sign-in into a session. They need both the secret that the ACS issued and the cookie of
// the browser that sent the AuthnRequest. With either alone, one person could complete another's sign-in.

import { operator } from "@/lib/accounts/actor";
import { changeAccount } from "@/lib/accounts/change";
import { findAccount } from "@/lib/accounts/find";
import { setCause } from "@/lib/accounts/history/track";
import { loadIdps } from "@/lib/accounts/identity-provider";
import type { AccountView } from "@/lib/accounts/view";
import { accountView, markStale } from "@/lib/accounts/view";
import { storeAttempt } from "@/lib/activity/sign-in-log";
import { db } from "@/lib/database/client";
import type { PendingSignIn } from "@/lib/database/json-columns";
import { Json } from "@/lib/database/json-columns";
import { transaction } from "@/lib/database/transaction";
import type { IssueTime } from "@/lib/directory/identity/assertion-age";
import { isSuperseded } from "@/lib/directory/identity/assertion-age";
import { disableReturningUser, linkAssertion } from "@/lib/directory/identity/link-assertion";
import type { AssertionMatch } from "@/lib/directory/identity/match-assertion";
import { isNewAtIdp, matchAtIdp } from "@/lib/directory/identity/match-assertion";
import { matchSignIn } from "@/lib/directory/identity/match-sign-in";
import { recordAttempt } from "@/lib/directory/migration/attempts";
import { toStoredHealth } from "@/lib/identity-providers/health";
import { auditTarget } from "@/lib/identity-providers/settings";
import type { Caller } from "@/lib/platform/caller";
import { describeCaller } from "@/lib/platform/caller";
import { logFailure } from "@/lib/platform/failure";
import type { Cookie } from "@/lib/platform/http/reply";
import { chosenLanguage } from "@/lib/platform/i18n/choose-language";
import { sameSecret, sha256 } from "@/lib/platform/ids";
import { runtime } from "@/lib/platform/runtime";
import { fromNow } from "@/lib/platform/time";
import { publicUrl } from "@/lib/platform/urls";
import { wrongIssuer } from "@/lib/saml/checks/parties";
import { FailedCheck } from "@/lib/saml/definitions/check";
import { lastIdpCookies } from "@/lib/sign-in/choose-idp";
import {
  browserOf,
  endSession,
  insertSession,
  previousSession,
  untilPreviousIsCurrent,
} from "@/lib/sign-in/sessions/sessions";
import { NO_HISTORY } from "./checks";
import { countLateRefusal, countUnknownUser } from "./count-refusal";
import type { Redirect } from "./pending-sign-in";
import {
  COMPLETE_PATH,
  PENDING_LIFETIME,
  pendingCookie,
  pendingCookieName,
  sessionCookies,
  sessionSuffix,
  viewOfPending,
  withFailure,
} from "./pending-sign-in";
import type { PendingRow } from "./queries";
import { consumePendingSignIn, currentIdpVersion, upsertLastAssertion, usedMessageWithReturnUrl } from "./queries";
import type { FailedSignIn } from "./refusal";
import { failedSignIn, refuse, refuseBeforeValidation } from "./refusal";
import { shownRefusal } from "./reloaded-refusal";
import { browserKeyOf, readRequestId, startedByThisBrowser, viewOfRequest } from "./request-id";
import { restartUrl } from "./start";
import { updateUserFromAssertion } from "./store-assertion";
import { recordAcceptance, recordRehearsal } from "./update-health";

export interface SignInToComplete extends PendingSignIn {
  issued: IssueTime;
  row: PendingRow;
  account: AccountView;
}

const START_AGAIN = "Start again from the login page.";

/** A refusal because of who the user is. */
class FailedUserCheck extends FailedCheck {
  constructor(readonly match: AssertionMatch) {
    super("username", match.failure ?? "");
  }
}

/** Null unless it is still pending, and the browser has the secret that the ACS issued or has `posted` it again. */
export async function pendingSignInFor(id: string, caller: Caller, posted = false): Promise<SignInToComplete | null> {
  const row = /^[\w-]{43}$/.test(id) ? await usedMessageWithReturnUrl(id) : undefined;
  const hasSecret = sameSecret(row?.secretHash ?? "", sha256(caller.cookies[pendingCookieName(id)] ?? ""));
  if (!row?.pendingSignIn || !(hasSecret || posted)) return null;
  const pending = Json.UsedMessage.pendingSignIn.read(row.pendingSignIn);
  const received = row.createdAt.getTime();
  // Another instance may have run the ACS, with newer settings than this one has cached.
  const { idp } = await viewOfPending(row.accountId, pending);
  if (!idp.active || idp.version < pending.settingsVersion || idp.epoch < (pending.epoch ?? 0))
    markStale(row.accountId);
  const issued = pending.issued ?? { issueInstant: received, earliest: received };
  return { ...pending, issued, row, account: await viewOfPending(row.accountId, pending) };
}

/** Refuses unless the browser has the secret that the ACS issued for this id. */
export async function findPendingSignIn(id: string, caller: Caller): Promise<SignInToComplete | FailedSignIn> {
  const pending = await pendingSignInFor(id, caller);
  if (pending) return pending;
  const row = /^[\w-]{43}$/.test(id) ? await usedMessageWithReturnUrl(id) : undefined;
  const request = readRequestId(row?.requestId);
  const account =
    (request && (await viewOfRequest(request))) ?? (row ? await accountView(row.accountId) : await findAccount(null));
  const shown = shownRefusal(id, caller);
  if (account && shown) return failedSignIn(account, shown, row?.requestId);
  const cause = `The browser came back from the ACS without the cookie given there, or a second time. Allow cookies for ${runtime().config.url}. ${START_AGAIN}`;
  return { ...(await refuseBeforeValidation(account, "request", cause, caller)), next: row?.returnUrl ?? null };
}

/** A refusal because the browser lacks the request's cookie. */
class OtherBrowser extends FailedCheck {}

function requireSameBrowser({ row }: SignInToComplete, caller: Caller): void {
  if (row.createdAt < fromNow(-PENDING_LIFETIME)) {
    throw new FailedCheck("request", `The browser took too long to come back from the ACS. ${START_AGAIN}`);
  }
  const request = readRequestId(row.requestId);
  if (row.requestId === null || (request && startedByThisBrowser(request, caller.cookies))) return;
  throw new OtherBrowser(
    "request",
    `The request "${row.requestId}" was not started by the browser that brought its answer. Start and finish in one browser, with cookies on, at ${runtime().config.url} (GATEHOUSE_URL).`,
  );
}

function requireSameSettings(idp: { version: number } | undefined, pending: PendingSignIn): asserts idp {
  if (!idp) throw new FailedCheck("request", "The identity provider was deleted while this sign-in was under way.");
  if (idp.version === pending.settingsVersion) return;
  throw new FailedCheck("request", `The settings were saved while this sign-in was under way. ${START_AGAIN}`);
}

/** During the rehearsal of a migration, someone who is new to the IdP gets no session. Returns null for anyone else. */
async function rehearse(pending: SignInToComplete): Promise<Redirect | null> {
  const {
    account: { idp, name },
    identity,
    row,
  } = pending;
  if (idp.migration?.state !== "rehearsal" || !(await isNewAtIdp(db(), idp, identity))) return null;
  if (!(await consumePendingSignIn(db(), row.id)))
    throw new FailedCheck("replay", `This sign-in was finished twice at once. ${START_AGAIN}`);
  const match = await recordAttempt(idp, pending);
  if (!match) throw new FailedCheck("request", `The migration changed during this sign-in. ${START_AGAIN}`);
  await recordRehearsal(pending).catch(logFailure);
  return {
    url: publicUrl(COMPLETE_PATH, { accountName: name, rehearsed: match.user ? "matched" : "unmatched" }),
    cookies: [pendingCookie(row.id, "")],
  };
}

/** Where no IdP Entity ID is set, the Issuer of the first accepted sign-in becomes the required one. */
async function rememberIssuer(pending: SignInToComplete): Promise<void> {
  const { account, issuer, identity, issued } = pending;
  const { idp } = account;
  if (idp.saml?.idpEntityId || idp.rememberedIssuer === issuer) return;
  const match = await matchSignIn(db(), idp, identity, { createUsers: idp.saml?.createUsers ?? false, issued });
  if (match.failure) throw new FailedUserCheck(match);
  await changeAccount(operator(account.id, "system"), async ({ tx, record }) => {
    const [current] = await loadIdps(tx, { accountId: account.id, id: idp.id }, [idp]);
    requireSameSettings(current, pending);
    if (current.rememberedIssuer === issuer) return;
    if (current.rememberedIssuer !== null)
      throw new FailedCheck("issuer", wrongIssuer(current.rememberedIssuer, issuer));
    await tx.identityProvider.updateMany({ where: { id: idp.id }, data: { rememberedIssuer: issuer } });
    await record("issuer.remember", auditTarget(idp), null, { issuer });
  });
}

/** Stores the user, the session and the log entry in one transaction. Returns the cookies, and where the browser goes. */
async function openSession(pending: SignInToComplete, caller: Caller): Promise<{ url: string; cookies: Cookie[] }> {
  const { account, row, identity, subject, checks } = pending;
  const { idp } = account;
  const origin = { accountId: account.id, identityProviderId: idp.id };

  const previous = await previousSession(caller);
  const secret = caller.cookies[pendingCookieName(row.id)];
  const { session, announce, user, health } = await transaction(async (tx) => {
    if (!(await consumePendingSignIn(tx, row.id)))
      throw new FailedCheck("replay", `This sign-in was finished twice at once. ${START_AGAIN}`);
    const current = await currentIdpVersion(tx, idp.id);
    requireSameSettings(current, pending);
    if (current.epoch !== (pending.epoch ?? current.epoch))
      throw new FailedCheck("request", "The identity provider was turned off while this sign-in was under way.");
    setCause(tx, account.id, "sign-in");
    const match = await linkAssertion(tx, idp, pending);
    if (match.failure || !match.user) throw new FailedUserCheck(match);
    await updateUserFromAssertion(tx, idp, match.user, pending);
    if (pending.facts && !isSuperseded(match.user, pending.issued))
      await upsertLastAssertion(tx, match.user.identity, pending.facts);
    const attempt = { ...origin, provider: "saml", username: identity.username, verified: true, checks } as const;
    return {
      user: match.user,
      health: toStoredHealth(current),
      session: await insertSession(
        tx,
        {
          ...origin,
          userId: match.user.id,
          samlEpoch: current.epoch,
          expiresAt: new Date(pending.sessionEnd),
          nameId: subject.nameId && sha256(subject.nameId.value),
          subject: Json.Session.subject.write(subject),
          client: describeCaller(caller),
          language: chosenLanguage(caller.cookies) ?? null,
          browserKey: previous?.userId === match.user.id ? browserOf(previous) : browserKeyOf(caller.cookies),
        },
        secret ? sessionSuffix(secret) : undefined,
      ),
      announce: await storeAttempt(tx, attempt, caller),
    };
  });
  announce();
  // The session is stored, so a failure here must not fail the sign-in.
  await recordAcceptance(health, user, pending).catch(logFailure);

  // Someone else's session would otherwise stay open in the applications.
  if (previous?.userId !== user.id) await endSession(previous);
  await untilPreviousIsCurrent(previous);

  return {
    url: pending.next ?? row.returnUrl ?? publicUrl(),
    cookies: [...sessionCookies(session, pending.sessionEnd, row.id), ...lastIdpCookies(account)],
  };
}

/** Returns where the browser goes, with its session's cookies. Throws a FailedCheck if the sign-in must not go on. */
export async function completeSignIn(pending: SignInToComplete, caller: Caller): Promise<Redirect> {
  if (pending.account.accountDisabled)
    throw new FailedCheck("request", "The account was disabled while this sign-in was under way.");
  requireSameBrowser(pending, caller);
  const rehearsed = await rehearse(pending);
  if (rehearsed) return rehearsed;
  await rememberIssuer(pending);
  return openSession(pending, caller);
}

/**
 * Discards the pending sign-in, and logs why. A browser that lacks the request's cookie may start a request of its own.
 * Any error but a FailedCheck is thrown again.
 */
export async function refusePendingSignIn(
  pending: SignInToComplete,
  error: unknown,
  caller: Caller,
): Promise<FailedSignIn | Redirect> {
  if (!(error instanceof FailedCheck)) throw error;
  const { account, row, identity, checks } = pending;
  await consumePendingSignIn(db(), row.id);
  const { conflict, user, disabledReason, unknown } = error instanceof FailedUserCheck ? error.match : NO_HISTORY.match;
  if (user && disabledReason) await disableReturningUser(user, identity, disabledReason);
  if (error instanceof FailedUserCheck && account.idp.migration) await recordAttempt(account.idp, pending);
  const lockout =
    user?.disabled || disabledReason
      ? ("disabled" as const)
      : user?.identity.inactive
        ? ("deactivated" as const)
        : undefined;
  const failure = { id: error.check, message: error.message };
  if (conflict) await countLateRefusal(account.idp, "immutable-id", failure, { user: null, conflict });
  if (unknown) await countUnknownUser(account.idp, failure, identity);
  const request = error instanceof OtherBrowser ? readRequestId(row.requestId) : null;
  // A browser gets a second try by itself, so only the failure of that one counts.
  if (request?.restarted)
    await countLateRefusal(
      account.idp,
      "browser",
      failure,
      await matchAtIdp(db(), account.idp, identity, { createUsers: true }),
    );
  const context = { username: identity.username, verified: true, requestId: row.requestId, conflict, lockout };
  const refused = await refuse(account, withFailure(checks, error.check, error.message), caller, context);
  const url = request && restartUrl(request, refused);
  return url ? { url } : refused;
}
