// "Use Local Login": a password and, where the user has set one up, a second factor.

import { queueAlert } from "@/lib/accounts/alert-queue";
import { decideFactor } from "@/lib/accounts/local-login-policy";
import { allowsAddress } from "@/lib/accounts/networks";
import { disabledAccount, ENABLED } from "@/lib/accounts/state";
import { type AccountView, accountView } from "@/lib/accounts/view";
import { type Attempt, recordRefusal, storeAttempt } from "@/lib/activity/sign-in-log";
import type { Tx } from "@/lib/database/client";
import { db, type Row } from "@/lib/database/client";
import { transaction } from "@/lib/database/transaction";
import { hasFactor } from "@/lib/directory/credentials/factors";
import type { LocalUser } from "@/lib/directory/credentials/local-user";
import { findLocalUser } from "@/lib/directory/credentials/local-user";
import { verifyPassword } from "@/lib/directory/credentials/password";
import { consumeCode } from "@/lib/directory/credentials/second-factor";
import { isLockedOut } from "@/lib/directory/identity/records";
import { ApiError, isApiError } from "@/lib/platform/api-error";
import { type Caller, describeCaller } from "@/lib/platform/caller";
import type { Cookie } from "@/lib/platform/http/reply";
import { chosenLanguage } from "@/lib/platform/i18n/choose-language";
import { english } from "@/lib/platform/i18n/text";
import { newId, sha256 } from "@/lib/platform/ids";
import { MAX_USERNAME } from "@/lib/platform/limits";
import { sealJson, unsealJson } from "@/lib/platform/seal";
import { clip, fold, printable, quote } from "@/lib/platform/text";
import { fromNow, MINUTE } from "@/lib/platform/time";
import { ADMIN_ROLE } from "@/lib/role-mapping/names";
import { type Check, fail, pass } from "@/lib/saml/definitions/check";
import { applicationCookie, type SessionRef } from "@/lib/sign-in/sessions/cookies";
import {
  browserOf,
  endSession,
  insertSession,
  previousSession,
  SESSION_LIFETIME,
  untilPreviousIsCurrent,
} from "@/lib/sign-in/sessions/sessions";
import { knownBrowserCookie, knownBrowserId } from "./known-browser";
import {
  addressCounter,
  type Counter,
  countAttempt,
  knownBrowsersCounter,
  resetAttempts,
  userCounter,
} from "./throttle";

export interface SignedIn {
  kind: "signed-in";
  session: SessionRef;
  /** The cookies to set, except the console's, which next-auth sets. */
  cookies: Cookie[];
}

export type LocalResult =
  SignedIn | { kind: "second-step"; challenge: string } | { kind: "refused"; message: string; reference: string };

const WRONG = english("login.wrongPassword");
const SECOND_STEP_LIFETIME = 5 * MINUTE;
const RIGHT_PASSWORD: Check<string> = { id: "password", ...pass("The password is right.") };

export const DISABLED: Check<string> = {
  id: "username",
  ...fail("This user is disabled. To let them in, enable them on the Users tab."),
};

/** Carries a correct password over to the request that brings the second factor. */
type Challenge = [userId: string, passwordDigest: string, expiresAt: number, accountId: string];

type AttemptFields = Pick<Attempt, "accountId" | "username" | "verified" | "lockout">;

export async function refuse(
  attemptFields: AttemptFields,
  caller: Caller,
  checks: Check<string>[],
  message: string,
): Promise<LocalResult> {
  return {
    kind: "refused",
    message,
    reference: await recordRefusal({ ...attemptFields, provider: "local", checks }, caller),
  };
}

/** Null when the policy allows the caller's network. Call it first, so that a refusal says nothing of the credentials. */
export async function refusedByNetwork(attemptFields: AttemptFields, caller: Caller): Promise<LocalResult | null> {
  const { networks } = (await accountView(attemptFields.accountId)).localLoginPolicy;
  if (allowsAddress(networks, caller.address)) return null;
  const cause = fail(
    `The address ${caller.address} is in none of the allowed networks. Change them under Local login. If this is a proxy's address, add it to GATEHOUSE_TRUSTED_PROXIES.`,
  );
  return refuse(attemptFields, caller, [{ id: "network", ...cause }], english("login.wrongNetwork"));
}

