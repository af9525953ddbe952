// Where each person stands in a migration. Those who have tried the new IdP go through the code that a sign-in runs.

import { setImmediate } from "node:timers/promises";
import { z } from "zod";
import type { CachedIdp } from "@/lib/accounts/access/rules";
import { withIdpsOn } from "@/lib/accounts/access/rules";
import type { Actor } from "@/lib/accounts/actor";
import { requireReader } from "@/lib/accounts/actor";
import { noSuchIdp } from "@/lib/accounts/identity-provider";
import type { AccountView } from "@/lib/accounts/view";
import { accountView, currentRules, withIdpNamed } from "@/lib/accounts/view";
import type { Row } from "@/lib/database/client";
import { db } from "@/lib/database/client";
import type { Migration } from "@/lib/database/json-columns";
import { Json } from "@/lib/database/json-columns";
import { CHUNK, inChunks } from "@/lib/database/sql";
import { asLinked } from "@/lib/directory/identity/linked";
import type { AssertedGroups, SamlUser } from "@/lib/directory/identity/records";
import { newSamlUser, withGroups } from "@/lib/directory/identity/records";
import { personOfAttempt } from "@/lib/directory/migration/attempts";
import type { MigrationMatch } from "@/lib/directory/migration/match";
import { MATCH_BATCH, matchMigration } from "@/lib/directory/migration/match";
import { movedUserIds } from "@/lib/directory/migration/queries";
import { isEnding, requireMigration } from "@/lib/directory/migration/stored";
import { decisionLookup } from "@/lib/directory/roles/indexed-decisions";
import type { IndexedUser, MembershipIndex } from "@/lib/directory/roles/membership-index";
import { identityAt, membershipIndex, usersOfIdp } from "@/lib/directory/roles/membership-index";
import { loadRoleInputs, rolesAfterSignIn } from "@/lib/directory/roles/sign-in-roles";
import { fold } from "@/lib/platform/text";

export interface TriedPerson {
  /** At the new IdP. */
  username: string;
  reason: string;
  refused: boolean;
}

export const roleDifferenceSchema = z.object({
  username: z.string(),
  gains: z.array(z.string()),
  loses: z.array(z.string()),
});
export type RoleDifference = z.infer<typeof roleDifferenceSchema>;

export interface MigrationPeople {
  /** Those who have moved. Until Done, they have an identity at both IdPs. */
  linked: IndexedUser[];
  /** Users of the old IdP whom their next sign-in at the new one would link, going by their last. */
  ready: IndexedUser[];
  /** Those of them who came without any group. */
  withoutGroups: IndexedUser[];
  unmatched: TriedPerson[];
  /** Users of the new IdP who have never had an identity at the old one. */
  newUsers: IndexedUser[];
  /** Users of the old IdP who have access and are not linked, and those of them who have not tried the new IdP. */
  leftBehind: IndexedUser[];
  untried: IndexedUser[];
  /** Linked users whom one of the two IdPs has deactivated or deleted. */
  lockedOut: { user: IndexedUser; byOld: boolean; byNew: boolean }[];
  roleChanges: RoleDifference[];
  /** Those in `ready` whose username the link changes. */
  renamed: { username: string; to: string }[];
  /** The groups that came for those in `ready` and have no mapping at the new IdP, the commonest first. */
  unmappedGroups: string[];
  /** How many users of the old IdP are not linked, and are disabled or deactivated. */
  lockedOutAtOld: number;
}

/** A migration, with its account as it is now. */
export interface MigrationScope {
  /** Its `idp` is the new IdP. */
  account: AccountView;
  migration: Migration;
  /** Undefined once it is deleted. */
  old: CachedIdp | undefined;
  index: MembershipIndex;
}

/** It reads the IdPs from the database, so that the ETag is current on every instance. */
export async function migrationScope(actor: Actor, slug: string): Promise<MigrationScope> {
  requireReader(actor);
  const view = { ...(await accountView(actor.accountId)), ...(await currentRules(db(), actor.accountId)) };
  const account = withIdpNamed(view, slug);
  if (!account) throw noSuchIdp(slug);
  const migration = requireMigration(account.idp);
  const old = account.idps.find(({ id }) => id === migration.fromId);
  return { account, migration, old, index: await membershipIndex(account.id) };
}

/** The users who have an identity at this IdP and at no other. Other requests run meanwhile. */
export function usersOnlyAt({ users }: MembershipIndex, idpId: string): Promise<IndexedUser[]> {
  return inChunks([...users.values()], async (chunk) =>
    chunk.filter(({ identities: [first, second] }) => first?.identityProviderId === idpId && !second),
  );
}

export async function linkedUsers({ account, migration, index }: MigrationScope): Promise<IndexedUser[]> {
  const users: IndexedUser[] = [];
  for (let after: string | undefined = ""; after !== undefined; await setImmediate()) {
    const ids: string[] = await movedUserIds(migration.fromId, account.idp.id, after, 4 * CHUNK);
    users.push(...ids.flatMap((id) => index.users.get(id) ?? []));
    after = ids.at(-1);
  }
  return users;
}

/** The users of the new IdP who have never had an identity at the old one. `arrived` comes from `linkedUsers`. */
export async function newUsersOf({ account, index }: MigrationScope, arrived: IndexedUser[]): Promise<IndexedUser[]> {
  const moved = new Set(arrived);
  return (await usersOnlyAt(index, account.idp.id)).filter((user) => !moved.has(user));
}

type Tried = MigrationMatch & { attempt: Row.MigrationAttempt; asserted: AssertedGroups };

