// Keeps users' factors and their sessions in line with the local login policy. A factor is a second factor or a passkey.

import { endSessions } from "@/lib/accounts/access/revoke";
import type { Change } from "@/lib/accounts/change";
import { storedPolicy } from "@/lib/accounts/view";
import type { Row, Tx } from "@/lib/database/client";
import { inChunks } from "@/lib/database/sql";
import { ApiError } from "@/lib/platform/api-error";
import { english } from "@/lib/platform/i18n/text";

const WITH_FACTOR: Row.Prisma.UserWhereInput = {
  provider: "local",
  OR: [{ credential: { is: { totpSecret: { not: null } } } }, { passkeys: { some: {} } }],
};

/** A session that does not say how it began counts as one by password alone. */
const BY_PASSWORD_ALONE: Row.Prisma.SessionWhereInput = { OR: [{ secondFactor: false }, { secondFactor: null }] };

export async function hasFactor(client: Tx, userId: string): Promise<boolean> {
  return (await client.user.count({ where: { id: userId, ...WITH_FACTOR } })) > 0;
}

/** Ends the sessions that began with a password alone, of every user who has a factor. */
export async function endPasswordOnlySessions(tx: Tx, accountId: string): Promise<void> {
  const users = await tx.user.findMany({
    where: { accountId, ...WITH_FACTOR, sessions: { some: BY_PASSWORD_ALONE } },
    select: { id: true },
  });
  const ids = users.map(({ id }) => id);
  await inChunks(ids, (chunk) => endSessions(tx, accountId, chunk, BY_PASSWORD_ALONE));
}

/** Call it just before a factor is stored. The session that sets it up then counts as having used it. */
export async function noteEnrolment({ tx, actor, account }: Change, userId: string): Promise<void> {
  // A session that used a factor which has since been cleared must not gain from the new one.
  if (!(await hasFactor(tx, userId))) await tx.session.updateMany({ where: { userId }, data: { secondFactor: false } });
  await tx.session.updateMany({ where: { id: actor.sessionId ?? "", userId }, data: { secondFactor: true } });
  if (storedPolicy(account).requireSecondFactor) await endSessions(tx, account.id, [userId], BY_PASSWORD_ALONE);
}

/** Call it after a user has removed a factor of their own, while the account is locked. */
export async function requireRemainingFactor({ tx, account }: Change, userId: string): Promise<void> {
  if (!storedPolicy(account).requireSecondFactor || (await hasFactor(tx, userId))) return;
  throw new ApiError("not_allowed", english("methods.lastFactor"));
}
