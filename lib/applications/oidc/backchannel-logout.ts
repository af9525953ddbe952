// OpenID Connect back-channel logout. Every change that can end a session increments the account's revision, so this job
// watches that number, and no other code has to call it. An ended login stays in the database until its token is sent.

import { setImmediate } from "node:timers/promises";
import { mayOpen } from "@/lib/accounts/access/decide";
import { isEpochValid } from "@/lib/accounts/access/epoch";
import { decideForUsers } from "@/lib/accounts/access/facts";
import { NOT_DELETED } from "@/lib/accounts/state";
import type { AccountView } from "@/lib/accounts/view";
import { accountView, findView, markStale } from "@/lib/accounts/view";
import type { Row } from "@/lib/database/client";
import { db } from "@/lib/database/client";
import { transaction } from "@/lib/database/transaction";
import { messageOf } from "@/lib/platform/api-error";
import { logFailure } from "@/lib/platform/failure";
import { runtime, shared } from "@/lib/platform/runtime";
import { quote } from "@/lib/platform/text";
import { fromNow, MINUTE, SECOND } from "@/lib/platform/time";
import { providerOf } from "./provider";
import type { OpenLogin } from "./queries";
import { openLoginsAfter } from "./queries";
import { logRefusal } from "./refusals";
import type { Client } from "./request-context";
import { clientOf, requestContexts } from "./request-context";

const BATCH_SIZE = 200;
/** An instance that has not yet seen a change can still issue a token, so each change is checked again after this. */
const RECHECK_AFTER = 1.5 * SECOND;
const MAX_ATTEMPTS = 16;
/** 400 means either that the logout failed or that there is no such session (Back-Channel Logout, section 2.8). */
const MAX_ATTEMPTS_AFTER_400 = 4;
const LONGEST_WAIT = 15 * MINUTE;
/** Longer than one attempt can take, so that no other instance sends the same token meanwhile. */
const LEASE = 15 * SECOND;
const MAX_SENDING_PER_APPLICATION = 32;

/** It reads the database, because loading every login's session would push the active ones out of the session cache. */
async function endedAmong(account: AccountView, logins: OpenLogin[]): Promise<string[]> {
  const userIds = logins.map(({ userId }) => userId);
  const decisions = await decideForUsers(db(), account, userIds);
  const isLive = (login: OpenLogin): boolean => {
    const { userId, applicationId, liveSessionId } = login;
    const [decision, client] = [decisions.get(userId), clientOf(account, applicationId)];
    return Boolean(liveSessionId && decision && client && isEpochValid(account, login) && mayOpen(decision, client));
  };
  return logins.filter((login) => !isLive(login)).map(({ id }) => id);
}

/** Checks the logins of users who changed after the revision `changedAfter`, or all logins if that is null. */
async function markEnded(account: AccountView, changedAfter: number | null): Promise<void> {
  for (let afterId = ""; ; await setImmediate()) {
    const logins = await openLoginsAfter(account.id, changedAfter, afterId, BATCH_SIZE);
    const ended = logins.length > 0 ? await endedAmong(account, logins) : [];
    if (ended.length > 0) {
      await transaction(async (tx) => {
        await tx.oidcLogin.updateMany({
          where: { id: { in: ended }, ended: false },
          data: { ended: true, dueAt: new Date() },
        });
        // Otherwise the tokens would work again if the user got the role back.
        await tx.oidcToken.deleteMany({ where: { loginId: { in: ended } } });
      });
    }
    if (logins.length < BATCH_SIZE) return;
    afterId = (logins.at(-1) as OpenLogin).id;
  }
}

interface Progress {
  /** The revisions up to which changes have been checked once, and twice. */
  checked: number;
  rechecked: number;
  /** When the oldest change that awaits its recheck was checked. */
  checkedAt: number;
}

async function findEndedLogins(): Promise<void> {
  const byAccount = shared("oidc-logout-progress", () => new Map<string, Progress>());
  const accounts = await db().account.findMany({
    where: { applications: { some: { oidc: { not: null } } }, ...NOT_DELETED },
    select: { id: true, revision: true, accountWideRevision: true },
  });
  for (const { id, revision, accountWideRevision } of accounts) {
    const { checked, rechecked, checkedAt } = byAccount.get(id) ?? { checked: -1, rechecked: -1, checkedAt: 0 };
    const recheckIsDue = rechecked !== checked && performance.now() - checkedAt > RECHECK_AFTER;
    if (revision === checked && !recheckIsDue) continue;
    if ((await accountView(id)).revision < revision) markStale(id);
    const since = recheckIsDue ? rechecked : checked;
    await markEnded(await accountView(id), accountWideRevision > since || revision < since ? null : since);
    const stillWaiting = rechecked !== checked && !recheckIsDue;
    byAccount.set(id, {
      checked: revision,
      rechecked: recheckIsDue ? checked : rechecked,
      checkedAt: stillWaiting ? checkedAt : performance.now(),
    });
  }
}

