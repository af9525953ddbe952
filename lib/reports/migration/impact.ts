// What Finish and Cancel would do now, for their dialogs.

import { z } from "zod";
import type { AccessFacts } from "@/lib/accounts/access/decide";
import { isEpochValid } from "@/lib/accounts/access/epoch";
import { countLostTokens } from "@/lib/accounts/access/lost-tokens";
import { sessionsThrough } from "@/lib/accounts/access/queries";
import type { CachedIdp } from "@/lib/accounts/access/rules";
import type { Actor } from "@/lib/accounts/actor";
import { db } from "@/lib/database/client";
import { inChunks } from "@/lib/database/sql";
import type { SamlUser } from "@/lib/directory/identity/records";
import { usersOfIdpWith } from "@/lib/directory/migration/queries";
import { findObstacles } from "@/lib/directory/migration/restore";
import { permanentRouting, restoredRouting } from "@/lib/directory/migration/routing";
import { etagOfMigration } from "@/lib/directory/migration/stored";
import { requireOpen } from "@/lib/directory/migration/transitions";
import type { IndexedUser } from "@/lib/directory/roles/membership-index";
import { identityAt } from "@/lib/directory/roles/membership-index";
import { isFailing, loadHealth } from "@/lib/identity-providers/health";
import { requireFound } from "@/lib/platform/api-error";
import type { People } from "@/lib/reports/role-tally";
import { peopleSchema } from "@/lib/reports/role-tally";
import { findDuplicateUsers } from "./duplicates";
import type { MigrationScope } from "./people";
import { linkedUsers, migrationPeople, migrationScope, newUsersOf } from "./people";

export const endingImpactSchema = z.object({
  etag: z.string(),
  /** Users who have an identity at both IdPs. */
  linked: z.number(),
  /** The sessions and tokens that end, and whether the caller's own session is one. */
  sessions: z.number(),
  applicationTokens: z.number(),
  endsOwnSession: z.boolean(),
  /** Those whom the identity that goes had deactivated or deleted. They are disabled. */
  disabled: peopleSchema,
  /** Whether the IdP that people are left with is off. */
  remainingIdpIsOff: z.boolean(),
  /** Whether sign-in through it is failing, or was when it was last turned off. */
  remainingIdpIsFailing: z.boolean(),
});
export type EndingImpact = z.infer<typeof endingImpactSchema>;

export const finishImpactSchema = endingImpactSchema.extend({
  leftBehind: peopleSchema,
  /** Users who stay at the old IdP too, and are not in `leftBehind` because they are disabled or deactivated. */
  lockedOutAtOld: z.number(),
  duplicates: z.number(),
  /** Those duplicates who have access, although the user whom they look like is locked out. */
  duplicatesOfLockedOut: peopleSchema,
  leavesCallerBehind: z.boolean(),
  /** Linked users whom only the old IdP manages by SCIM. No IdP can deprovision them until the new one provisions them. */
  unprovisioned: z.number(),
  /** With `routeSignIns`, the new IdP's domains afterwards, if it gains any. */
  domains: z.array(z.string()),
});
export type FinishImpact = z.infer<typeof finishImpactSchema>;

export const cancelImpactSchema = endingImpactSchema.extend({
  /** Users who lose their username or address, because two would have it. */
  renamed: peopleSchema,
  /** Users who have moved and have no identity at the old IdP, so that they stay at the new one. */
  staying: z.number(),
  /** Users of the new IdP who were never linked, and so can sign in only there. */
  newUsers: peopleSchema,
  /** What `restoreRouting` would undo, and the domains that lead to the new IdP even then. */
  routing: z.object({
    domains: z.array(z.string()),
    hidesNew: z.boolean(),
    showsOld: z.boolean(),
    remainingDomains: z.array(z.string()),
  }),
});
export type CancelImpact = z.infer<typeof cancelImpactSchema>;

const MAX_NAMED = 1000;

const people = (users: { username: string }[]): People => ({
  count: users.length,
  usernames: users.slice(0, MAX_NAMED).map(({ username }) => username),
});

