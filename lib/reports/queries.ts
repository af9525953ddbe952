// Plain SQL for the reports that read logs and histories with hundreds of thousands of rows.

import { db, type Row } from "@/lib/database/client";
import { select } from "@/lib/database/sql";

export interface CauseCount {
  cause: string;
  entries: bigint;
  newestId: string;
}

export function commonestCauses(accountId: string, fromId: string, limit: number): Promise<CauseCount[]> {
  // Appending '' makes the database use the index on "cause", which skips all accepted sign-ins.
  return select<CauseCount>(db())`
    SELECT "cause", COUNT(*) AS "entries", MAX("id") AS "newestId" FROM "SignIn"
    WHERE "accountId" = ${accountId} AND "cause" > '' AND "id" || '' >= ${fromId}
    GROUP BY "cause" ORDER BY "entries" DESC, "cause" LIMIT ${limit}`;
}

interface SnapshotQuery {
  search: string;
  /** Users who match whatever `search` is. */
  named: string[];
  afterId: string;
  userId?: string;
  take: number;
}

/** How many snapshots one query may have to read. */
const WINDOW = 5000;

/**
 * By user id, up to the user `last`, which is undefined at the end. A user has two only after the clock was set back,
 * and the one that counts then comes first.
 */
export async function snapshotsAt(
  accountId: string,
  at: Date,
  { search, named, afterId, userId, take }: SnapshotQuery,
): Promise<{ rows: Row.AccessSnapshot[]; last: string | undefined }> {
  const [edge] = await select<{ userId: string }>(db())`
    SELECT "userId" FROM "AccessSnapshot" WHERE "accountId" = ${accountId} AND "userId" > ${afterId}
    ORDER BY "userId" LIMIT 1 OFFSET ${WINDOW}`;
  const [from, to] = userId ? [userId, userId] : [afterId, edge?.userId ?? "~"];
  // COALESCE keeps the database on the primary key, which has the order that is needed.
  const rows = await select<Row.AccessSnapshot>(db())`
    SELECT * FROM "AccessSnapshot" WHERE "accountId" = ${accountId} AND "userId" BETWEEN ${from} AND ${to}
      AND "userId" || '' > ${afterId} AND "at" <= ${at} AND COALESCE("until" > ${at}, TRUE) 
      AND ("search" LIKE ${`%${search}%`} OR "userId" IN (${["", ...named]}))
    ORDER BY "userId", "number" DESC LIMIT ${take}`;
  return { rows, last: userId ? undefined : (rows[take - 1] ?? edge)?.userId };
}

export interface LastUse {
  userId: string;
  applicationId: string;
  /** SQLite gives a number, since an aggregate has no column type. */
  at: Date | number;
}

/** When each of up to 500 users last opened each application. */
export function lastUses(accountId: string, userIds: string[]): Promise<LastUse[]> {
  return select<LastUse>(db())`
    SELECT "userId", "applicationId", "at" FROM "ApplicationUse" WHERE "accountId" = ${accountId} AND "userId" IN (${userIds})`;
}

/** The same as of a past time. Where they have opened it again since, an application sign-in or their first use stands in. */
export function lastUsesBefore(accountId: string, userIds: string[], at: Date): Promise<LastUse[]> {
  return select<LastUse>(db())`
    SELECT "userId", "applicationId", MAX("at") AS "at" FROM (
      SELECT "userId", "applicationId", "at" FROM "ApplicationUse" WHERE "accountId" = ${accountId} AND "userId" IN (${userIds})
      UNION ALL SELECT "userId", "applicationId", "firstAt" FROM "ApplicationUse"
      WHERE "accountId" = ${accountId} AND "userId" IN (${userIds})
      UNION ALL SELECT "userId", "applicationId", "at" FROM "ApplicationSignIn"
      WHERE "accountId" = ${accountId} AND "userId" IN (${userIds}) AND "reason" = 'allowed'
    ) u WHERE "at" <= ${at} GROUP BY "userId", "applicationId"`;
}
