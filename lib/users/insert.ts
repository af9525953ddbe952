import type { z } from "zod";
import type { Actor } from "@/lib/accounts/actor";
import { writeAudit } from "@/lib/accounts/change";
import { roleFinder } from "@/lib/accounts/role-finder";
import { newId } from "@/lib/core/ids";
import { taken } from "@/lib/core/problem";
import { fold, quote } from "@/lib/core/text";
import type { Row, Tx } from "@/lib/db/client";
import { type newSamlUserSchema, searchText } from "./schema";

export function findLocalUser(client: Tx, accountId: string, username: string): Promise<Row.User | null> {
  return client.user.findFirst({ where: { accountId, provider: "local", usernameKey: fold(username) } });
}

export async function requireFreeUsername(
  tx: Tx,
  { accountId, provider, username, id }: Pick<Row.User, "accountId" | "provider" | "username"> & { id?: string },
): Promise<void> {
  const other = await tx.user.findFirst({
    where: { accountId, provider, usernameKey: fold(username), id: { not: id } },
  });
  if (other)
    throw taken(
      "username",
      `There is already a ${provider === "saml" ? "SAML" : "local"} user named ${quote(other.username)}.`,
    );
}

type NewUser = Omit<z.output<typeof newSamlUserSchema>, "provider"> &
  ({ provider: "saml"; passwordHash?: never } | { provider?: "local"; passwordHash: string; shareRoles: boolean });

export async function insertUser(
  tx: Tx,
  actor: Actor,
  { provider = "local", passwordHash, roles, ...fields }: NewUser,
): Promise<Row.User> {
  const { accountId } = actor;
  const given = (await roleFinder(tx, accountId))(roles, "roles");
  await requireFreeUsername(tx, { accountId, provider, username: fields.username });
  const derived = { usernameKey: fold(fields.username), search: searchText(fields) };
  const user = await tx.user.create({
    data: { id: newId(), accountId, provider, passwordHash, ...fields, ...derived },
  });
  await tx.grant.createMany({
    data: given.map((role) => ({ accountId, userId: user.id, roleId: role.id, source: "manual" })),
  });
  const after = { ...(provider === "saml" && { provider }), ...fields, roles: given.map((role) => role.name) };
  await writeAudit(tx, actor, { action: "user.create", target: user.username, before: null, after });
  return user;
}
