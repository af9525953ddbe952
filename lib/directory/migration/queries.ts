// Plain SQL for many users at once. Alternatives are joined by UNION, so that each uses an index.

import type { JoinedRow, UserWithIdentities } from "@/lib/accounts/access/queries";
import { groupByUser } from "@/lib/accounts/access/queries";
import type { IdpRef } from "@/lib/accounts/identity-provider";
import type { Row, Tx } from "@/lib/database/client";
import { db } from "@/lib/database/client";
import { execute, executeWithRows, select } from "@/lib/database/sql";
import { toUserRecord } from "@/lib/directory/identity/queries";
import type { SamlUser } from "@/lib/directory/identity/records";
import { isSamlUser } from "@/lib/directory/identity/records";
import { derivedColumns } from "@/lib/directory/identity/store";

/** The SAML users who have one of these usernames, with or without invisible characters, or addresses. All are in lower case. */
export async function usersWithNames(
  client: Tx,
  accountId: string,
  usernameKeys: string[],
  emailKeys: string[],
  exceptIds: string[] = [],
): Promise<UserWithIdentities[]> {
  return groupByUser(
    await select<JoinedRow>(client)`
      SELECT * FROM "User" CROSS JOIN "Identity" WHERE "userId" = "id" AND "id" IN (
        SELECT "id" FROM "User" WHERE "accountId" = ${accountId} AND "provider" = 'saml' AND "usernameKey" IN (${usernameKeys})
        UNION ALL SELECT "id" FROM "User" WHERE "accountId" = ${accountId} AND "visibleKey" IN (${usernameKeys})
        UNION ALL SELECT "id" FROM "User" WHERE "accountId" = ${accountId} AND "emailKey" IN (${emailKeys})
        EXCEPT SELECT "id" FROM "User" WHERE "id" IN (${exceptIds}))`,
  );
}

export type Lookup = Record<"usernameKey" | "emailKey" | "immutableId" | "id", string[]>;

/** The IdP's users who have any of these values. */
export async function usersOfIdpWith(client: Tx, { id, accountId }: IdpRef, values: Lookup): Promise<SamlUser[]> {
  // Appending '' keeps the database from reading all of the IdP's users by that column's index.
  const rows = await select<JoinedRow>(client)`
    SELECT * FROM "User" CROSS JOIN "Identity" WHERE "userId" = "id" AND "identityProviderId" || '' = ${id} AND "id" IN (
      SELECT "id" FROM "User" WHERE "accountId" = ${accountId} AND "provider" = 'saml' AND "usernameKey" IN (${values.usernameKey})
      UNION ALL SELECT "id" FROM "User" WHERE "accountId" = ${accountId} AND "emailKey" IN (${values.emailKey})
      UNION ALL SELECT "userId" FROM "Identity" WHERE "immutableId" IN (${values.immutableId})
      UNION ALL SELECT "id" FROM "User" WHERE "id" IN (${values.id}))`;
  return rows.map(toUserRecord).filter(isSamlUser);
}

/** The pairs that name one of these users of the old IdP. */
export function pairsOfUsers(client: Tx, idp: IdpRef, users: SamlUser[]): Promise<Row.MigrationPair[]> {
  return select<Row.MigrationPair>(client)`
    SELECT * FROM "MigrationPair" WHERE "identityProviderId" = ${idp.id} AND "userId" IN (${users.map(({ id }) => id)})
    UNION ALL SELECT * FROM "MigrationPair" WHERE "identityProviderId" = ${idp.id}
      AND "fromKey" IN (${users.map(({ usernameKey }) => usernameKey)})`;
}

/** A batch of the ids of users who have moved from one IdP to another, in order. */
export async function movedUserIds(fromId: string, toId: string, afterId: string, limit: number): Promise<string[]> {
  // With EXISTS, PostgreSQL would read the whole of the second table for each batch.
  const rows = await select<{ userId: string }>(db())`
    SELECT "userId" FROM "Identity" i WHERE "identityProviderId" = ${toId} AND "userId" > ${afterId} AND "movedAs" IS NULL
      AND 1 = (SELECT 1 FROM "PreviousIdentifier" p
        WHERE p."userId" = i."userId" AND p."identityProviderId" || '' = ${fromId} AND p."moved" LIMIT 1)
    ORDER BY "userId" LIMIT ${limit}`;
  return rows.map(({ userId }) => userId);
}

/** Takes these users out of the unique index on usernames, so that they can swap names. Call `writeProfiles` next. */
export async function vacateUsernames(tx: Tx, ids: string[]): Promise<void> {
  await execute(tx)`UPDATE "User" SET "exactName" = "id" WHERE "id" IN (${ids})`;
}

const TEXTS = [
  "username",
  "usernameKey",
  "visibleKey",
  "exactName",
  "email",
  "emailKey",
  "displayName",
  "givenName",
  "familyName",
  "search",
] as const;
const FLAGS = ["emailVerified", "defaultsCopied"] as const;

/** Stores each user's username and profile. */
export async function writeProfiles(tx: Tx, users: SamlUser[]): Promise<void> {
  const columns = ["id", ...TEXTS, ...FLAGS] as const;
  const rows = users.map((user) => ({ ...user, ...derivedColumns(user) }));
  const set = [
    ...TEXTS.map((name) => `"${name}" = v."${name}"`),
    ...FLAGS.map((name) => `"${name}" = CAST(v."${name}" AS BOOLEAN)`),
  ];
  await executeWithRows(
    tx,
    `WITH v ("${columns.join('","')}") AS (`,
    rows.map((row) => columns.map((name) => row[name])),
    `) UPDATE "User" SET ${set.join()} FROM v WHERE "User"."id" = v."id"`,
  );
}
