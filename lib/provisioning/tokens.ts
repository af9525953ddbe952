// SCIM tokens. Each belongs to an IdP and to no user, and is accepted only by the SCIM endpoints.

import { z } from "zod";
import { decideForUser } from "@/lib/accounts/access/facts";
import { withIdpsOn } from "@/lib/accounts/access/rules";
import { type Actor, actorName, requireAdmin, requireReader, responsibleUserId } from "@/lib/accounts/actor";
import { changeAccount } from "@/lib/accounts/change";
import { loadIdp } from "@/lib/accounts/identity-provider";
import { accountView, viewFor } from "@/lib/accounts/view";
import { db, type Row } from "@/lib/database/client";
import { usernamesOf } from "@/lib/directory/credentials/api-tokens";
import { requireFound } from "@/lib/platform/api-error";
import { logFailure } from "@/lib/platform/failure";
import { newId, newSecret, sha256 } from "@/lib/platform/ids";
import { happenedAfter, MINUTE } from "@/lib/platform/time";
import { requiredLine } from "@/lib/platform/validate";
import { ScimError } from "@/lib/provisioning/scim/error";
import { NEW_TOKEN, REVOKED, type ScimClient } from "./change";
import type { TokenRow } from "./queries";
import { tokenWithHash } from "./queries";
import { type LoggedRequest, logRequest } from "./request-log";

export const scimTokenSchema = z.object({
  id: z.string(),
  name: z.string(),
  /** Null where an earlier release made it. */
  createdBy: z.string().nullable(),
  /** Whether its creator is no longer an administrator. */
  needsRotation: z.boolean(),
  createdAt: z.string(),
  lastUsedAt: z.string().nullable(),
});
export type ScimToken = z.infer<typeof scimTokenSchema>;

export const newScimTokenSchema = z.strictObject({
  name: requiredLine(100),
  identityProvider: requiredLine(100).optional(),
});

function toToken(row: Row.ScimToken, createdBy: string | null, needsRotation: boolean): ScimToken {
  const { id, name, createdAt, lastUsedAt } = row;
  const times = { createdAt: createdAt.toISOString(), lastUsedAt: lastUsedAt?.toISOString() ?? null };
  return { id, name, createdBy, needsRotation, ...times };
}

/** Whether its creator is no longer an administrator. It is not revoked, because that would stop deprovisioning. */
export async function needsRotation(accountId: string, { creatorId }: Row.ScimToken): Promise<boolean> {
  if (!creatorId) return false;
  const creator = await decideForUser(db(), withIdpsOn(await accountView(accountId)), creatorId);
  return creator?.consoleAccess !== "full";
}

/** The tokens of one IdP. With `creatorId`, those that this user created for any. */
export async function listScimTokens(actor: Actor, creatorId?: string): Promise<ScimToken[]> {
  requireReader(actor);
  const identityProvider = creatorId ? { accountId: actor.accountId } : { id: (await viewFor(actor)).idp.id };
  const where = { identityProvider, revoked: false, creatorId };
  const rows = await db().scimToken.findMany({ where, orderBy: { id: "desc" } });
  const usernames = await usernamesOf(
    db(),
    rows.map((row) => row.creatorId),
  );
  return Promise.all(
    rows.map(async (row) =>
      toToken(row, usernames.get(row.creatorId) ?? row.creatorName, await needsRotation(actor.accountId, row)),
    ),
  );
}

/** The result is the only place where the token itself appears. Only its hash is stored. */
export async function createScimToken(
  actor: Actor,
  input: z.infer<typeof newScimTokenSchema>,
): Promise<ScimToken & { token: string }> {
  requireAdmin(actor);
  const { name, identityProvider: idp = actor.idp } = input;
  const token = `gatehouse_scim_${newSecret()}`;
  return changeAccount(actor, async ({ tx, record }) => {
    const creatorId = responsibleUserId(actor);
    const creatorName = (await usernamesOf(tx, [creatorId])).get(creatorId) ?? null;
    const row = await tx.scimToken.create({
      data: {
        id: newId(),
        identityProviderId: (await loadIdp(tx, { ...actor, idp })).id,
        name,
        creatorId,
        creatorName,
        hash: sha256(token),
      },
    });
    await record("provisioning-token.create", name, null, { name });
    return { ...toToken(row, creatorName, false), token };
  });
}

export async function revokeScimToken(actor: Actor, id: string): Promise<void> {
  requireAdmin(actor);
  await changeAccount(actor, async ({ tx, record }) => {
    const { name } = requireFound(
      await tx.scimToken.findFirst({ where: { id, identityProvider: { accountId: actor.accountId }, revoked: false } }),
      "token",
    );
    await tx.scimToken.update({ where: { id }, data: { revoked: true, lastUsedAt: null } });
    await record("provisioning-token.revoke", name, { name }, null);
  });
}

function toClient(row: TokenRow): ScimClient {
  const { id, accountId, identityProviderId, matchBy, name, creatorId, creatorName, username, provider } = row;
  const creator = username === null ? (creatorName ?? "") : actorName({ username, provider });
  return {
    accountId,
    idp: { id: identityProviderId, accountId },
    matchBy,
    tokenId: id,
    name,
    tokenCreator: creatorId ? { id: creatorId, name: creator } : undefined,
  };
}

/**
 * Authenticates a request. A revoked token is logged once a minute at most, so that it cannot flood the request log.
 */
export async function requireClient(
  token: string | undefined,
  request: Omit<LoggedRequest, "status">,
): Promise<ScimClient> {
  if (!token) throw new ScimError(401, `No Bearer token came. ${NEW_TOKEN}`);
  const row = await tokenWithHash(sha256(token));
  if (!row) throw new ScimError(401, `This token is unknown: it may be cut short, or be an API token. ${NEW_TOKEN}`);
  const due = !happenedAfter(row.lastUsedAt, Date.now() - MINUTE);
  // A full disk must not stop a read, or hide that a token is revoked.
  if (due)
    await db()
      .scimToken.updateMany({ where: { id: row.id }, data: { lastUsedAt: new Date() } })
      .catch(logFailure);
  if (!row.revoked) return toClient(row);
  if (due) await logRequest(db(), toClient(row), { ...request, status: 401 }, REVOKED).catch(logFailure);
  throw new ScimError(401, REVOKED);
}
