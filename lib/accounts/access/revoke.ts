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
import { sessionsThrough } from "./queries";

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
