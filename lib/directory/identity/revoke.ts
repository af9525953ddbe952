// The one place that ends a user's access. Application cookies and OpenID Connect tokens end with their session.
import { invalidateUsers } from "@/lib/accounts/revision";
import type { Row, Tx } from "@/lib/database/client";

/** Also invalidates their users, who need not be the one who is being changed. */
export async function deleteApplicationTokens(tx: Tx, where: Row.Prisma.ApplicationTokenWhereInput): Promise<void> {
  const tokens = await tx.applicationToken.findMany({ where, select: { accountId: true, userId: true } });
  if (!tokens[0]) return;
  await invalidateUsers(
    tx,
    tokens[0].accountId,
    tokens.map(({ userId }) => userId),
  );
  await tx.applicationToken.deleteMany({ where });
}

/**
 * Ends the user's sessions, and the API and application tokens that they own or created. Lock the user's row first, as `invalidateUsers`
 * does. A sign-in that is being stored then either fails, or has committed its session in time to be ended here.
 */
export async function revokeAccess(tx: Tx, userId: string): Promise<{ sessions: number; apiTokens: number }> {
  await deleteApplicationTokens(tx, { OR: [{ userId }, { creatorId: userId }] });
  return {
    sessions: (await tx.session.deleteMany({ where: { userId } })).count,
    apiTokens: (await tx.apiToken.deleteMany({ where: { OR: [{ userId }, { creatorId: userId }] } })).count,
  };
}

/** Ends the user's sessions and own tokens, except for the session that changed the password. */
export async function revokeAfterPasswordChange(tx: Tx, userId: string, keepSessionId = ""): Promise<void> {
  await tx.session.deleteMany({ where: { userId, id: { not: keepSessionId } } });
  await tx.apiToken.deleteMany({ where: { userId } });
  await deleteApplicationTokens(tx, { userId });
}
