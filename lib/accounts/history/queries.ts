// Plain SQL for what every change to a user reads, and for the job that goes through all of an account's users.

import type { Row, Tx } from "@/lib/database/client";
import { execute, inChunks, select } from "@/lib/database/sql";
import { fold } from "@/lib/platform/text";

/** By user id, for up to 500 users. */
export async function currentSnapshots(
  client: Tx,
  accountId: string,
  userIds: string[],
): Promise<Map<string, Row.AccessSnapshot>> {
  const rows = await select<Row.AccessSnapshot>(client)`
    SELECT * FROM "AccessSnapshot" WHERE "accountId" = ${accountId} AND "until" IS NULL AND "userId" IN (${userIds})`;
  return new Map(rows.map((row) => [row.userId, row]));
}

export async function setRulesNumber(tx: Tx, accountId: string, userIds: string[], number: number): Promise<void> {
  await execute(tx)`
    UPDATE "AccessSnapshot" SET "rulesNumber" = ${number}
    WHERE "accountId" = ${accountId} AND "until" IS NULL AND "userId" IN (${userIds})`;
}

/** The next users by id, with the deleted ones whose deletion is not recorded yet. */
export async function nextUserIds(client: Tx, accountId: string, afterId: string, limit: number): Promise<string[]> {
  const users = await select<{ id: string }>(client)`
    SELECT "id" FROM "User" WHERE "accountId" = ${accountId} AND "id" > ${afterId} ORDER BY "id" LIMIT ${limit}`;
  const recorded = await select<{ id: string }>(client)`
    SELECT "userId" AS "id" FROM "AccessSnapshot" WHERE "accountId" = ${accountId} AND "until" IS NULL AND "userId" > ${afterId}
    ORDER BY "accountId", "until", "userId" LIMIT ${limit}`;
  return [...new Set([...users, ...recorded].map(({ id }) => id))].sort().slice(0, limit);
}

export type ExpiredAssignment = Pick<Row.RoleAssignment, "userId" | "reason"> &
  Pick<Row.User, "username" | "provider"> & { role: string; expiresAt: Date };

export function expiredAssignments(
  client: Tx,
  accountId: string,
  userIds: string[],
  now: Date,
): Promise<ExpiredAssignment[]> {
  return inChunks(
    userIds,
    (ids) => select<ExpiredAssignment>(client)`
      SELECT "userId", "reason", "expiresAt", "username", "provider", "name" AS "role"
      FROM "RoleAssignment" a JOIN "User" u ON u."id" = "userId" JOIN "Role" r ON r."id" = "roleId"
      WHERE "userId" IN (${ids}) AND "expiresAt" <= ${now} AND a."accountId" || '' = ${accountId}`,
  );
}

/** The users of up to `limit` assignments that have expired. */
export async function usersWithExpiries(client: Tx, accountId: string, now: Date, limit: number): Promise<string[]> {
  // Appending '' makes the database use the index on "expiresAt", which few assignments have.
  const rows = await select<{ userId: string }>(client)`
    SELECT "userId" FROM "RoleAssignment" WHERE "expiresAt" <= ${now} AND "accountId" || '' = ${accountId}
    ORDER BY "expiresAt" LIMIT ${limit}`;
  return [...new Set(rows.map(({ userId }) => userId))];
}

/** The accounts that have a version of their rules pending, or an expiry to record, from up to this time. */
export async function accountsBehind(client: Tx, upTo: Date, versionsUpTo = upTo): Promise<string[]> {
  const rows = await select<{ accountId: string }>(client)`
    SELECT "accountId" FROM "RulesVersion" WHERE NOT "done" AND "at" <= ${versionsUpTo}
    UNION SELECT "accountId" FROM "RoleAssignment" WHERE "expiresAt" <= ${upTo}`;
  return rows.map(({ accountId }) => accountId);
}

/** The names of the local users among these. */
export async function localNames(client: Tx, userIds: string[]): Promise<string[]> {
  const rows = await inChunks(
    userIds,
    (ids) => select<{ username: string }>(client)`
      SELECT "username" FROM "User" WHERE "id" IN (${ids}) AND "provider" = 'local'`,
  );
  return rows.map(({ username }) => username);
}

/** The SAML users whom an IdP calls by one of these names, and who can therefore get a local user's roles. */
export async function samlUsersNamed(client: Tx, accountId: string, names: string[]): Promise<string[]> {
  if (names.length === 0) return [];
  const keys = new Set(names.map(fold));
  const named = await inChunks(
    [...keys],
    (chunk) => select<{ id: string }>(client)`
      SELECT "id" FROM "User" WHERE "accountId" = ${accountId} AND "provider" = 'saml' AND "usernameKey" IN (${chunk})`,
  );
  // The names of linked users at their old IdP are compared here, because the databases differ on letter case.
  const linked = await select<{ id: string; movedAs: string }>(client)`
    SELECT "userId" AS "id", "movedAs" FROM "Identity"
    WHERE "identityProviderId" IN (SELECT "id" FROM "IdentityProvider" WHERE "accountId" = ${accountId}) AND "movedAs" > ''`;
  return [...named, ...linked.filter(({ movedAs }) => keys.has(fold(movedAs)))].map(({ id }) => id);
}
