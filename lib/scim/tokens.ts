// Provisioning tokens. They belong to the account and to no user, and open nothing but SCIM.
import { z } from "zod";
import { type Actor, requireAdmin } from "@/lib/accounts/actor";
import { changeAccount } from "@/lib/accounts/change";
import { newId, newSecret, sha256 } from "@/lib/core/ids";
import { found } from "@/lib/core/problem";
import { fromNow, MINUTE } from "@/lib/core/time";
import { parse, requiredLine } from "@/lib/core/validate";
import { db, type Row } from "@/lib/db/client";
import { sql } from "@/lib/db/sql";
import type { Client } from "./writing";

export interface ScimToken {
  id: string;
  name: string;
  createdAt: string;
  lastUsedAt: string | null;
}

export const newScimTokenSchema = z.strictObject({ name: requiredLine(100) });

function toToken({ id, name, createdAt, lastUsedAt }: Row.ScimToken): ScimToken {
  return { id, name, createdAt: createdAt.toISOString(), lastUsedAt: lastUsedAt?.toISOString() ?? null };
}

export async function listScimTokens(actor: Actor): Promise<ScimToken[]> {
  requireAdmin(actor);
  return (await db().scimToken.findMany({ where: { accountId: actor.accountId }, orderBy: { id: "desc" } })).map(
    toToken,
  );
}

/** The only time that the token itself is given. */
export async function createScimToken(actor: Actor, input: unknown): Promise<ScimToken & { token: string }> {
  requireAdmin(actor);
  const { name } = parse(newScimTokenSchema, input);
  const token = `gatehouse_scim_${newSecret()}`;
  return changeAccount(actor, async ({ tx, record }) => {
    const row = await tx.scimToken.create({
      data: { id: newId(), accountId: actor.accountId, name, hash: sha256(token) },
    });
    await record("provisioning-token.create", name, null, { name });
    return { ...toToken(row), token };
  });
}

export async function revokeScimToken(actor: Actor, id: string): Promise<void> {
  requireAdmin(actor);
  await changeAccount(actor, async ({ tx, record }) => {
    const { name } = found(await tx.scimToken.findFirst({ where: { id, accountId: actor.accountId } }), "token");
    await tx.scimToken.delete({ where: { id } });
    await record("provisioning-token.revoke", name, { name }, null);
  });
}

export async function clientWith(token: string): Promise<Client | null> {
  const [row] = await sql().rows<Row.ScimToken & Client>`
    SELECT t.*, "matchBy" FROM "ScimToken" t JOIN "Account" a ON a."id" = "accountId" WHERE "hash" = ${sha256(token)}`;
  if (!row) return null;
  if (!row.lastUsedAt || row.lastUsedAt < fromNow(-MINUTE)) {
    await sql().run`UPDATE "ScimToken" SET "lastUsedAt" = ${new Date()} WHERE "id" = ${row.id}`;
  }
  return { accountId: row.accountId, matchBy: row.matchBy, name: row.name };
}
