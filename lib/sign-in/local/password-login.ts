// "Use Local Login": a password and, where the user has set one up, a second factor.

import type { AccountView } from "@/lib/accounts/view";
import { raiseLocalSignIn } from "@/lib/alerts/raise";
import { type Caller, describeCaller } from "@/lib/core/caller";
import { sha256 } from "@/lib/core/ids";
import { MAX_USERNAME } from "@/lib/core/names";
import { isProblem, Problem } from "@/lib/core/problem";
import { seal, unseal } from "@/lib/core/seal";
import { clip, fold, printable } from "@/lib/core/text";
import { fromNow, MINUTE } from "@/lib/core/time";
import { db, type Row } from "@/lib/db/client";
import { sqlTransaction } from "@/lib/db/sql-transaction";
import type { Cookie } from "@/lib/http/reply";
import { type Check, fail, pass } from "@/lib/saml/terms/check";
import { applicationCookie, applicationSessionRef, type SessionRef } from "@/lib/sessions/cookies";
import { endSession, insertSession, SESSION_LIFETIME } from "@/lib/sessions/sessions";
import { type Attempt, recordRefusal, storeAttempt } from "@/lib/sign-in/log/attempts";
import { findLocalUser } from "@/lib/users/insert";
import { verifyPassword } from "@/lib/users/password";
import { spendCode } from "@/lib/users/second-factor";
import { knownBrowserCookie, knownBrowserId } from "./known-browser";
import { addressCounter, type Counter, countAttempt, forgive, knownBrowsersCounter, userCounter } from "./throttle";

export interface SignedIn {
  kind: "signed-in";
  session: SessionRef;
  /** All but the console's own, which next-auth sets. */
  cookies: Cookie[];
}

export type LocalResult =
  SignedIn | { kind: "second-step"; challenge: string } | { kind: "refused"; message: string; reference: string };

const WRONG = "The username or password is wrong.";
const SECOND_STEP_LIFETIME = 5 * MINUTE;
const RIGHT_PASSWORD: Check<string> = { id: "password", ...pass("The password is right.") };

type Who = Pick<Attempt, "accountId" | "username" | "verified">;

export async function refuse(who: Who, caller: Caller, checks: Check<string>[], message: string): Promise<LocalResult> {
  return { kind: "refused", message, reference: await recordRefusal({ ...who, provider: "local", checks }, caller) };
}

/** Null when the attempt may go ahead. */
async function throttled(counters: Counter[], who: Who, caller: Caller): Promise<LocalResult | null> {
  try {
    await countAttempt(counters);
    return null;
  } catch (error) {
    if (!isProblem(error) || error.code !== "throttled") throw error;
    return refuse(
      who,
      caller,
      [{ id: "throttle", ...fail(`${error.message} A password reset ends the wait.`) }],
      error.message,
    );
  }
}

export async function openLocalSession(user: Row.User, caller: Caller, checks = [RIGHT_PASSWORD]): Promise<SignedIn> {
  const { accountId, id: userId, username, passwordHash } = user;
  const expiresAt = fromNow(SESSION_LIFETIME);
  await endSession(applicationSessionRef(caller.cookies));
  const { session, announce } = await sqlTransaction(async (tx) => {
    // A reset may have come while the old password was being checked.
    const still =
      await tx.run`UPDATE "User" SET "lastSignInAt" = ${new Date()} WHERE "id" = ${userId} AND "passwordHash" = ${passwordHash} AND NOT "disabled"`;
    if (still === 0) throw new Problem("unauthenticated", WRONG);
    await raiseLocalSignIn(tx, user, describeCaller(caller));
    return {
      session: await insertSession(tx, {
        accountId,
        userId,
        expiresAt,
        samlEpoch: null,
        nameId: null,
        subject: null,
        client: describeCaller(caller),
      }),
      announce: await storeAttempt(tx, { accountId, provider: "local", username, verified: true, checks }, caller),
    };
  });
  announce();
  return {
    kind: "signed-in",
    session,
    cookies: [applicationCookie(session, SESSION_LIFETIME), knownBrowserCookie(user)],
  };
}

function whyRefused(user: Row.User | null, right: boolean): Check<string> {
  if (!user)
    return {
      id: "password",
      ...fail("There is no local user of this name. Check the spelling, or create the user on the Users tab."),
    };
  if (!right)
    return { id: "password", ...fail("The password is wrong. If it is forgotten, reset it on the Users tab.") };
  return { id: "username", ...fail("This user is disabled. To let them in, enable them on the Users tab.") };
}

export async function signInLocal(
  account: AccountView,
  input: { username: string; password: string },
  caller: Caller,
): Promise<LocalResult> {
  const accountId = account.id;
  const username = clip(printable(input.username.trim()), MAX_USERNAME + 1);
  const usernameKey = fold(username);
  const browser = knownBrowserId({ accountId, usernameKey }, caller.cookies);
  const counters = browser
    ? [userCounter(accountId, usernameKey, `browser ${browser}`), knownBrowsersCounter(accountId, usernameKey)]
    : [addressCounter(accountId, caller.address), userCounter(accountId, usernameKey, "strangers")];
  const waiting = await throttled(counters, { accountId, username, verified: false }, caller);
  if (waiting) return waiting;

  const user = await findLocalUser(db(), accountId, username);
  const right = await verifyPassword(user?.passwordHash, input.password, browser !== null);
  if (!user || !right || user.disabled)
    return refuse({ accountId, username, verified: right }, caller, [whyRefused(user, right)], WRONG);
  await forgive(db(), counters);

  if (!user.totpSecret) return openLocalSession(user, caller);
  const challenge = [user.id, sha256(user.passwordHash ?? ""), Date.now() + SECOND_STEP_LIFETIME];
  return { kind: "second-step", challenge: seal("second-step", JSON.stringify(challenge)) };
}

export async function signInSecondStep(
  input: { challenge: string; code: string },
  caller: Caller,
): Promise<LocalResult> {
  const [id, passwordMark, until] = JSON.parse(unseal("second-step", input.challenge) ?? '["", "", 0]') as [
    string,
    string,
    number,
  ];
  const user = until > Date.now() ? await db().user.findUnique({ where: { id } }) : null;
  if (!user || sha256(user.passwordHash ?? "") !== passwordMark) {
    throw new Problem("unauthenticated", "That took too long. Enter your password again.");
  }
  const who = { accountId: user.accountId, username: user.username, verified: true };
  const counters = [userCounter(user.accountId, user.usernameKey, "second factor")];
  const waiting = await throttled(counters, who, caller);
  if (waiting) return waiting;

  const spent = await spendCode(user, input.code);
  if (!spent) {
    const cause = fail(
      "The code is wrong or was used before. Check the phone's clock, use a recovery code, or clear the second factor on the Users tab.",
    );
    return refuse(
      who,
      caller,
      [RIGHT_PASSWORD, { id: "second-factor", ...cause }],
      "The code is wrong, or has been used.",
    );
  }
  await forgive(db(), counters);
  const checks = [RIGHT_PASSWORD, { id: "second-factor", ...pass(`The ${spent} is right.`) }];
  return openLocalSession(user, caller, checks);
}