/** `dropped` is the IdP whose identities go. */
async function endingOf(
  actor: Actor,
  { account, migration }: MigrationScope,
  linked: IndexedUser[],
  [dropped, kept]: [CachedIdp, CachedIdp],
): Promise<EndingImpact> {
  const sessionIds = await inChunks(linked, async (users) =>
    (
      await sessionsThrough(
        db(),
        dropped.id,
        users.map(({ id }) => id),
      )
    )
      .filter((session) => isEpochValid(account, session) && session.expiresAt > new Date())
      .map(({ id }) => id),
  );
  const without = (user: AccessFacts): AccessFacts => {
    const identities = user.identities.filter(({ identityProviderId }) => identityProviderId !== dropped.id);
    return user.identities.length > 1 ? { ...user, identities } : user;
  };
  const health = await loadHealth(db(), kept.id);
  return {
    etag: etagOfMigration(migration),
    linked: linked.length,
    sessions: sessionIds.length,
    applicationTokens: await countLostTokens(account, {}, without),
    endsOwnSession: sessionIds.includes(actor.sessionId ?? ""),
    disabled: people(linked.filter((user) => !user.disabled && identityAt(user, dropped)?.inactive)),
    remainingIdpIsOff: !kept.active,
    remainingIdpIsFailing: isFailing(health.refusals) || health.turnedOffWhileFailing,
  };
}

async function renamedByCancel(old: CachedIdp, linked: IndexedUser[]): Promise<SamlUser[]> {
  const users = await inChunks(linked, async (chunk) => {
    const lookup = { id: chunk.map(({ id }) => id), usernameKey: [], emailKey: [], immutableId: [] };
    const { nameHolders, addressHolders, displaced } = await findObstacles(
      db(),
      await usersOfIdpWith(db(), old, lookup),
    );
    return [...nameHolders, ...addressHolders, ...displaced];
  });
  return [...new Map(users.map((user) => [user.id, user])).values()];
}

async function openMigration(actor: Actor, slug: string): Promise<MigrationScope & { old: CachedIdp }> {
  const scope = await migrationScope(actor, slug);
  requireOpen(scope.migration);
  return { ...scope, old: requireFound(scope.old, "identity provider") };
}

function countManagedOnlyBy(old: CachedIdp, idp: CachedIdp): Promise<number> {
  const unmanaged = { identityProviderId: idp.id, scimResource: null };
  const where = { identityProviderId: old.id, scimResource: { not: null }, inactive: false };
  return db().identity.count({ where: { ...where, user: { identities: { some: unmanaged } } } });
}

export async function finishImpact(actor: Actor, slug: string): Promise<FinishImpact> {
  const scope = await openMigration(actor, slug);
  const [{ old, migration }, { idp }] = [scope, scope.account];
  const { linked: moved, leftBehind, newUsers, lockedOutAtOld } = await migrationPeople(scope);
  const linked = moved.filter((user) => identityAt(user, old));
  const duplicates = await findDuplicateUsers(scope, newUsers);
  const returned = duplicates.filter(({ user, probably }) => probably.lockedOut && !user.lockedOut);
  const domains = permanentRouting(old, idp, migration)?.new.domains ?? [];
  return {
    ...(await endingOf(actor, scope, linked, [old, idp])),
    leftBehind: people(leftBehind),
    lockedOutAtOld,
    duplicates: new Set(duplicates.map(({ user }) => user.id)).size,
    duplicatesOfLockedOut: people([...new Map(returned.map(({ user }) => [user.id, user])).values()]),
    leavesCallerBehind: leftBehind.some(({ id }) => id === actor.userId),
    unprovisioned: await countManagedOnlyBy(old, idp),
    domains: domains.length > idp.domains.length ? domains : [],
  };
}

export async function cancelImpact(actor: Actor, slug: string): Promise<CancelImpact> {
  const scope = await openMigration(actor, slug);
  const [{ old, migration }, { idp }] = [scope, scope.account];
  const moved = await linkedUsers(scope);
  const linked = moved.filter((user) => identityAt(user, old));
  const restored = restoredRouting(old, idp, migration);
  return {
    ...(await endingOf(actor, scope, linked, [idp, old])),
    renamed: people(await renamedByCancel(old, linked)),
    staying: moved.length - linked.length,
    newUsers: people((await newUsersOf(scope, moved)).filter(({ disabled }) => !disabled)),
    routing: {
      domains: idp.domains.filter((domain) => !restored.new.domains.includes(domain)),
      hidesNew: restored.new.hidden !== idp.hidden,
      showsOld: restored.old.hidden !== old.hidden,
      remainingDomains: restored.new.domains.filter((domain) => !restored.old.domains.includes(domain)),
    },
  };
}
