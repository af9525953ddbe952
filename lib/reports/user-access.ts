// Everything that gives one user access, for their page and the Disable dialog.

import { z } from "zod";
import { decideForUser, decideForUsers } from "@/lib/accounts/access/facts";
import { withIdpsOn } from "@/lib/accounts/access/rules";
import type { Actor } from "@/lib/accounts/actor";
import { requireReader } from "@/lib/accounts/actor";
import { applicationsOf } from "@/lib/accounts/registered-applications";
import { accountView, idpWithId } from "@/lib/accounts/view";
import { sessionsByApplication } from "@/lib/applications/oidc/queries";
import { applicationTokenSchema, liveApplicationTokens } from "@/lib/applications/tokens/manage";
import { db, type Row } from "@/lib/database/client";
import { apiTokenSchema, toTokens } from "@/lib/directory/credentials/api-tokens";
import { usernamesEverHeld } from "@/lib/directory/identity/previous-identifiers";
import { liveSessionsOf, requireUser } from "@/lib/directory/users/users";
import { listScimTokens, scimTokenSchema } from "@/lib/provisioning/tokens";
import { listSessionsOf, ownSessionSchema } from "@/lib/sign-in/sessions/own-sessions";
import { browserOf } from "@/lib/sign-in/sessions/sessions";

export const oidcGrantSchema = z.object({
  applicationId: z.string(),
  application: z.string(),
  /** How many of the user's sessions have signed in to it. */
  sessions: z.number(),
  /** Whether the application is sent a logout token, and so can end its own session. */
  backchannelLogout: z.boolean(),
});
export type OidcGrant = z.infer<typeof oidcGrantSchema>;

export const otherUserSchema = z.object({ id: z.string(), username: z.string(), provider: z.string() });
export type OtherUser = z.infer<typeof otherUserSchema>;

export const userAccessSchema = z.object({
  sessionCount: z.number(),
  /** The newest 100. */
  sessions: z.array(ownSessionSchema),
  oidcGrants: z.array(oidcGrantSchema),
  /** The unexpired ones that act as this user, or that this user created. */
  apiTokens: z.array(apiTokenSchema),
  /** The live ones that are this user's, or that this user created for another. */
  applicationTokens: z.array(applicationTokenSchema),
  /** Those that this user created. */
  scimTokens: z.array(scimTokenSchema),
  /** Other users' API tokens, and SCIM tokens, that have no recorded creator. This user may know them. */
  tokensWithoutCreator: z.number(),
  /** Enabled local users whose password this user chose. */
  passwordsSet: z.array(otherUserSchema),
  /** Other users with access who have this user's username, or a previous one, and may be the same person. */
  sameNamedUsers: z.array(otherUserSchema),
  /** Up to ten more with access who have this user's display name or address, such as a duplicate at another IdP. */
  namesakes: z.array(otherUserSchema),
  /** The names of the IdPs that have deactivated them by SCIM, and when each last changed them. */
  deactivatedBy: z.array(z.object({ name: z.string(), at: z.string().nullable() })),
  /** When an assertion failed the SAML Access Attribute, if none has been accepted since. */
  accessDeniedAt: z.string().nullable(),
});
export type UserAccess = z.infer<typeof userAccessSchema>;

async function oidcGrantsOf({ id: userId, accountId }: Row.User): Promise<OidcGrant[]> {
  const account = await accountView(accountId);
  const byApplication = await sessionsByApplication(userId);
  return applicationsOf(account).flatMap(({ id, name, oidc }) => {
    const sessions = byApplication.get(id) ?? 0;
    const backchannelLogout = Boolean(oidc?.backchannelLogoutUri);
    return sessions > 0 ? [{ applicationId: id, application: name, sessions, backchannelLogout }] : [];
  });
}

/** The names of the live tokens that act as a user. A new password ends them. */
export type OwnedTokens = Record<"api" | "application", string[]>;

const unexpiredIn = (accountId: string): Row.Prisma.ApiTokenWhereInput => ({
  accountId,
  OR: [{ expiresAt: null }, { expiresAt: { gt: new Date() } }],
});

/** It does not check that the actor may see them. */
export async function tokensOwnedBy({ accountId }: Actor, userId: string): Promise<OwnedTokens> {
  const names = (tokens: { name: string }[]): string[] => tokens.map(({ name }) => name);
  return {
    api: names(await db().apiToken.findMany({ where: { ...unexpiredIn(accountId), userId } })),
    application: names(await liveApplicationTokens(accountId, { userId })),
  };
}

/** A browser's sessions end together and are listed once, so they count once too. */
async function countSessions(accountId: string, userId: string): Promise<number> {
  const rows = await db().session.findMany({
    where: await liveSessionsOf(accountId, userId),
    select: { id: true, browserKey: true },
  });
  return new Set(rows.map(browserOf)).size;
}

const MAX_NAMESAKES = 10;

export async function userAccess(actor: Actor, id: string): Promise<UserAccess> {
  requireReader(actor);
  const user = await requireUser(db(), actor, id);
  const { accountId } = actor;
  const unexpired = unexpiredIn(accountId);
  const tokens = await db().apiToken.findMany({
    where: { AND: [unexpired, { OR: [{ userId: id }, { creatorId: id }] }] },
    orderBy: { id: "desc" },
  });
  const account = await accountView(accountId);
  const rules = withIdpsOn(account);
  const others = async (where: Row.Prisma.UserWhereInput, take?: number): Promise<OtherUser[]> => {
    const users = await db().user.findMany({
      where: { ...where, accountId, id: { not: id } },
      select: { id: true, username: true, provider: true },
      orderBy: { usernameKey: "asc" },
      take,
    });
    const ids = users.map((other) => other.id);
    const decisions = await decideForUsers(db(), rules, ids);
    return users.filter((other) => decisions.get(other.id)?.allowed);
  };
  const { identityProviderId } = (await decideForUser(db(), account, id)) ?? {};
  const identities = await db().identity.findMany({ where: { userId: id } });
  const identity = identities.find((each) => each.identityProviderId === identityProviderId);
  const { displayName, emailKey } = user;
  const alike = [displayName ? { displayName } : [], emailKey ? { emailKey } : []].flat();
  const names = [user.identity?.pendingUsernameKey ?? [], await usernamesEverHeld(db(), user)].flat();
  return {
    sessionCount: await countSessions(accountId, id),
    sessions: await listSessionsOf(actor, id),
    oidcGrants: await oidcGrantsOf(user),
    apiTokens: await toTokens(db(), tokens),
    applicationTokens: await liveApplicationTokens(accountId, { OR: [{ userId: id }, { creatorId: id }] }),
    scimTokens: await listScimTokens(actor, id),
    tokensWithoutCreator:
      (await db().apiToken.count({ where: { ...unexpired, creatorId: null, userId: { not: id } } })) +
      (await db().scimToken.count({ where: { identityProvider: { accountId }, creatorId: null, revoked: false } })),
    passwordsSet: await others({ provider: "local", credential: { passwordSetBy: id } }),
    sameNamedUsers: await others({ usernameKey: { in: names } }),
    namesakes: await others({ OR: alike, usernameKey: { notIn: names } }, MAX_NAMESAKES),
    deactivatedBy: identities
      .filter(({ inactive }) => inactive)
      .map((each) => ({
        name: idpWithId(account, each.identityProviderId).name,
        at: each.scimUpdatedAt?.toISOString() ?? null,
      })),
    accessDeniedAt: identity?.accessDeniedAt?.toISOString() ?? null,
  };
}
