// Someone whom SCIM has deactivated or deleted must not come back as a newcomer, under any name or ID that they had.
import { fold } from "@/lib/core/text";
import type { Row, Tx } from "@/lib/db/client";
import type { Sql } from "@/lib/db/sql";

type Names = Pick<Row.User, "usernameKey" | "lastingKey">;

const keysOf = ({ usernameKey, lastingKey }: Names): string[] => [
  `name ${usernameKey}`,
  ...(lastingKey ? [`id ${lastingKey}`] : []),
];

const formerKeys = (user: Names & Pick<Row.User, "scimKey">): string[] => [
  ...new Set([...keysOf(user), `name ${user.scimKey ?? user.usernameKey}`]),
];

export async function rememberNames(
  tx: Sql,
  accountId: string,
  user: Names & Pick<Row.User, "id" | "scimKey">,
): Promise<void> {
  for (const key of formerKeys(user)) await tx.insert("FormerName", { accountId, key, userId: user.id });
}

/** The same, inside an administrator's change. */
export async function shutNames(tx: Tx, user: Row.User): Promise<void> {
  const [known, keys] = [{ accountId: user.accountId, userId: user.id }, formerKeys(user)];
  await tx.formerName.deleteMany({ where: { ...known, key: { in: keys } } });
  await tx.formerName.createMany({ data: keys.map((key) => ({ ...known, key })) });
}

export async function wasKnownAs(client: Sql, { id, accountId }: Row.User, name: string): Promise<boolean> {
  const keys = keysOf({ usernameKey: fold(name), lastingKey: null });
  const rows =
    await client.rows`SELECT "key" FROM "FormerName" WHERE "accountId" = ${accountId} AND "key" IN (${keys}) AND "userId" = ${id}`;
  return rows.length > 0;
}

export async function isLeaver(client: Sql, accountId: string, names: Names): Promise<boolean> {
  const rows = await client.rows`
    SELECT "key" FROM "FormerName" f LEFT JOIN "User" u ON u."id" = "userId"
    WHERE f."accountId" = ${accountId} AND "key" IN (${keysOf(names)}) AND (u."id" IS NULL OR u."inactive") LIMIT 1`;
  return rows.length > 0;
}
