// Plain SQL, because every sign-in is followed by a load of its session.

import type { JoinedRow, UserWithIdentities } from "@/lib/accounts/access/queries";
import { groupByUser } from "@/lib/accounts/access/queries";
import type { Row } from "@/lib/database/client";
import { db } from "@/lib/database/client";
import { select } from "@/lib/database/sql";

type SessionColumns = Pick<Row.Session, "samlEpoch" | "expiresAt" | "subject"> &
  Partial<Pick<Row.Session, "secondFactor">> & {
    signedInAt: Date;
    /** Null for a local sign-in. */
    idpId: string | null;
  };

export type SessionRow = SessionColumns & { user: UserWithIdentities };

export async function sessionWithUser(accountId: string, id: string): Promise<SessionRow | undefined> {
  const rows = await select<JoinedRow & SessionColumns>(db())`
    SELECT u.*, i.*, s."samlEpoch", s."expiresAt", s."subject", s."secondFactor", s."createdAt" AS "signedInAt", s."identityProviderId" AS "idpId"
    FROM "Session" s JOIN "User" u ON u."id" = s."userId" LEFT JOIN "Identity" i ON i."userId" = s."userId"
    WHERE s."id" = ${id} AND u."accountId" = ${accountId}`;
  const [[row], [user]] = [rows, groupByUser(rows)];
  return row && user && { ...row, user };
}
