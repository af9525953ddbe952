// The one place that ends sessions and tokens. It does so in the caller's transaction, and the caches follow the commit.
// Application cookies and OpenID Connect tokens end with their session.

import { setImmediate } from "node:timers/promises";
import type { Actor } from "@/lib/accounts/actor";
import { operator } from "@/lib/accounts/actor";
import { writeAudit } from "@/lib/accounts/audit";
import type { IdpRef } from "@/lib/accounts/identity-provider";
import { dropCachedAccount, dropCachedUsers } from "@/lib/accounts/revision";
import type { Row, Tx } from "@/lib/database/client";
import { CHUNK, inChunks } from "@/lib/database/sql";
import { liveSessions, liveTokens } from "./epoch";
import { deleteOidcTokens, sessionsThrough } from "./queries";

/** Returns how many there were. `where` narrows them down. */
export async function endSessions(
  tx: Tx,
  accountId: string,
  userIds: string[],
  where: Row.Prisma.SessionWhereInput = {},
): Promise<number> {
  // This locks the users' rows. A sign-in that is being stored then either fails, or commits in time to be ended here.
  await dropCachedUsers(tx, accountId, userIds);
  return (await tx.session.deleteMany({ where: { ...where, userId: { in: userIds } } })).count;
}

/** Ends these users' sessions through one IdP. */
export async function endSessionsThrough(tx: Tx, idp: IdpRef, userIds: string[]): Promise<void> {
  await dropCachedUsers(tx, idp.accountId, userIds);
  const ids = (await sessionsThrough(tx, idp.id, userIds)).map(({ id }) => id);
  await inChunks(ids, (chunk) => tx.session.deleteMany({ where: { id: { in: chunk } } }));
}

export async function endAllSessions(tx: Tx, accountId: string): Promise<void> {
  await dropCachedAccount(tx, accountId);
  await tx.session.deleteMany({ where: { accountId } });
}

/** Ends the sessions and application tokens of these IdPs, and their sign-ins that are under way. */
export async function endIdpSessions(
  tx: Tx,
  where: Row.Prisma.IdentityProviderWhereInput & { accountId: string },
): Promise<void> {
  await tx.identityProvider.updateMany({ where, data: { epoch: { increment: 1 } } });
}

/** Returns how many there were. They are not cached. */
export async function endApiTokens(tx: Tx, where: Row.Prisma.ApiTokenWhereInput): Promise<number> {
  return (await tx.apiToken.deleteMany({ where })).count;
}

/** Ends each token with an audit entry. `cause` says why, where nobody has revoked it by name. */
export async function endApplicationTokens(
  tx: Tx,
  actor: Actor,
  where: Row.Prisma.ApplicationTokenWhereInput,
  cause?: string,
): Promise<number> {
  const { accountId } = actor;
  for (let ended = 0; ; await setImmediate()) {
    const tokens = await tx.applicationToken.findMany({
      where,
      include: { user: { select: { username: true } }, application: { select: { slug: true } } },
      take: CHUNK,
    });
    if (tokens.length === 0) return ended;
    await dropCachedUsers(
      tx,
      accountId,
      tokens.map(({ userId }) => userId),
    );
    await tx.applicationToken.deleteMany({ where: { id: { in: tokens.map(({ id }) => id) } } });
    const events = tokens.map(({ name, user, application }) => ({
      action: "application-token.revoke",
      target: name,
      before: { name, username: user.username, application: application.slug },
      after: cause ? { cause } : null,
    }));
    await writeAudit(tx, actor, events);
    ended += tokens.length;
  }
}

/** Ends each set-up link with an audit entry. `cause` says why, where nobody has revoked it by name. */
export async function endSetupLinks(
  tx: Tx,
  actor: Actor,
  where: Row.Prisma.SetupLinkWhereInput,
  cause?: string,
): Promise<number> {
  const links = await tx.setupLink.findMany({
    where: { ...where, accountId: actor.accountId },
    select: { id: true, name: true, identityProvider: { select: { slug: true } } },
  });
  if (links.length === 0) return 0;
  await tx.setupLink.deleteMany({ where: { id: { in: links.map(({ id }) => id) } } });
  const events = links.map(({ name, identityProvider }) => ({
    action: "setup-link.revoke",
    target: name,
    before: { name, identityProvider: identityProvider.slug },
    after: cause ? { cause } : null,
  }));
  await writeAudit(tx, actor, events);
  return links.length;
}

type UserRef = Pick<Row.User, "id" | "accountId">;

/** Ends the user's sessions, and the tokens and set-up links that they own or created. */
export async function revokeAccess(
  tx: Tx,
  { id, accountId }: UserRef,
): Promise<{ sessions: number; apiTokens: number }> {
  const sessions = await endSessions(tx, accountId, [id]);
  const tokens = { OR: [{ userId: id }, { creatorId: id }] };
  await endApplicationTokens(tx, operator(accountId, "system"), tokens, "Its user or its creator lost access.");
  const links = { OR: [{ userId: id }, { tokenCreatorId: id }] };
  await endSetupLinks(tx, operator(accountId, "system"), links, "Its creator lost access.");
  return { sessions, apiTokens: await endApiTokens(tx, tokens) };
}

/** Ends the user's sessions, own tokens and set-up links, except for the session of the actor who changed the password. */
export async function revokeAfterPasswordChange(tx: Tx, actor: Actor, userId: string): Promise<void> {
  await endSessions(tx, actor.accountId, [userId], { id: { not: actor.sessionId ?? "" } });
  await endApiTokens(tx, { userId });
  await endApplicationTokens(tx, actor, { userId }, "Its user's password was changed.");
  await endSetupLinks(tx, actor, { userId }, "Its creator's password was changed.");
}

/** How many of each still worked when they were ended. */
export type EndedAccess = Record<
  "sessions" | "apiTokens" | "applicationTokens" | "oidcTokens" | "scimTokens" | "setupLinks",
  number
>;

/** Ends every session, token and set-up link in the account. The caller must hold the account's lock. */
export async function revokeAccount(tx: Tx, actor: Actor, cause: string): Promise<EndedAccess> {
  const { accountId } = actor;
  // A local sign-in that is being stored holds its user's row. This waits for it, so that its session is ended here.
  await tx.user.updateMany({ where: { accountId, provider: "local" }, data: { revision: { increment: 0 } } });
  const idps = await tx.identityProvider.findMany({ where: { accountId }, select: { id: true, epoch: true } });
  const unexpired = { expiresAt: { gt: new Date() } };
  const live = {
    sessions: await tx.session.count({ where: { accountId, ...liveSessions({ idps }) } }),
    apiTokens: await tx.apiToken.count({ where: { accountId, OR: [{ expiresAt: null }, unexpired] } }),
    applicationTokens: await tx.applicationToken.count({ where: { accountId, ...liveTokens({ idps }) } }),
    setupLinks: await tx.setupLink.count({ where: { accountId, ...unexpired } }),
  };
  await endAllSessions(tx, accountId);
  // A SAML sign-in that is being stored has the old epoch, so its session never works.
  await endIdpSessions(tx, { accountId });
  await endApiTokens(tx, { accountId });
  await endApplicationTokens(tx, actor, { accountId }, cause);
  await endSetupLinks(tx, actor, {}, cause);
  const scim = await tx.scimToken.updateMany({
    where: { identityProvider: { accountId }, revoked: false },
    data: { revoked: true, lastUsedAt: null },
  });
  return { ...live, oidcTokens: await deleteOidcTokens(tx, accountId), scimTokens: scim.count };
}
