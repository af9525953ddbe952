import { z } from "zod";
import type { ConsoleAccess } from "@/lib/accounts/access/decide";
import { decideForUser } from "@/lib/accounts/access/facts";
import { endApiTokens } from "@/lib/accounts/access/revoke";
import { type Actor, actorName, requireAdmin, requireReader, responsibleUserId } from "@/lib/accounts/actor";
import { changeAccount } from "@/lib/accounts/change";
import { confirmedView } from "@/lib/accounts/view";
import type { Tx } from "@/lib/database/client";
import { db, type Row } from "@/lib/database/client";
import { actorOf, currentRights, withRightsCheck } from "@/lib/directory/rights";
import { ApiError, invalid, requireFound } from "@/lib/platform/api-error";
import { newId, newSecret, sha256 } from "@/lib/platform/ids";
import { usernameSchema } from "@/lib/platform/names";
import type { ListQuery } from "@/lib/platform/paging";
import { type Page, toPage } from "@/lib/platform/paging";
import { fold, quote } from "@/lib/platform/text";
import { happenedAfter, MINUTE } from "@/lib/platform/time";
import { futureTime, requiredLine, TIME_FORMAT } from "@/lib/platform/validate";
import { ADMIN_ROLE } from "@/lib/role-mapping/names";
import { findLocalUser } from "./local-user";

export const apiTokenSchema = z.object({
  id: z.string(),
  name: z.string(),
  username: z.string(),
  /** Null if the command line or an earlier release created it. */
  createdBy: z.string().nullable(),
  createdAt: z.string(),
  lastUsedAt: z.string().nullable(),
  expiresAt: z.string().nullable(),
});
export type ApiToken = z.infer<typeof apiTokenSchema>;

export const newTokenSchema = z.strictObject({
  name: requiredLine(100),
  username: usernameSchema,
  expiresAt: z
    .union([futureTime(), z.literal("")], TIME_FORMAT)
    .nullable()
    .default(null),
});

/** Usernames by user id. Deleted users are left out. */
export async function usernamesOf(client: Tx, ids: (string | null)[]): Promise<Map<string | null, string>> {
  const where = { id: { in: [...new Set(ids.filter((id) => id !== null))] } };
  const users = await client.user.findMany({ where, select: { id: true, username: true } });
  return new Map(users.map(({ id, username }) => [id, username]));
}

export async function toTokens(client: Tx, rows: Row.ApiToken[]): Promise<ApiToken[]> {
  const usernames = await usernamesOf(
    client,
    rows.flatMap(({ userId, creatorId }) => [userId, creatorId]),
  );
  return rows.map(({ id, name, userId, creatorId, createdAt, lastUsedAt, expiresAt }) => ({
    id,
    name,
    username: usernames.get(userId) ?? "",
    createdBy: usernames.get(creatorId) ?? null,
    createdAt: createdAt.toISOString(),
    lastUsedAt: lastUsedAt?.toISOString() ?? null,
    expiresAt: expiresAt?.toISOString() ?? null,
  }));
}

export async function listTokens(actor: Actor, query: ListQuery): Promise<Page<ApiToken>> {
  requireReader(actor);
  const { q, cursor, limit } = query;
  // The search goes by each user's present name, so it cannot be stored with the token.
  const all = await db().apiToken.findMany({
    where: { accountId: actor.accountId, id: { lt: cursor || undefined } },
    include: { user: { select: { username: true } } },
    orderBy: { id: "desc" },
    take: q ? undefined : limit + 1,
  });
  const rows = all.filter(({ name, user }) => fold(`${name} ${user.username}`).includes(fold(q))).slice(0, limit + 1);
  return toPage(await toTokens(db(), rows), query.limit, ({ id }) => id);
}

/** The result is the only place where the token itself appears. Only its hash is stored. */
export async function createToken(
  actor: Actor,
  { name, username, expiresAt }: z.infer<typeof newTokenSchema>,
): Promise<ApiToken & { token: string }> {
  requireAdmin(actor);
  const token = `gatehouse_${newSecret()}`;
  return changeAccount(actor, async ({ tx, account, record }) => {
    if (account.disabledAt) throw new ApiError("not_allowed", `The account ${quote(account.name)} is disabled.`);
    const user = await findLocalUser(tx, actor.accountId, { username });
    if (!user || user.disabled)
      throw invalid({ path: "username", message: `There is no enabled local user ${quote(username)}.` });
    const row = await tx.apiToken.create({
      data: {
        id: newId(),
        accountId: actor.accountId,
        userId: user.id,
        creatorId: responsibleUserId(actor),
        name,
        hash: sha256(token),
        expiresAt: expiresAt ? new Date(expiresAt) : null,
      },
    });
    await record("token.create", name, null, { name, username: user.username, ...(expiresAt && { expiresAt }) });
    const [created] = await toTokens(tx, [row]);
    return { ...(created as ApiToken), token };
  });
}

export async function revokeToken(actor: Actor, id: string): Promise<void> {
  requireAdmin(actor);
  await changeAccount(actor, async ({ tx, record }) => {
    const where = { id, accountId: actor.accountId };
    const { name, user } = requireFound(await tx.apiToken.findFirst({ where, include: { user: true } }), "token");
    await endApiTokens(tx, { id });
    await record("token.revoke", name, { name, username: user.username }, null);
  });
}

/** A token for another user would otherwise keep the rights that its creator has lost. */
async function requireCreatorRights(
  { userId, creatorId }: Row.ApiToken,
  isAdministrator: (userId: string) => Promise<boolean>,
): Promise<void> {
  if (!creatorId || creatorId === userId || (await isAdministrator(creatorId))) return;
  throw new ApiError(
    "unauthenticated",
    `This API token is refused while the user who created it cannot sign in as an ${ADMIN_ROLE}. Create a new one.`,
  );
}

/** Throws unless the token works. */
export async function tokenActor(token: string): Promise<Actor> {
  const row = await db().apiToken.findUnique({ where: { hash: sha256(token) }, include: { user: true } });
  if (!row || (row.expiresAt && row.expiresAt <= new Date()))
    throw new ApiError("unauthenticated", "The API token is unknown, has expired or has ended.");
  // A script often reads what it has just written, which may have gone to another instance.
  const account = await confirmedView(row.accountId);
  const accessOf = async (id: string): Promise<ConsoleAccess> =>
    (await decideForUser(db(), account, id))?.consoleAccess ?? "none";
  await requireCreatorRights(row, async (id) => (await accessOf(id)) === "full");
  if (!happenedAfter(row.lastUsedAt, Date.now() - MINUTE)) {
    // A failure is ignored, so that a full disk does not stop an administrator from reading.
    await db()
      .apiToken.updateMany({ where: { id: row.id }, data: { lastUsedAt: new Date() } })
      .catch(() => {});
  }
  const creator = row.creatorId && (await db().user.findUnique({ where: { id: row.creatorId } }));
  const tokenCreator = row.creatorId ? { id: row.creatorId, name: creator ? actorName(creator) : "" } : undefined;
  const actor = actorOf(row.accountId, row.user, await accessOf(row.userId));
  return withRightsCheck({ ...actor, tokenCreator }, async (tx) => {
    await requireCreatorRights(row, async (id) => (await currentRights(tx, row.accountId, id)).admin);
    return (await tx.apiToken.count({ where: { id: row.id } })) > 0;
  });
}
