// Plain SQL for what every session load reads, and for the sessions of many users at once.

import type { Row, Tx } from "@/lib/database/client";
import { Prisma } from "@/lib/database/generated/sqlite/browser";
import { execute, select } from "@/lib/database/sql";
import { groupBy } from "@/lib/platform/collections";
import type { PushedGroup } from "@/lib/role-mapping/schemas";

/** A row of "User" joined with "Identity". The two share no column name. */
export type JoinedRow = Row.User & Row.Identity;
export type UserWithIdentities = Row.User & { identities: Row.Identity[] };

/** The Identity columns are all null where a LEFT JOIN found no identity. */
export function splitRow(row: JoinedRow): { user: Row.User; identity: Row.Identity | null } {
  const pick = <T>(columns: object): T => {
    const picked: Record<string, unknown> = {};
    for (const name in columns) picked[name] = row[name as keyof JoinedRow];
    return picked as T;
  };
  return {
    user: pick<Row.User>(Prisma.UserScalarFieldEnum),
    identity: row.userId ? pick<Row.Identity>(Prisma.IdentityScalarFieldEnum) : null,
  };
}

export function groupByUser(rows: JoinedRow[]): UserWithIdentities[] {
  const users = new Map<string, UserWithIdentities>();
  for (const { user, identity } of rows.map(splitRow)) {
    const identities = [...(users.get(user.id)?.identities ?? []), ...(identity ? [identity] : [])];
    users.set(user.id, { ...user, identities });
  }
  return [...users.values()];
}

export async function usersWithIdentities(client: Tx, ids: string[]): Promise<UserWithIdentities[]> {
  return groupByUser(
    await select<JoinedRow>(
      client,
    )`SELECT * FROM "User" LEFT JOIN "Identity" ON "userId" = "id" WHERE "id" IN (${ids})`,
  );
}

/** A role that is assigned to a user, or a pushed group that they are a member of. */
export interface Entitlement extends PushedGroup, Pick<Row.RoleAssignment, "reason" | "assignedBy"> {
  /** "scim" for a group. For a role, it is the assignment's source: "manual", "held" or "default". */
  source: string;
  /** The role's or the group's. */
  id: string;
  /** The group's IdP. Null for a role. */
  identityProviderId: string | null;
  /** SQLite gives these as numbers, since a UNION has no column types. */
  expiresAt: Date | number | null;
  assignedAt: Date | number | null;
}

/** By user id. Users who have none are left out. */
export async function entitlementsOf(client: Tx, users: { id: string }[]): Promise<Map<string, Entitlement[]>> {
  const ids = users.map(({ id }) => id);
  const rows = await select<Entitlement & { userId: string }>(client)`
    SELECT "userId", 'scim' AS "source", "id", "name", "externalId", "identityProviderId",
      NULL AS "expiresAt", NULL AS "reason", NULL AS "assignedBy", NULL AS "assignedAt"
    FROM "Membership" JOIN "ScimGroup" ON "id" = "groupId" WHERE "userId" IN (${ids})
    UNION ALL SELECT "userId", "source", "id", "name", NULL, NULL, "expiresAt", "reason", "assignedBy", "assignedAt"
    FROM "RoleAssignment" JOIN "Role" ON "id" = "roleId" WHERE "userId" IN (${ids})`;
  return groupBy(rows, ({ userId }) => userId);
}

type LocalUser = Pick<Row.User, "id" | "username" | "usernameKey">;

/** The enabled local users with these names who share their roles with a SAML user of the same name. */
export function localUsersSharingRoles(client: Tx, accountId: string, usernameKeys: string[]): Promise<LocalUser[]> {
  return select<LocalUser>(client)`
    SELECT "id", "username", "usernameKey" FROM "User" WHERE "accountId" = ${accountId} AND "provider" = 'local'
      AND "usernameKey" IN (${usernameKeys}) AND "shareRoles" AND NOT "disabled"`;
}

type SessionState = Pick<Row.Session, "id" | "identityProviderId" | "samlEpoch" | "expiresAt">;

/** These users' sessions through one IdP, including those that have ended and are still stored. */
export function sessionsThrough(client: Tx, identityProviderId: string, userIds: string[]): Promise<SessionState[]> {
  // Appending '' keeps the database from reading all of the IdP's sessions by that column's index.
  return select<SessionState>(client)`
    SELECT "id", "identityProviderId", "samlEpoch", "expiresAt" FROM "Session"
    WHERE "userId" IN (${userIds}) AND "identityProviderId" || '' = ${identityProviderId}`;
}

/** Deletes the account's OpenID Connect codes and tokens. Returns how many were neither used up nor expired. */
export async function deleteOidcTokens(tx: Tx, accountId: string): Promise<number> {
  const live = await execute(tx)`
    DELETE FROM "OidcToken" WHERE NOT "consumed" AND "expiresAt" > ${new Date()}
      AND "loginId" IN (SELECT "id" FROM "OidcLogin" WHERE "accountId" = ${accountId})`;
  await execute(tx)`
    DELETE FROM "OidcToken" WHERE "loginId" IN (SELECT "id" FROM "OidcLogin" WHERE "accountId" = ${accountId})`;
  return live;
}
