// Plain SQL for many users at once, each with values of their own, which Prisma cannot express.

import type { JoinedRow, UserWithIdentities } from "@/lib/accounts/access/queries";
import { groupByUser } from "@/lib/accounts/access/queries";
import type { Tx } from "@/lib/database/client";
import { execute, executeWithRows, select } from "@/lib/database/sql";
import type { SamlUser } from "@/lib/directory/identity/records";
import { derivedColumns } from "@/lib/directory/identity/store";

/** The SAML users who have one of these usernames or addresses, both in lower case. */
export async function usersWithNames(
  client: Tx,
  accountId: string,
  usernameKeys: string[],
  emailKeys: string[],
): Promise<UserWithIdentities[]> {
  return groupByUser(
    await select<JoinedRow>(client)`
      SELECT * FROM "User" CROSS JOIN "Identity" WHERE "userId" = "id" AND "id" IN (
        SELECT "id" FROM "User" WHERE "accountId" = ${accountId} AND "provider" = 'saml' AND "usernameKey" IN (${usernameKeys})
        UNION ALL SELECT "id" FROM "User" WHERE "accountId" = ${accountId} AND "emailKey" IN (${emailKeys}))`,
  );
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