/** Null when the attempt may go ahead. */
async function throttled(
  counters: Counter[],
  attemptFields: AttemptFields,
  caller: Caller,
): Promise<LocalResult | null> {
  try {
    await countAttempt(counters);
    return null;
  } catch (error) {
    if (!isApiError(error) || error.code !== "throttled") throw error;
    return refuse(
      attemptFields,
      caller,
      [{ id: "throttle", ...fail(`${error.message} A password reset ends the wait.`) }],
      error.message,
    );
  }
}

/** Local login bypasses the IdP's checks, so an administrator's use of it while SAML is on is worth an alert. */
async function alertIfAdministrator(tx: Tx, { id, accountId, username }: Row.User, client: string): Promise<void> {
  const role = { nameKey: fold(ADMIN_ROLE), account: { provider: "saml", alerts: { not: null } } };
  if ((await tx.roleAssignment.count({ where: { userId: id, role } })) === 0) return;
  const text = `The local administrator ${quote(username)} signed in while SAML is on, past the IdP's checks. ${client}.`;
  await queueAlert(tx, accountId, { type: "custom_local_sign_in", key: newId(), text });
}

/** For a user who was disabled after their first step. It logs that, and sends them back to the password form. */
async function refuseDisabled({ accountId, username }: LocalUser, caller: Caller): Promise<never> {
  await refuse({ accountId, username, verified: true, lockout: "disabled" }, caller, [DISABLED], WRONG);
  throw new ApiError("unauthenticated", WRONG);
}

/** `factorChecks` are those of a sign-in with a second factor or a passkey. Without them, it was by password alone. */
export async function openLocalSession(
  user: LocalUser,
  caller: Caller,
  factorChecks?: Check<string>[],
): Promise<SignedIn> {
  const { accountId, id: userId, username, credential } = user;
  const checks = factorChecks ?? [RIGHT_PASSWORD];
  const expiresAt = fromNow(SESSION_LIFETIME);
  const previous = await previousSession(caller);
  if (previous?.userId !== userId) await endSession(previous);
  const opened = await transaction(async (tx) => {
    // The user may have been disabled, or the password reset, while it was being checked. The update locks their row.
    const enabled = await tx.user.updateMany({
      where: { id: userId, disabled: false },
      data: { lastSignInAt: new Date() },
    });
    // Disabling the account locks that row too, so it either shows here or ends this session.
    if ((await tx.account.count({ where: { id: accountId, ...ENABLED } })) === 0) throw disabledAccount();
    const samePassword = await tx.credential.count({ where: { userId, passwordHash: credential.passwordHash } });
    if (samePassword === 0) throw new ApiError("unauthenticated", WRONG);
    if (enabled.count === 0) return null;
    await alertIfAdministrator(tx, user, describeCaller(caller));
    return {
      session: await insertSession(tx, {
        accountId,
        userId,
        expiresAt,
        identityProviderId: null,
        samlEpoch: null,
        nameId: null,
        subject: null,
        secondFactor: factorChecks !== undefined,
        browserKey: previous?.userId === userId ? browserOf(previous) : null,
        client: describeCaller(caller),
        language: chosenLanguage(caller.cookies) ?? null,
      }),
      announce: await storeAttempt(tx, { accountId, provider: "local", username, verified: true, checks }, caller),
    };
  });
  if (!opened) return refuseDisabled(user, caller);
  const { session, announce } = opened;
  announce();
  await untilPreviousIsCurrent(previous);
  return {
    kind: "signed-in",
    session,
    cookies: [applicationCookie(session, SESSION_LIFETIME), knownBrowserCookie(user)],
  };
}

function whyRefused(user: Row.User | null, passwordMatches: boolean): Check<string> {
  if (!user)
    return {
      id: "password",
      ...fail("There is no local user of this name. Check the spelling, or create the user on the Users tab."),
    };
  if (!passwordMatches)
    return { id: "password", ...fail("The password is wrong. If it is forgotten, reset it on the Users tab.") };
  return DISABLED;
}

