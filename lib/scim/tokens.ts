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
import { ScimError } from "./error";
import { type Logged, logRequest } from "./requests";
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
  return (
    await db().scimToken.findMany({ where: { accountId: actor.accountId, revoked: false }, orderBy: { id: "desc" } })
  ).map(toToken);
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
    const { name } = found(
      await tx.scimToken.findFirst({ where: { id, accountId: actor.accountId, revoked: false } }),
      "token",
    );
    await tx.scimToken.update({ where: { id }, data: { revoked: true, lastUsedAt: null } });
    await record("provisioning-token.revoke", name, { name }, null);
  });
}

const NEW_TOKEN = "Create one on Gatehouse's Provisioning tab, and enter it at the IdP.";

/** A revoked token's use is listed once a minute, so that whoever holds it cannot push the other refusals out. */
export async function requireClient(token: string | undefined, request: Omit<Logged, "status">): Promise<Client> {
  if (!token) throw new ScimError(401, `No Bearer token came. ${NEW_TOKEN}`);
  const [row] = await sql().rows<Row.ScimToken & Client>`
    SELECT t.*, "matchBy" FROM "ScimToken" t JOIN "Account" a ON a."id" = "accountId" WHERE "hash" = ${sha256(token)}`;
  if (!row) throw new ScimError(401, `This token is unknown: it may be cut short, or be an API token. ${NEW_TOKEN}`);
  const due = !row.lastUsedAt || row.lastUsedAt < fromNow(-MINUTE);
  if (due) await sql().run`UPDATE "ScimToken" SET "lastUsedAt" = ${new Date()} WHERE "id" = ${row.id}`;
  if (!row.revoked) return { accountId: row.accountId, matchBy: row.matchBy, name: row.name };
  const detail = `This token has been revoked. ${NEW_TOKEN}`;
  if (due) await logRequest(sql(), row, { ...request, status: 401 }, detail);
  throw new ScimError(401, detail);
}
