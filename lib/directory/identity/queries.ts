// Plain SQL for the look-ups of every sign-in and SCIM request, and for upserts of many rows, which Prisma lacks.
// Alternatives are joined by UNION, because with OR SQLite would use no index and read all of the account's users.

import { blockOf } from "@/lib/accounts/access/decide";
import type { JoinedRow } from "@/lib/accounts/access/queries";
import { splitRow } from "@/lib/accounts/access/queries";
import { addressKey } from "@/lib/accounts/former-names";
import type { IdpRef } from "@/lib/accounts/identity-provider";
import type { Row, Tx } from "@/lib/database/client";
import { execute, inChunks, select } from "@/lib/database/sql";
import { fold } from "@/lib/platform/text";
import { bareIdKey } from "./identifier-keys";
import type { SamlUser, UserRecord } from "./records";
import { isSamlUser } from "./records";

export function toUserRecord(row: JoinedRow): UserRecord {
  const { user, identity } = splitRow(row);
  return { ...user, identity };
}

/** The IdP's users who have this username, in any letter case, or this immutable ID. */
export async function usersWithNameOrId(
  client: Tx,
  idp: IdpRef,
  usernameKey: string,
  immutableKey: string | null,
): Promise<SamlUser[]> {
  const rows = await select<JoinedRow>(client)`
    SELECT * FROM "User" CROSS JOIN "Identity" WHERE "userId" = "id" AND "identityProviderId" = ${idp.id}
      AND "accountId" = ${idp.accountId} AND "provider" = 'saml' AND "usernameKey" = ${usernameKey}
    UNION ALL SELECT * FROM "User" JOIN "Identity" ON "userId" = "id"
    WHERE "identityProviderId" = ${idp.id} AND "immutableKey" = ${immutableKey}`;
  return rows.map(toUserRecord).filter(isSamlUser);
}

/** The IdP's users who have one of these names as username, SCIM userName or externalId, in the order of their ids. */
export async function usersNamed(client: Tx, idp: IdpRef, names: string[]): Promise<SamlUser[]> {
  const keys = names.map(fold);
  const rows = await select<JoinedRow>(client)`
    SELECT * FROM "User" CROSS JOIN "Identity" WHERE "userId" = "id" AND "identityProviderId" = ${idp.id}
      AND "accountId" = ${idp.accountId} AND "provider" = 'saml' AND "usernameKey" IN (${keys})
    UNION ALL SELECT * FROM "User" JOIN "Identity" ON "userId" = "id"
    WHERE "identityProviderId" = ${idp.id} AND "scimUsernameKey" IN (${keys})
    UNION ALL SELECT * FROM "User" JOIN "Identity" ON "userId" = "id"
    WHERE "identityProviderId" = ${idp.id} AND "externalId" IN (${names})`;
  const distinct = [...new Map(rows.map((row) => [row.id, toUserRecord(row)])).values()];
  return distinct.filter(isSamlUser).sort((a, b) => (a.id < b.id ? -1 : 1));
}

export type NamedUser = Pick<Row.User, "id" | "provider" | "username">;

/** The users whose username is `key`, once letter case and invisible characters are ignored. */
export function usersWithVisibleKey(
  client: Tx,
  accountId: string,
  provider: string,
  key: string,
): Promise<NamedUser[]> {
  return select<NamedUser>(client)`
    SELECT "id", "provider", "username" FROM "User"
    WHERE "accountId" = ${accountId} AND "provider" = ${provider} AND "usernameKey" = ${key}
    UNION ALL SELECT "id", "provider", "username" FROM "User" WHERE "accountId" = ${accountId} AND "visibleKey" = ${key}`;
}

/** A user who has had an identifier. The fields that describe the user today are null once they are deleted. */
export interface Holder extends Pick<Row.PreviousIdentifier, "key" | "userId" | "at" | "moved"> {
  username: string | null;
  disabled: boolean | null;
  inactive: boolean | null;
  immutableKey: string | null;
  idScope: string | null;
  disabledWhenDeleted: boolean;
}

/** Those who had one of these keys at this IdP. */
export function previousHolders(client: Tx, identityProviderId: string, keys: string[]): Promise<Holder[]> {
  return select<Holder>(client)`
    SELECT p."key", p."userId", p."at", p."moved", p."disabled" AS "disabledWhenDeleted",
      u."username", u."disabled", i."inactive", i."immutableKey", i."idScope"
    FROM "PreviousIdentifier" p LEFT JOIN "User" u ON u."id" = p."userId"
      LEFT JOIN "Identity" i ON i."userId" = p."userId" AND i."identityProviderId" = p."identityProviderId"
    WHERE p."identityProviderId" = ${identityProviderId} AND p."key" IN (${keys})`;
}

/** A holder at any IdP of the account. `inactive`, `immutableKey` and `idScope` are from the IdP that was asked about. */
export interface AccountHolder extends Omit<Holder, "at"> {
  /** Where they have or had the identifier. */
  identityProviderId: string;
  /** Whether they have an identity at the IdP that was asked about. */
  isAtIdp: boolean;
  /** Whether they are disabled or deactivated. */
  block: ReturnType<typeof blockOf>;
}

type HolderRow = Omit<AccountHolder, "isAtIdp" | "block"> & {
  address: string | null;
  bareId: string | null;
  here: string | null;
  deactivations: bigint;
};