/** For a user who has given the right password, and has no second factor to be asked for. */
async function signInByPasswordAlone(user: LocalUser, caller: Caller): Promise<LocalResult> {
  const { accountId, id, username } = user;
  const facts = { hasFactor: await hasFactor(db(), id), usedFactor: false };
  if (decideFactor((await accountView(accountId)).localLoginPolicy, facts) !== "refused")
    return openLocalSession(user, caller);
  const cause = fail(
    "The local login policy requires this user's passkey. If it is lost, clear their passkeys on the Users tab.",
  );
  return refuse(
    { accountId, username, verified: true },
    caller,
    [RIGHT_PASSWORD, { id: "second-factor", ...cause }],
    english("login.needsPasskey"),
  );
}

export async function signInLocal(
  account: AccountView,
  input: { username: string; password: string },
  caller: Caller,
): Promise<LocalResult> {
  const accountId = account.id;
  const username = clip(printable(input.username.trim()), MAX_USERNAME + 1);
  const outside = await refusedByNetwork({ accountId, username, verified: false }, caller);
  if (outside) return outside;
  const usernameKey = fold(username);
  const browser = knownBrowserId({ accountId, usernameKey }, caller.cookies);
  const counters = browser
    ? [userCounter(accountId, usernameKey, `browser ${browser}`), knownBrowsersCounter(accountId, usernameKey)]
    : [addressCounter(accountId, caller.address), userCounter(accountId, usernameKey, "unknown browsers")];
  const waiting = await throttled(counters, { accountId, username, verified: false }, caller);
  if (waiting) return waiting;

  const user = await findLocalUser(db(), accountId, { username });
  const passwordMatches = await verifyPassword(user?.credential.passwordHash, input.password, browser !== null, {
    // A disabled user's right password must take as long as a wrong one.
    fullTime: user !== null && isLockedOut(user),
  });
  if (!user || !passwordMatches || isLockedOut(user))
    return refuse(
      { accountId, username, verified: passwordMatches, lockout: passwordMatches ? "disabled" : undefined },
      caller,
      [whyRefused(user, passwordMatches)],
      WRONG,
    );
  await resetAttempts(db(), counters);

  if (!user.credential.totpSecret) return signInByPasswordAlone(user, caller);
  const challenge: Challenge = [
    user.id,
    sha256(user.credential.passwordHash),
    Date.now() + SECOND_STEP_LIFETIME,
    accountId,
  ];
  return { kind: "second-step", challenge: sealJson("second-step", challenge) };
}

export async function signInSecondStep(
  input: { challenge: string; code: string },
  caller: Caller,
): Promise<LocalResult> {
  const [id = "", passwordDigest, until = 0, accountId = ""] =
    unsealJson<Challenge>("second-step", input.challenge) ?? [];
  const user = until > Date.now() ? await findLocalUser(db(), accountId, { id }) : null;
  if (!user || sha256(user.credential.passwordHash) !== passwordDigest) {
    throw new ApiError("unauthenticated", english("login.tookTooLong"));
  }
  if ((await accountView(accountId)).accountDisabled) throw disabledAccount();
  const attemptFields = { accountId: user.accountId, username: user.username, verified: true };
  const outside = await refusedByNetwork(attemptFields, caller);
  if (outside) return outside;
  if (isLockedOut(user)) return refuseDisabled(user, caller);
  const counters = [userCounter(user.accountId, user.usernameKey, "second factor")];
  const waiting = await throttled(counters, attemptFields, caller);
  if (waiting) return waiting;

  const accepted = await consumeCode(user.credential, input.code);
  if (!accepted) {
    const cause = fail(
      "The code is wrong or was used before. Check the phone's clock, use a recovery code, or clear the second factor on the Users tab.",
    );
    return refuse(
      attemptFields,
      caller,
      [RIGHT_PASSWORD, { id: "second-factor", ...cause }],
      english("login.wrongCode"),
    );
  }
  await resetAttempts(db(), counters);
  const checks = [RIGHT_PASSWORD, { id: "second-factor", ...pass(`The ${accepted} is right.`) }];
  return openLocalSession(user, caller, checks);
}