/** oidc-provider has this method, but its type declarations do not. */
type LogoutClient = { backchannelLogout(sub: string, sid: string): Promise<void> };

function postLogoutToken(account: AccountView, { id, applicationId, userId }: Row.OidcLogin): Promise<void> {
  return requestContexts.run({ account, session: null, query: new URLSearchParams(), writes: [] }, async () => {
    const client = await (await providerOf(account)).Client.find(applicationId);
    await (client as unknown as LogoutClient).backchannelLogout(userId, id);
  });
}

const wasAnswered400 = (error: unknown): boolean => (error as { response?: Response }).response?.status === 400;

/** The Sign-ins tab gets the first and the last failure. */
async function logFailedAttempt(login: Row.OidcLogin, client: Client, error: unknown, isLast: boolean): Promise<void> {
  const { accountId, userId, attempts } = login;
  const user = await db().user.findUnique({ where: { id: userId } });
  const userLabel = user ? quote(user.username) : `a deleted user (sub ${userId})`;
  const consequence = isLast
    ? "Gatehouse has given up: end their session in the application itself."
    : `Gatehouse tries again ${wasAnswered400(error) ? "a few times" : "for about an hour and a half"}.`;
  const doubt = wasAnswered400(error) ? " Some applications answer 400 when their session has ended already." : "";
  const cause = `The logout token for ${userLabel} could not be sent to ${client.name} at ${quote(client.oidc.backchannelLogoutUri ?? "")}: ${messageOf((error as Error).cause ?? error) || "the connection failed"} ${consequence}${doubt}`;
  const failedCheck = { check: "logout-notice", cause, username: user?.username } as const;
  if (attempts === 0 || isLast)
    await logRefusal(accountId, client.id, failedCheck, { requestId: "logout-token", address: "" });
  else runtime().log.debug({ cause }, "a logout token could not be sent");
}

async function send(login: Row.OidcLogin): Promise<void> {
  const account = await findView(login.accountId);
  const client = account && clientOf(account, login.applicationId);
  const where = { id: login.id, ended: true };
  if (account && client?.oidc.backchannelLogoutUri) {
    try {
      await postLogoutToken(account, login);
    } catch (error) {
      const isLast = login.attempts + 1 >= (wasAnswered400(error) ? MAX_ATTEMPTS_AFTER_400 : MAX_ATTEMPTS);
      await logFailedAttempt(login, client, error, isLast);
      const dueAt = fromNow(Math.min(SECOND * 2 ** login.attempts, LONGEST_WAIT));
      if (!isLast) return void (await transaction((tx) => tx.oidcLogin.updateMany({ where, data: { dueAt } })));
    }
  }
  await transaction(async (tx) => {
    // If a wrong clock ended the login, its tokens would work again afterwards, with nothing left to end them.
    if ((await tx.oidcLogin.deleteMany({ where })).count > 0)
      await tx.oidcToken.deleteMany({ where: { loginId: login.id } });
  });
}

/** It does not wait for the requests, so that one slow application delays no other. */
async function sendDueTokens(): Promise<void> {
  const sending = shared("oidc-sending", () => new Map<string, number>());
  const busy = [...sending].filter(([, count]) => count >= MAX_SENDING_PER_APPLICATION).map(([id]) => id);
  const due = await db().oidcLogin.findMany({
    where: {
      // An open login is due when its session expires. A retry is never far off, unless the clock has jumped back.
      OR: [{ dueAt: { lte: new Date() } }, { ended: true, dueAt: { gt: fromNow(2 * LONGEST_WAIT) } }],
      applicationId: { notIn: busy },
    },
    orderBy: { dueAt: "asc" },
    take: BATCH_SIZE,
  });
  for (const login of due) {
    const { id, applicationId, attempts } = login;
    const addSending = (amount: number): void =>
      void sending.set(applicationId, (sending.get(applicationId) ?? 0) + amount);
    if ((sending.get(applicationId) ?? 0) >= MAX_SENDING_PER_APPLICATION) continue;
    addSending(1);
    transaction((tx) =>
      tx.oidcLogin.updateMany({
        where: { id, attempts, dueAt: login.dueAt },
        data: { ended: true, attempts: attempts + 1, dueAt: fromNow(LEASE) },
      }),
    )
      .then((leased) => (leased.count === 1 ? send(login) : undefined))
      .catch(logFailure)
      .finally(() => addSending(-1));
  }
}

export async function sendLogoutTokens(): Promise<void> {
  await findEndedLogins();
  await sendDueTokens();
}