/** Current addresses and IDs are looked up too, since data format 3 did not reserve those of a disabled user. */
export async function holdersOfKeys(
  client: Tx,
  { id, accountId }: IdpRef,
  { keys, addresses, immutableIds }: Record<"keys" | "addresses" | "immutableIds", string[]>,
): Promise<AccountHolder[]> {
  const rows = await select<HolderRow>(client)`
    SELECT h.*, u."username", u."disabled", i."userId" AS "here", i."inactive", i."immutableKey", i."idScope",
      (SELECT COUNT(*) FROM "Identity" d WHERE d."userId" = h."userId" AND d."inactive") AS "deactivations"
    FROM (
      SELECT "identityProviderId", "userId", "key", NULL AS "address", NULL AS "bareId", "moved", "disabled" AS "disabledWhenDeleted"
      FROM "PreviousIdentifier" WHERE "accountId" = ${accountId} AND "key" IN (${keys})
      UNION ALL SELECT "identityProviderId", "userId", '', "emailKey", NULL, FALSE, FALSE FROM "User" CROSS JOIN "Identity"
      WHERE "userId" = "id" AND "accountId" = ${accountId} AND "emailKey" IN (${addresses})
      UNION ALL SELECT "identityProviderId", "userId", '', NULL, "immutableId", FALSE, FALSE FROM "Identity" CROSS JOIN "User"
      WHERE "userId" = "id" AND "accountId" = ${accountId} AND "immutableId" IN (${immutableIds})
    ) h LEFT JOIN "User" u ON u."id" = h."userId"
      LEFT JOIN "Identity" i ON i."userId" = h."userId" AND i."identityProviderId" = ${id}`;
  return rows.map(({ address, bareId, here, deactivations, ...holder }) => ({
    ...holder,
    key: address ? addressKey(address) : bareId ? bareIdKey(bareId) : holder.key,
    // SQLite gives these as numbers, since a UNION has no column types.
    moved: Boolean(holder.moved),
    disabledWhenDeleted: Boolean(holder.disabledWhenDeleted),
    isAtIdp: here !== null,
    block: blockOf({ disabled: Boolean(holder.disabled), identities: [{ inactive: deactivations > 0 }] }, false),
  }));
}

export function groupRemovalsSince(
  client: Tx,
  identityProviderId: string,
  userIds: string[],
  since: Date,
): Promise<Row.GroupRemoval[]> {
  return select<Row.GroupRemoval>(client)`
    SELECT * FROM "GroupRemoval"
    WHERE "identityProviderId" = ${identityProviderId} AND "userId" IN (${userIds}) AND "at" > ${since}`;
}

/** Ids that belong to no user of the IdP are ignored. */
export async function upsertGroupRemovals(
  tx: Tx,
  { identityProviderId, groupKey, at }: Omit<Row.GroupRemoval, "userId">,
  userIds: string[],
): Promise<void> {
  await inChunks(
    userIds,
    (ids) => execute(tx)`
      INSERT INTO "GroupRemoval" ("identityProviderId", "userId", "groupKey", "at")
      SELECT "identityProviderId", "userId", ${groupKey}, ${at} FROM "Identity"
      WHERE "identityProviderId" = ${identityProviderId} AND "userId" IN (${ids})
      ON CONFLICT ("identityProviderId", "userId", "groupKey") DO UPDATE SET "at" = excluded."at"`,
  );
}

export type ForeignUser = Pick<Row.User, "username" | "usernameKey" | "emailKey"> &
  Pick<Row.IdentityProvider, "domains" | "migration"> & { idpName: string };

/** The SAML users who are not this IdP's, and have one of these as username or email address. `keys` are in lower case. */
export async function usersOfOtherIdps(client: Tx, idp: IdpRef, keys: string[]): Promise<ForeignUser[]> {
  return select<ForeignUser>(client)`
    SELECT u."username", u."usernameKey", u."emailKey", p."name" AS "idpName", p."domains", p."migration" FROM (
      SELECT "id", "username", "usernameKey", "emailKey" FROM "User"
      WHERE "accountId" = ${idp.accountId} AND "provider" = 'saml' AND "usernameKey" IN (${keys})
      UNION ALL SELECT "id", "username", "usernameKey", "emailKey" FROM "User"
      WHERE "accountId" = ${idp.accountId} AND "emailKey" IN (${keys})
    ) u JOIN "Identity" i ON i."userId" = u."id" JOIN "IdentityProvider" p ON p."id" = i."identityProviderId"
    WHERE NOT EXISTS (SELECT 1 FROM "Identity" o WHERE o."userId" = u."id" AND o."identityProviderId" = ${idp.id})`;
}

export type IdpState = Pick<Row.IdentityProvider, "version" | "epoch" | "migration">;

export async function idpState(client: Tx, id: string): Promise<IdpState | undefined> {
  return (
    await select<IdpState>(client)`SELECT "version", "epoch", "migration" FROM "IdentityProvider" WHERE "id" = ${id}`
  )[0];
}

export async function setMoved(tx: Tx, identityProviderId: string, userIds: string[], moved: boolean): Promise<void> {
  // Appending '' keeps the database from reading all of the IdP's rows by that column's index.
  await execute(tx)`
    UPDATE "PreviousIdentifier" SET "moved" = ${moved}
    WHERE "userId" IN (${userIds}) AND "identityProviderId" || '' = ${identityProviderId}`;
}

export async function userIdsOfIdp(client: Tx, id: string): Promise<string[]> {
  const rows = await select<{ userId: string }>(
    client,
  )`SELECT "userId" FROM "Identity" WHERE "identityProviderId" = ${id}`;
  return rows.map(({ userId }) => userId);
}
