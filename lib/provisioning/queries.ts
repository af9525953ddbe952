// Plain SQL for the token check of every SCIM request, and for groups with tens of thousands of members.

import type { JoinedRow } from "@/lib/accounts/access/queries";
import type { IdpRef, MatchBy } from "@/lib/accounts/identity-provider";
import type { Row, Tx } from "@/lib/database/client";
import { db } from "@/lib/database/client";
import { execute, inChunks, select } from "@/lib/database/sql";
import { toUserRecord } from "@/lib/directory/identity/queries";
import type { SamlUser } from "@/lib/directory/identity/records";
import { isSamlUser } from "@/lib/directory/identity/records";

/** `username` and `provider` are those of the token's creator, and null if they are deleted. */
export type TokenRow = Row.ScimToken & {
  accountId: string;
  matchBy: MatchBy;
  username: string | null;
  provider: string;
};

export async function tokenWithHash(hash: string): Promise<TokenRow | undefined> {
  const [row] = await select<TokenRow>(db())`
    SELECT t.*, p."accountId", p."matchBy", u."username", u."provider"
    FROM "ScimToken" t JOIN "IdentityProvider" p ON p."id" = t."identityProviderId" LEFT JOIN "User" u ON u."id" = t."creatorId"
    WHERE t."hash" = ${hash}`;
  return row;
}

type TokenState = Pick<TokenRow, "matchBy" | "revoked"> & Pick<Row.IdentityProvider, "migration">;

export async function tokenState(tx: Tx, id: string): Promise<TokenState | undefined> {
  const [row] = await select<TokenState>(tx)`
    SELECT "matchBy", "revoked", "migration" FROM "ScimToken" t JOIN "IdentityProvider" p ON p."id" = "identityProviderId" WHERE t."id" = ${id}`;
  return row;
}

/** `groupId` is null unless the user is a member of the group. `groups` is from their last assertion. */
export type Candidate = Pick<JoinedRow, "id" | "username" | "groups"> & { groupId: string | null };

/** Ids that belong to no user of the group's IdP are left out. */
export function candidatesFor(tx: Tx, group: Row.ScimGroup, userIds: Iterable<string>): Promise<Candidate[]> {
  return inChunks(
    [...userIds],
    (ids) => select<Candidate>(tx)`
      SELECT u."id", u."username", i."groups", m."groupId"
      FROM "Identity" i JOIN "User" u ON u."id" = i."userId" LEFT JOIN "Membership" m ON m."userId" = u."id" AND m."groupId" = ${group.id}
      WHERE i."userId" IN (${ids}) AND i."identityProviderId" = ${group.identityProviderId} AND NOT i."scimDeleted"`,
  );
}

export async function addMembers(tx: Tx, groupId: string, userIds: string[]): Promise<void> {
  await inChunks(
    userIds,
    (ids) =>
      execute(
        tx,
      )`INSERT INTO "Membership" ("groupId", "userId") SELECT ${groupId}, "id" FROM "User" WHERE "id" IN (${ids})`,
  );
}

type Member = Pick<Row.User, "id" | "username">;

export function membersAfter(groupId: string, afterId: string, limit: number): Promise<Member[]> {
  return select<Member>(db())`
    SELECT "id", "username" FROM "Membership" JOIN "User" ON "id" = "userId"
    WHERE "groupId" = ${groupId} AND "userId" > ${afterId} ORDER BY "userId" LIMIT ${limit}`;
}

/** The users whose SCIM resource, or else email, matches a lower-case LIKE pattern. Prisma cannot ignore case on SQLite. */
export async function usersMatchingText(
  idp: IdpRef,
  pattern: string,
  afterId: string,
  limit: number,
): Promise<SamlUser[]> {
  const rows = await select<JoinedRow>(db())`
    SELECT * FROM "Identity" JOIN "User" ON "id" = "userId" WHERE "identityProviderId" = ${idp.id} AND "userId" > ${afterId}
      AND LOWER(COALESCE("scimResource", "email", '')) LIKE ${pattern} ORDER BY "userId" LIMIT ${limit}`;
  return rows.map(toUserRecord).filter(isSamlUser);
}
