// Tells applications that a session has ended for them. Whatever can end one raises the account's revision, so this
// watches that number, and no way of ending a session needs to know of it. A notice is a row until it has been sent.
import { setImmediate } from "node:timers/promises";
import { type AccountView, accountView, epochHolds, markStale } from "@/lib/accounts/view";
import { mayEnter } from "@/lib/applications/application";
import { messageOf } from "@/lib/core/problem";
import { runtime, shared } from "@/lib/core/runtime";
import { quote } from "@/lib/core/text";
import { fromNow, MINUTE, SECOND } from "@/lib/core/time";
import type { Row } from "@/lib/db/client";
import { logFailure } from "@/lib/db/failure";
import { sql } from "@/lib/db/sql";
import { sqlTransaction } from "@/lib/db/sql-transaction";
import { barrier, describeUsers } from "@/lib/users/describe";
import { calls, clientOf } from "./call";
import { providerOf } from "./provider";
import { logRefusal } from "./refusals";

const STEP = 200;
/** A token can still be issued for a moment after a change, by an instance that has yet to hear of it. */
const SECOND_LOOK = 1.5 * SECOND;
const MAX_ATTEMPTS = 16;
const LONGEST_WAIT = 15 * MINUTE;
/** Longer than one attempt can take, so that no other instance makes it too. */
const LEASE = 15 * SECOND;
const MAX_SENDING = 32;

type Login = Row.OidcLogin & { live: string | null; samlEpoch: number | null };

/** From the database, not the cache of sessions, which a look at every login would empty. */
async function endedAmong(account: AccountView, logins: Login[]): Promise<string[]> {
  const rows = await sql().rows<Row.User>`SELECT * FROM "User" WHERE "id" IN (${logins.map(({ userId }) => userId)})`;
  const users = new Map((await describeUsers(account, rows)).map((user) => [user.id, user]));
  const holds = ({ userId, applicationId, live, samlEpoch }: Login): boolean => {
    const [user, client] = [users.get(userId), clientOf(account, applicationId)];
    if (!live || !user || !client || barrier(account, user)) return false;
    return epochHolds(account, samlEpoch) && mayEnter(client, user.roles);
  };
  return logins.filter((login) => !holds(login)).map(({ id }) => id);
}

/** `since` is the revision after which a user must have changed; null means everyone. */
async function markEnded(account: AccountView, since: number | null): Promise<void> {
  for (let after = ""; ; await setImmediate()) {
    const logins = await (since === null
      ? sql().rows<Login>`
        SELECT l.*, s."id" AS "live", s."samlEpoch" FROM "OidcLogin" l LEFT JOIN "Session" s ON s."id" = l."sessionId"
        WHERE l."accountId" = ${account.id} AND l."id" > ${after} AND NOT l."ended" ORDER BY l."id" LIMIT ${STEP}`
      : sql().rows<Login>`
        SELECT l.*, s."id" AS "live", s."samlEpoch" FROM "OidcLogin" l LEFT JOIN "Session" s ON s."id" = l."sessionId"
        WHERE l."userId" IN (SELECT "id" FROM "User" WHERE "accountId" = ${account.id} AND "revision" > ${since})
          AND l."id" || '' > ${after} AND NOT l."ended" ORDER BY l."id" || '' LIMIT ${STEP}`);
    const ended = logins.length > 0 ? await endedAmong(account, logins) : [];
    if (ended.length > 0) {
      await sqlTransaction(async (tx) => {
        await tx.run`UPDATE "OidcLogin" SET "ended" = TRUE, "dueAt" = ${new Date()} WHERE "id" IN (${ended}) AND NOT "ended"`;
        // Or they would work again if the role came back.
        await tx.run`DELETE FROM "OidcToken" WHERE "loginId" IN (${ended})`;
      });
    }
    if (logins.length < STEP) return;
    after = (logins.at(-1) as Login).id;
  }
}

interface Watch {
  /** The revision up to which all has been looked at twice, and the one of the last look. */
  settled: number;
  seen: number;
  seenAt: number;
}

