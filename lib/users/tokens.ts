import { z } from "zod";
import { type Actor, requireAdmin } from "@/lib/accounts/actor";
import { changeAccount } from "@/lib/accounts/change";
import { accountView } from "@/lib/accounts/view";
import { newId, newSecret, sha256 } from "@/lib/core/ids";
import { usernameSchema } from "@/lib/core/names";
import { listQuerySchema, newestFirst, type Page, toPage } from "@/lib/core/paging";
import { found, invalid } from "@/lib/core/problem";
import { quote, searchable } from "@/lib/core/text";
import { fromNow, MINUTE } from "@/lib/core/time";
import { parse, requiredLine } from "@/lib/core/validate";
import { db, type Row } from "@/lib/db/client";
import { describeUser, type User } from "./describe";
import { findLocalUser } from "./insert";

export interface ApiToken {
  id: string;
  name: string;
  username: string;
  createdAt: string;
  lastUsedAt: string | null;
  expiresAt: string | null;
}

export const newTokenSchema = z.strictObject({
  name: requiredLine(100),
  username: usernameSchema,
  expiresAt: z
    .union(
      [z.iso.datetime({ offset: true }), z.iso.date(), z.literal("")],
      "Use a date such as 2030-01-31, or a time in ISO 8601.",
    )
    .nullable()
    .default(null)
    .refine((at) => !at || new Date(at) > new Date(), "Choose a time that is still to come."),
});

function toToken({ id, name, createdAt, lastUsedAt, expiresAt }: Row.ApiToken, username: string): ApiToken {
  return {
    id,
    name,
    username,
    createdAt: createdAt.toISOString(),
    lastUsedAt: lastUsedAt?.toISOString() ?? null,
    expiresAt: expiresAt?.toISOString() ?? null,
  };
}

export async function listTokens(actor: Actor, input: unknown): Promise<Page<ApiToken>> {
  requireAdmin(actor);
  const query = parse(listQuerySchema, input);
  const rows = await db().apiToken.findMany({
    ...newestFirst(query, { accountId: actor.accountId }),
    include: { user: true },
  });
  return toPage(
    rows.map((row) => toToken(row, row.user.username)),
    query.limit,
    ({ id }) => id,
  );
}

/** The only time that the token itself is given. */
export async function createToken(actor: Actor, input: unknown): Promise<ApiToken & { token: string }> {
  requireAdmin(actor);
  const { name, username, expiresAt } = parse(newTokenSchema, input);
  const token = `gatehouse_${newSecret()}`;
  return changeAccount(actor, async ({ tx, record }) => {
    const user = await findLocalUser(tx, actor.accountId, username);
    if (!user || user.disabled)
      throw invalid({ path: "username", message: `There is no enabled local user ${quote(username)}.` });
    const row = await tx.apiToken.create({
      data: {
        id: newId(),
        accountId: actor.accountId,
        userId: user.id,
        name,
        hash: sha256(token),
        expiresAt: expiresAt ? new Date(expiresAt) : null,
        search: searchable(name, username),
      },
    });
    await record("token.create", name, null, { name, username: user.username, ...(expiresAt && { expiresAt }) });
    return { ...toToken(row, user.username), token };
  });
}

export async function revokeToken(actor: Actor, id: string): Promise<void> {
  requireAdmin(actor);
  await changeAccount(actor, async ({ tx, record }) => {
    const where = { id, accountId: actor.accountId };
    const { name, user } = found(await tx.apiToken.findFirst({ where, include: { user: true } }), "token");
    await tx.apiToken.delete({ where: { id } });
    await record("token.revoke", name, { name, username: user.username }, null);
  });
}

export async function tokenOwner(token: string): Promise<{ accountId: string; user: User } | null> {
  const row = await db().apiToken.findUnique({ where: { hash: sha256(token) }, include: { user: true } });
  if (!row || (row.expiresAt && row.expiresAt <= new Date())) return null;
  if (!row.lastUsedAt || row.lastUsedAt < fromNow(-MINUTE)) {
    // Only a convenience, so a full disk must not stop an administrator from reading.
    await db()
      .apiToken.updateMany({ where: { id: row.id }, data: { lastUsedAt: new Date() } })
      .catch(() => {});
  }
  return { accountId: row.accountId, user: await describeUser(await accountView(row.accountId), row.user) };
}
