import type { z } from "zod";
import type { Actor } from "@/lib/accounts/actor";
import { writeAudit } from "@/lib/accounts/change";
import { roleFinder } from "@/lib/accounts/role-finder";
import { newId } from "@/lib/core/ids";
import { taken } from "@/lib/core/problem";
import { fold, quote } from "@/lib/core/text";
import type { Row, Tx } from "@/lib/db/client";
import { type newUserSchema, searchText } from "./schema";

export function findLocalUser(client: Tx, accountId: string, username: string): Promise<Row.User | null> {
  return client.user.findFirst({ where: { accountId, provider: "local", usernameKey: fold(username) } });
}

export async function requireFreeUsername(tx: Tx, accountId: string, username: string, ownId?: string): Promise<void> {
  const other = await findLocalUser(tx, accountId, username);
  if (other && other.id !== ownId)
    throw taken("username", `There is already a local user named ${quote(other.username)}.`);
}

type NewUser = Omit<z.output<typeof newUserSchema>, "password"> & { passwordHash: string };

export async function insertLocalUser(
  tx: Tx,
  actor: Actor,
  { passwordHash, roles, ...fields }: NewUser,
): Promise<Row.User> {
  const { accountId } = actor;
  const given = (await roleFinder(tx, accountId))(roles, "roles");
  await requireFreeUsername(tx, accountId, fields.username);
  const derived = { usernameKey: fold(fields.username), search: searchText(fields) };
  const user = await tx.user.create({
    data: { id: newId(), accountId, provider: "local", passwordHash, ...fields, ...derived },
  });
  await tx.grant.createMany({
    data: given.map((role) => ({ accountId, userId: user.id, roleId: role.id, source: "manual" })),
  });
  const after = { ...fields, roles: given.map((role) => role.name) };
  await writeAudit(tx, actor, { action: "user.create", target: user.username, before: null, after });
  return user;
}
