// Plain SQL for the statements of every code flow, and for tables that have no Prisma relation between them.

import type { Row, Tx } from "@/lib/database/client";
import { db } from "@/lib/database/client";
import { execute, select } from "@/lib/database/sql";

export type StoredToken = Pick<Row.OidcToken, "payload" | "consumed" | "consumedAt">;

export async function findToken(id: string): Promise<StoredToken | undefined> {
  const [row] = await select<Row.OidcToken>(db())`
    SELECT "payload", "consumed", "consumedAt" FROM "OidcToken" WHERE "id" = ${id}`;
  return row;
}

/** Returns true for the first caller, and for others only if that first use came after `reusableAfter`. */
export async function consumeToken(tx: Tx, id: string, reusableAfter: Date | null): Promise<boolean> {
  const changed = await execute(tx)`
    UPDATE "OidcToken" SET "consumed" = TRUE, "consumedAt" = COALESCE("consumedAt", ${new Date()})
    WHERE "id" = ${id} AND (NOT "consumed" OR "consumedAt" > ${reusableAfter})`;
  return changed === 1;
}

/** Inserts the login, or reopens it if it has ended. */
export async function openLogin(tx: Tx, login: Omit<Row.OidcLogin, "ended" | "attempts">): Promise<void> {
  const { id, accountId, applicationId, sessionId, userId, dueAt } = login;
  await execute(tx)`
    INSERT INTO "OidcLogin" ("id", "accountId", "applicationId", "sessionId", "userId", "ended", "attempts", "dueAt")
    VALUES (${id}, ${accountId}, ${applicationId}, ${sessionId}, ${userId}, FALSE, 0, ${dueAt})
    ON CONFLICT ("id") DO UPDATE SET "ended" = FALSE, "attempts" = 0, "dueAt" = excluded."dueAt" WHERE "OidcLogin"."ended"`;
}

export async function deleteTokensOfApplication(tx: Tx, accountId: string, applicationId: string): Promise<void> {
  await execute(tx)`
    DELETE FROM "OidcToken"
    WHERE "loginId" IN (SELECT "id" FROM "OidcLogin" WHERE "accountId" = ${accountId} AND "applicationId" = ${applicationId})`;
}

/** `liveSessionId` is null once the session's row is deleted. */
export type OpenLogin = Row.OidcLogin & {
  liveSessionId: string | null;
  samlEpoch: number | null;
  identityProviderId: string | null;
};

/** One batch of the account's open logins, by id. With `changedAfter`, only those of users changed after that revision. */
export function openLoginsAfter(
  accountId: string,
  changedAfter: number | null,
  afterId: string,
  limit: number,
): Promise<OpenLogin[]> {
  if (changedAfter === null)
    return select<OpenLogin>(db())`
      SELECT l.*, s."id" AS "liveSessionId", s."samlEpoch", s."identityProviderId"
      FROM "OidcLogin" l LEFT JOIN "Session" s ON s."id" = l."sessionId"
      WHERE l."accountId" = ${accountId} AND l."id" > ${afterId} AND NOT l."ended" ORDER BY l."id" LIMIT ${limit}`;
  // Appending '' keeps the database from using the index on "id", which would read every login.
  return select<OpenLogin>(db())`
    SELECT l.*, s."id" AS "liveSessionId", s."samlEpoch", s."identityProviderId"
      FROM "OidcLogin" l LEFT JOIN "Session" s ON s."id" = l."sessionId"
    WHERE l."userId" IN (SELECT "id" FROM "User" WHERE "accountId" = ${accountId} AND "revision" > ${changedAfter})
      AND l."id" || '' > ${afterId} AND NOT l."ended" ORDER BY l."id" || '' LIMIT ${limit}`;
}

/** How many of the user's live sessions have signed in to each application, by its id. */
export async function sessionsByApplication(userId: string): Promise<Map<string, number>> {
  const rows = await select<{ applicationId: string; sessions: bigint }>(db())`
    SELECT "applicationId", COUNT(*) AS "sessions" FROM "OidcLogin" l JOIN "Session" s ON s."id" = "sessionId"
    WHERE l."userId" = ${userId} AND NOT "ended" AND "expiresAt" > ${new Date()} GROUP BY "applicationId"`;
  return new Map(rows.map(({ applicationId, sessions }) => [applicationId, Number(sessions)]));
}