/** Leaves out those who have got a user at the new IdP since, as by SCIM. */
async function* attempts({ account: { idp }, old, index }: MigrationScope): AsyncGenerator<Tried[]> {
  const arrived = new Set(usersOfIdp(index, idp).map(({ usernameKey }) => usernameKey));
  for (let after: string | undefined = ""; after !== undefined; await setImmediate()) {
    const rows: Row.MigrationAttempt[] = await db().migrationAttempt.findMany({
      where: { identityProviderId: idp.id, key: { gt: after } },
      orderBy: { key: "asc" },
      take: MATCH_BATCH,
    });
    const open = rows.filter(({ username }) => !arrived.has(fold(username)));
    const matches = open.length > 0 ? await matchMigration(db(), idp, old, open.map(personOfAttempt)) : [];
    yield open.map((attempt, at) => {
      const [match, { reason, refused, idScope }] = [matches[at] as MigrationMatch, attempt];
      // An attempt from data format 3 has no address to match again by, but a pair needs none.
      const keepsReason = reason !== null && !(idScope === "" && match.isPaired);
      const asserted = Json.MigrationAttempt.groups.read(attempt.groups);
      return { ...match, ...(keepsReason && { user: undefined, reason, refused }), attempt, asserted };
    });
    after = rows.at(-1)?.key;
  }
}

/** The roles that each person's link would give them, going by the groups of their last attempt. */
async function rolesOnceLinked(idp: CachedIdp, ready: (Tried & { user: SamlUser })[]): Promise<string[][]> {
  const users = ready.map(({ user, attempt, asserted }) =>
    withGroups(asLinked(user, newSamlUser(idp, attempt.username)), asserted),
  );
  return (await loadRoleInputs(db(), users)).map((inputs, at) =>
    rolesAfterSignIn(inputs, idp.policy, users[at]?.defaultsCopied ?? false).map(({ name }) => name),
  );
}

const byUsername = (a: { username: string }, b: { username: string }): number => (a.username < b.username ? -1 : 1);

function lockedOutAmong(linked: IndexedUser[], { account, migration }: MigrationScope): MigrationPeople["lockedOut"] {
  return linked
    .filter(({ identities }) => identities.length > 1 && identities.some(({ inactive }) => inactive))
    .map((user) => ({
      user,
      byOld: identityAt(user, { id: migration.fromId })?.inactive ?? false,
      byNew: identityAt(user, account.idp)?.inactive ?? false,
    }));
}

export async function migrationPeople(scope: MigrationScope): Promise<MigrationPeople> {
  const { account, migration, index } = scope;
  const decisionOf = decisionLookup(index, withIdpsOn(account));
  const [ready, unmatched, roleChanges]: [IndexedUser[], TriedPerson[], RoleDifference[]] = [[], [], []];
  const renamed: MigrationPeople["renamed"] = [];
  const unmapped = new Map<string, number>();
  const [triedIds, grouplessIds] = [new Set<string>(), new Set<string>()];
  for await (const batch of isEnding(migration) ? [] : attempts(scope)) {
    for (const { attempt, asserted, user, reason = "", refused, candidates } of batch) {
      if (!user) unmatched.push({ username: attempt.username, reason, refused });
      else if (asserted.groups.length === 0) grouplessIds.add(user.id);
      if (candidates[0] && !candidates[1]) triedIds.add(candidates[0].id);
    }
    const linkable = batch.filter((each): each is Tried & { user: SamlUser } => each.user !== undefined);
    for (const [at, given] of (await rolesOnceLinked(account.idp, linkable)).entries()) {
      const { attempt, asserted, user: matched } = linkable[at] as Tried & { user: SamlUser };
      const user = index.users.get(matched.id);
      if (!user) continue;
      ready.push(user);
      if (attempt.username !== user.username) renamed.push({ username: user.username, to: attempt.username });
      for (const group of asserted.groups)
        if (!account.idp.policy.rolesOf(group)) unmapped.set(group, (unmapped.get(group) ?? 0) + 1);
      const held = decisionOf(user).roleNames;
      const [gains, loses] = [
        given.filter((name) => !held.includes(name)),
        held.filter((name) => !given.includes(name)),
      ];
      if (gains.length + loses.length > 0) roleChanges.push({ username: user.username, gains, loses });
    }
  }
  const arrived = await linkedUsers(scope);
  // Until it ends, whoever has only one identity came by an earlier migration, or by an interrupted Finish of data format 3.
  const countsAll = migration.id === "" || (migration.state !== "rehearsal" && migration.state !== "live");
  const linked = countsAll ? arrived : arrived.filter(({ identities }) => identities.length > 1);
  const unlinked = await usersOnlyAt(index, migration.fromId);
  const leftBehind = unlinked.filter((user) => decisionOf(user).allowed);
  return {
    linked,
    newUsers: isEnding(migration) ? [] : await newUsersOf(scope, arrived),
    withoutGroups: ready.filter(({ id }) => grouplessIds.has(id)),
    ready: ready.sort(byUsername),
    unmatched: unmatched.sort(byUsername),
    leftBehind,
    untried: leftBehind.filter(({ id }) => !triedIds.has(id)),
    lockedOut: lockedOutAmong(linked, scope),
    roleChanges: roleChanges.sort(byUsername),
    renamed: renamed.sort(byUsername),
    unmappedGroups: [...unmapped].sort(([, a], [, b]) => b - a).map(([group]) => group),
    lockedOutAtOld: unlinked.length - leftBehind.length,
  };
}