async function findEndedLogins(): Promise<void> {
  const watches = shared("oidc-watches", () => new Map<string, Watch>());
  const accounts = await sql().rows<Pick<Row.Account, "id" | "revision" | "wideRevision">>`
    SELECT "id", "revision", "wideRevision" FROM "Account" WHERE "id" IN (SELECT "accountId" FROM "Application" WHERE "oidc" IS NOT NULL)`;
  for (const { id, revision, wideRevision } of accounts) {
    const watch = watches.get(id) ?? { settled: -1, seen: -1, seenAt: 0 };
    const secondLook = watch.settled !== watch.seen && performance.now() - watch.seenAt > SECOND_LOOK;
    if (revision === watch.seen && !secondLook) continue;
    if ((await accountView(id)).revision < revision) markStale(id);
    const since = secondLook ? watch.settled : watch.seen;
    await markEnded(await accountView(id), wideRevision > since || revision < since ? null : since);
    const waiting = watch.settled !== watch.seen && !secondLook;
    watches.set(id, {
      settled: secondLook ? watch.seen : watch.settled,
      seen: revision,
      seenAt: waiting ? watch.seenAt : performance.now(),
    });
  }
}

async function send({ id, accountId, applicationId, userId, attempts }: Row.OidcLogin): Promise<void> {
  const account = await accountView(accountId);
  const application = clientOf(account, applicationId);
  const uri = application?.oidc.backchannelLogoutUri;
  try {
    if (uri) {
      await calls.run({ account, session: null, query: new URLSearchParams(), writes: [] }, async () => {
        const client = await (await providerOf(account)).Client.find(applicationId);
        await (client as unknown as { backchannelLogout(sub: string, sid: string): Promise<void> }).backchannelLogout(
          userId,
          id,
        );
      });
    }
  } catch (error) {
    const last = attempts + 1 >= MAX_ATTEMPTS;
    const [user] = await sql().rows<Row.User>`SELECT "username" FROM "User" WHERE "id" = ${userId}`;
    const who = user ? quote(user.username) : `a deleted user (sub ${userId})`;
    const then = last
      ? "Gatehouse has given up: end their session in the application itself."
      : "Gatehouse tries again for about an hour and a half.";
    const cause = `${application?.name} could not be told at ${quote(uri ?? "")} that ${who} is logged out: ${messageOf((error as Error).cause ?? error) || "the connection failed"} ${then}`;
    const fault = { check: "logout-notice", cause, username: user?.username } as const;
    if (attempts === 0 || last) await logRefusal(accountId, applicationId, fault, { requestId: "notice", address: "" });
    else runtime().log.debug({ cause }, "logout notice failed");
    const dueAt = fromNow(Math.min(SECOND * 2 ** attempts, LONGEST_WAIT));
    if (!last)
      return void (await sqlTransaction(
        (tx) => tx.run`UPDATE "OidcLogin" SET "dueAt" = ${dueAt} WHERE "id" = ${id} AND "ended"`,
      ));
  }
  await sqlTransaction((tx) => tx.run`DELETE FROM "OidcLogin" WHERE "id" = ${id} AND "ended"`);
}

/** It does not wait for the sending, so that one slow application delays no other's notice. */
async function sendDueNotices(): Promise<void> {
  const sending = shared("oidc-sending", () => new Map<string, number>());
  const busy = [...sending].filter(([, count]) => count >= MAX_SENDING).map(([id]) => id);
  const due = await sql().rows<Row.OidcLogin>`
    SELECT * FROM "OidcLogin" WHERE "dueAt" <= ${new Date()} AND "applicationId" NOT IN (${["", ...busy]}) ORDER BY "dueAt" LIMIT ${STEP}`;
  for (const login of due) {
    const { id, applicationId, attempts } = login;
    const count = (by: number): void => void sending.set(applicationId, (sending.get(applicationId) ?? 0) + by);
    if ((sending.get(applicationId) ?? 0) >= MAX_SENDING) continue;
    count(1);
    sqlTransaction(
      (tx) => tx.run`
        UPDATE "OidcLogin" SET "ended" = TRUE, "attempts" = ${attempts + 1}, "dueAt" = ${fromNow(LEASE)}
        WHERE "id" = ${id} AND "attempts" = ${attempts} AND "dueAt" <= ${new Date()}`,
    )
      .then((claimed) => (claimed === 1 ? send(login) : undefined))
      .catch(logFailure)
      .finally(() => count(-1));
  }
}

export async function tellApplications(): Promise<void> {
  await findEndedLogins();
  await sendDueNotices();
}
