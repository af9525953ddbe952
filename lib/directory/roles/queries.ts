// Plain SQL for reading all of an account's users.

import type { Row, Tx } from "@/lib/database/client";
import { db } from "@/lib/database/client";
import { select } from "@/lib/database/sql";

export type IndexedColumns = Pick<
  Row.User,
  "id" | "provider" | "username" | "usernameKey" | "email" | "disabled" | "shareRoles" | "defaultsCopied" | "lastIdpId"
>;

export type IdentityColumns = Pick<
  Row.Identity,
  | "identityProviderId"
  | "inactive"
  | "accessDeniedAt"
  | "scimUsernameKey"
  | "groups"
  | "distinguishedNames"
  | "movedAs"
  | "replaced"
>;

export type IndexRow = IndexedColumns & Pick<Row.User, "exactName"> & (IdentityColumns | { identityProviderId: null });

/** One row for each identity, and one for a local user. */
export function indexRows(userIds: string[]): Promise<IndexRow[]> {
  // Without the list in the join, PostgreSQL would read every identity.
  return select<IndexRow>(db())`
    SELECT "id", "provider", "username", "usernameKey", "exactName", "email", "disabled", "shareRoles", "defaultsCopied",
      "lastIdpId", "identityProviderId", "inactive", "accessDeniedAt", "scimUsernameKey", "groups", "distinguishedNames",
      "movedAs", "replaced"
    FROM "User" LEFT JOIN "Identity" ON "userId" = "id" AND "userId" IN (${userIds})
    WHERE "id" IN (${userIds}) ORDER BY "id"`;
}

export async function userIdsAfter(accountId: string, afterId: string, limit: number): Promise<string[]> {
  const rows = await select<{ id: string }>(db())`
    SELECT "id" FROM "User" WHERE "accountId" = ${accountId} AND "id" > ${afterId} ORDER BY "id" LIMIT ${limit}`;
  return rows.map(({ id }) => id);
}

export type Changed = Pick<Row.User, "revision" | "id">;

/** The users who changed after `after`, in the order of their changes. */
export function usersChangedAfter(accountId: string, after: Changed, limit: number): Promise<Changed[]> {
  return select<Changed>(db())`
    SELECT "revision", "id" FROM "User"
    WHERE "accountId" = ${accountId} AND "revision" >= ${after.revision} AND ("revision" > ${after.revision} OR "id" > ${after.id})
    ORDER BY "revision", "id" LIMIT ${limit}`;
}

export async function usersAssigned(client: Tx, roleId: string): Promise<string[]> {
  const rows = await select<{ userId: string }>(
    client,
  )`SELECT "userId" FROM "RoleAssignment" WHERE "roleId" = ${roleId}`;
  return rows.map(({ userId }) => userId);
}
