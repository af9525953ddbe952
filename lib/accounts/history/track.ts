// Ties the access history to transactions. One that may change someone's roles says so before it writes, under the
// account's lock. What it has changed is then recorded before it commits.

import { recheckTokens } from "@/lib/accounts/access/lost-tokens";
import type { Actor } from "@/lib/accounts/actor";
import { operator } from "@/lib/accounts/actor";
import { writeAudit } from "@/lib/accounts/audit";
import { dropCachedUsers } from "@/lib/accounts/revision";
import type { Tx } from "@/lib/database/client";
import type { Origin } from "@/lib/database/json-columns";
import { inChunks } from "@/lib/database/sql";
import { beforeCommit } from "@/lib/database/transaction";
import { updateCatalog } from "./catalog";
import { type ExpiredAssignment, expiredAssignments, localNames, samlUsersNamed, usersWithExpiries } from "./queries";
import { BY_GATEHOUSE, recordChange, recordMissedSteps } from "./record";
import type { RulesVersion } from "./rules-versions";
import { rulesVersions, storeRulesVersion } from "./rules-versions";

interface Tracking {
  origin: Origin;
  userIds: Set<string>;
  /** Whether the rules, the roles or the applications may have changed. */
  accountWide: boolean;
  /** The versions at the first tracked write, and the time up to which expiries count. */
  start?: { versions: RulesVersion[]; at: number };
}

/** A change to more users than this is left to the job, so that its transaction stays short. */
export const LIMITS = { usersAtOnce: 3000 };

/** Undoes a transaction that would have to bring more users than that up to date. `withCatchUp` then tries it again. */
export class HistoryBehind extends Error {}

async function storeAccount(tx: Tx, accountId: string, at: number, origin: Origin, force: boolean): Promise<void> {
  const roles = await tx.role.findMany({ where: { accountId } });
  await updateCatalog(tx, accountId, roles, at);
  await storeRulesVersion(tx, accountId, new Map(roles.map(({ id, name }) => [name, id])), { at, origin, force });
}

/** Makes the roles that users hold now the starting point of the account's history. */
export async function beginHistory(tx: Tx, accountId: string): Promise<void> {
  const at = new Date();
  const { count } = await tx.account.updateMany({
    where: { id: accountId, historyFrom: null },
    data: { historyFrom: at },
  });
  if (count > 0) await storeAccount(tx, accountId, at.getTime(), { cause: "upgrade", ...BY_GATEHOUSE }, true);
}

async function finish(tx: Tx, accountId: string, { origin, userIds, accountWide, start }: Tracking): Promise<void> {
  const [at, isLeftToJob] = [Date.now(), userIds.size > LIMITS.usersAtOnce];
  let versions = start?.versions;
  if (accountWide || isLeftToJob) {
    const cause = origin.cause === "manual" ? "settings" : origin.cause;
    await storeAccount(tx, accountId, at, { ...origin, cause }, isLeftToJob);
    versions = await rulesVersions(tx, accountId);
  }
  const latest = versions?.at(-1);
  if (start && latest && !isLeftToJob)
    await recordChange(tx, accountId, [...userIds], latest, { at, expiredBy: start.at, origin });
}

function tracking(tx: Tx, accountId: string): Tracking {
  const initial: Tracking = { origin: { cause: "manual", ...BY_GATEHOUSE }, userIds: new Set(), accountWide: false };
  return beforeCommit(tx, `history ${accountId}`, initial, (final) => finish(tx, accountId, final));
}

/** Says why this transaction changes access. Without `actor`, the one that was given before stays. */
export function setCause(tx: Tx, accountId: string, cause: Origin["cause"], actor?: Actor): void {
  const state = tracking(tx, accountId);
  state.origin = {
    ...state.origin,
    cause,
    ...(actor && { actor: actor.name, tokenCreatedBy: actor.tokenCreator?.name }),
  };
}

/** These users, and the SAML users who can get roles from a local user among them or with one of `names`. */
export async function withSharers(
  tx: Tx,
  accountId: string,
  userIds: string[],
  names: string[] = [],
): Promise<string[]> {
  const sharers = await samlUsersNamed(tx, accountId, [...names, ...(await localNames(tx, userIds))]);
  return [...new Set([...userIds, ...sharers])];
}

/** The access decision ignores an expired assignment by itself. This ends what depended on it, and deletes it. */
async function removeExpired(tx: Tx, accountId: string, expired: ExpiredAssignment[], now: Date): Promise<void> {
  const holders = [...new Set(expired.map(({ userId }) => userId))];
  const userIds = await withSharers(tx, accountId, holders);
  await dropCachedUsers(tx, accountId, userIds);
  recheckTokens(tx, accountId, userIds);
  await inChunks(holders, (ids) =>
    tx.roleAssignment.deleteMany({ where: { userId: { in: ids }, expiresAt: { lte: now } } }),
  );
  const events = expired.map(({ role, reason, expiresAt, ...target }) => ({
    action: "user.expire-role",
    target,
    before: { role, expiresAt: expiresAt.toISOString(), ...(reason && { reason }) },
    after: null,
  }));
  await writeAudit(tx, operator(accountId, "system"), events);
}

/** The versions of the rules, and the time, as they were when this transaction first asked. */
export async function startTracking(tx: Tx, accountId: string): Promise<NonNullable<Tracking["start"]>> {
  const state = tracking(tx, accountId);
  if (state.start) return state.start;
  let versions = await rulesVersions(tx, accountId);
  if (versions.length === 0) versions = await beginHistory(tx, accountId).then(() => rulesVersions(tx, accountId));
  state.start = { versions, at: Date.now() };
  return state.start;
}

/**
 * Records what these users have missed, and removes their expired assignments. With a local user, the list must have
 * those who share their roles. That is all that a write needs which changes none of their roles.
 */
export async function bringUpToDate(tx: Tx, accountId: string, userIds: string[]): Promise<void> {
  const { versions, at } = await startTracking(tx, accountId);
  const now = new Date(at);
  // Anyone's expiry may concern these users, since they may share a local user's roles.
  const hasExpiries = (await usersWithExpiries(tx, accountId, now, 1)).length > 0;
  if (!hasExpiries && versions.every(({ done }) => done)) return;
  if (userIds.length > LIMITS.usersAtOnce) throw new HistoryBehind("The access history is not up to date.");
  await recordMissedSteps(tx, accountId, userIds, versions, at);
  const expired = hasExpiries ? await expiredAssignments(tx, accountId, userIds, now) : [];
  if (expired.length > 0) await removeExpired(tx, accountId, expired, now);
}

/**
 * Call it before any write that may change these users' roles, and before creating them. `newLocalName` is a name that
 * a local user is about to get.
 */
export async function trackUsers(tx: Tx, accountId: string, userIds: string[], newLocalName?: string): Promise<void> {
  const tracked = tracking(tx, accountId).userIds;
  const untracked = (ids: string[]): string[] => ids.filter((id) => !tracked.has(id));
  const added = untracked(await withSharers(tx, accountId, untracked(userIds), newLocalName ? [newLocalName] : []));
  if (added.length > 0) await bringUpToDate(tx, accountId, added);
  for (const id of added) tracked.add(id);
}

/** Call it before a change of the mappings, the IdPs, the roles or the applications. */
export async function trackAccount(tx: Tx, accountId: string): Promise<void> {
  await startTracking(tx, accountId);
  tracking(tx, accountId).accountWide = true;
}
