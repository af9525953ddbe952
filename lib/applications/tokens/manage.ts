// Application tokens let a program such as git or curl through one application's proxy, as one user.

import { z } from "zod";
import { mayOpen } from "@/lib/accounts/access/decide";
import { liveTokens } from "@/lib/accounts/access/epoch";
import { decideForUser } from "@/lib/accounts/access/facts";
import { endApplicationTokens } from "@/lib/accounts/access/revoke";
import type { Actor } from "@/lib/accounts/actor";
import { requireAdmin, requireReader, responsibleUserId } from "@/lib/accounts/actor";
import { writeAudit } from "@/lib/accounts/audit";
import { applicationsOf, toApplication } from "@/lib/accounts/registered-applications";
import { lockAccount } from "@/lib/accounts/revision";
import type { AccountView } from "@/lib/accounts/view";
import { accountView, currentRules } from "@/lib/accounts/view";
import type { Row, Tx } from "@/lib/database/client";
import { db } from "@/lib/database/client";
import { transaction } from "@/lib/database/transaction";
import { newTokenSchema } from "@/lib/directory/credentials/api-tokens";
import type { UserRecord } from "@/lib/directory/identity/records";
import { requireUser } from "@/lib/directory/users/users";
import { ApiError, invalid } from "@/lib/platform/api-error";
import { english } from "@/lib/platform/i18n/text";
import { newId, newSecret, sha256 } from "@/lib/platform/ids";
import { quote } from "@/lib/platform/text";
import { DAY, fromNow } from "@/lib/platform/time";
import { requiredLine } from "@/lib/platform/validate";
import { APPLICATION_TOKEN_PREFIX } from "./check";

export const applicationTokenSchema = z.object({
  id: z.string(),
  name: z.string(),
  /** Its slug. */
  application: z.string(),
  applicationName: z.string(),
  userId: z.string(),
  createdAt: z.string(),
  lastUsedAt: z.string().nullable(),
  expiresAt: z.string().nullable(),
});
export type ApplicationToken = z.infer<typeof applicationTokenSchema>;

export const newApplicationTokenSchema = newTokenSchema
  .omit({ username: true })
  .extend({ application: requiredLine(100) });

/** Without SCIM, nothing else would end the token of someone who has left. */
const MAX_SAML_DAYS = 90;
const MAX_PER_USER = 50;

const isOwn = (actor: Actor, userId: string): boolean => Boolean(userId) && userId === actor.userId;

function describe(account: AccountView, row: Row.ApplicationToken): ApplicationToken {
  const application = applicationsOf(account).find(({ id }) => id === row.applicationId);
  return {
    id: row.id,
    name: row.name,
    application: application?.slug ?? "",
    applicationName: application?.name ?? "",
    userId: row.userId,
    createdAt: row.createdAt.toISOString(),
    lastUsedAt: row.lastUsedAt?.toISOString() ?? null,
    expiresAt: row.expiresAt?.toISOString() ?? null,
  };
}

export async function liveApplicationTokens(
  accountId: string,
  where: Row.Prisma.ApplicationTokenWhereInput,
): Promise<ApplicationToken[]> {
  const account = await accountView(accountId);
  const rows = await db().applicationToken.findMany({
    where: { ...where, accountId, ...liveTokens(account) },
    orderBy: { id: "desc" },
  });
  return rows.map((row) => describe(account, row));
}

export async function listApplicationTokens(actor: Actor, userId: string): Promise<ApplicationToken[]> {
  if (!isOwn(actor, userId)) requireReader(actor);
  await requireUser(db(), actor, userId);
  return liveApplicationTokens(actor.accountId, { userId });
}

function expiryFor(isSaml: boolean, given: string | null): Date | null {
  const latest = fromNow(MAX_SAML_DAYS * DAY);
  if (!given) return isSaml ? latest : null;
  if (isSaml && new Date(given) > latest)
    throw invalid({ path: "expiresAt", message: english("tokens.tooLate", { count: MAX_SAML_DAYS }) });
  return new Date(given);
}

/** Like `changeAccount`, but it empties no other user's cache, since anyone may call it. */
function changeTokensOf<T>(actor: Actor, userId: string, work: (tx: Tx, user: UserRecord) => Promise<T>): Promise<T> {
  return transaction(async (tx) => {
    await lockAccount(tx, actor.accountId);
    await actor.confirmRights?.(tx);
    const user = await requireUser(tx, actor, userId);
    return work(tx, user);
  });
}

/** The result is the only place where the token itself appears. Only its hash is stored. */
export async function createApplicationToken(
  actor: Actor,
  userId: string,
  { name, expiresAt, application: slug }: z.infer<typeof newApplicationTokenSchema>,
): Promise<ApplicationToken & { token: string }> {
  if (!isOwn(actor, userId)) requireAdmin(actor);
  const account = await accountView(actor.accountId);
  const token = APPLICATION_TOKEN_PREFIX + newSecret();
  return changeTokensOf(actor, userId, async (tx, user) => {
    const refuse = (message: string): ApiError => invalid({ path: "application", message });
    // A SAML user's token takes the IdP of their session, so that it ends when that IdP's sessions do.
    const session = isOwn(actor, userId) ? await tx.session.findUnique({ where: { id: actor.sessionId ?? "" } }) : null;
    if (user.identity && !session)
      throw new ApiError("not_allowed", "A SAML user creates their own tokens, on their home page.");
    if (user.identity && user.identity.identityProviderId !== session?.identityProviderId)
      throw new ApiError("not_allowed", english("tokens.moved"));
    const decision = await decideForUser(tx, await currentRules(tx, account.id), userId);
    if (!decision?.allowed) throw new ApiError("not_allowed", `${quote(user.username)} is disabled.`);
    const row = await tx.application.findFirst({
      where: { accountId: account.id, slug, oidc: null, allowTokens: true },
    });
    if (!row) throw refuse(`There is no application ${quote(slug)} that allows tokens.`);
    if (!mayOpen(decision, toApplication(row)))
      throw refuse(`${quote(user.username)} has no role that ${row.name} allows.`);
    if ((await tx.applicationToken.count({ where: { userId, ...liveTokens(account) } })) >= MAX_PER_USER)
      throw new ApiError("not_allowed", english("tokens.tooMany", { count: MAX_PER_USER }));
    const creatorId = responsibleUserId(actor);
    const stored = await tx.applicationToken.create({
      data: {
        id: newId(),
        accountId: account.id,
        applicationId: row.id,
        userId,
        creatorId: creatorId === userId ? null : creatorId,
        identityProviderId: session?.identityProviderId,
        samlEpoch: session?.samlEpoch,
        name,
        hash: sha256(token),
        expiresAt: expiryFor(user.identity !== null, expiresAt),
      },
    });
    const after = { name, username: user.username, application: slug, expiresAt: stored.expiresAt };
    await writeAudit(tx, actor, { action: "application-token.create", target: name, before: null, after });
    return { ...describe(account, stored), token };
  });
}

export async function revokeApplicationToken(actor: Actor, userId: string, id: string): Promise<void> {
  if (!isOwn(actor, userId)) requireAdmin(actor);
  return changeTokensOf(actor, userId, async (tx) => {
    if ((await endApplicationTokens(tx, actor, { id, userId })) === 0)
      throw new ApiError("not_found", "There is no such token.");
  });
}
