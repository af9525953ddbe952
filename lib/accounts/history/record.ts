// Writes the access history of some users. The caller holds the account's lock.

import { expiryOf } from "@/lib/accounts/access/decide";
import { factsOf } from "@/lib/accounts/access/facts";
import { usersWithIdentities } from "@/lib/accounts/access/queries";
import { actorName } from "@/lib/accounts/actor";
import type { Row, Tx } from "@/lib/database/client";
import type { Origin } from "@/lib/database/json-columns";
import { Json } from "@/lib/database/json-columns";
import { inChunks, upsertRows } from "@/lib/database/sql";
import { idAt, newId } from "@/lib/platform/ids";
import { searchable } from "@/lib/platform/text";
import { ADMIN_ROLE } from "@/lib/role-mapping/names";
import { alertOfAdministrators } from "./administrator-alert";
import { roleNamesOver } from "./catalog";
import { currentSnapshots, setRulesNumber } from "./queries";
import type { RulesVersion } from "./rules-versions";
import { rulesOf } from "./rules-versions";
import type { RoleEvent, Step, Subject } from "./snapshots";
import { takeStep } from "./snapshots";

export const BY_GATEHOUSE = { actor: "Gatehouse" };

async function loadSubjects(tx: Tx, ids: string[]): Promise<Map<string, Subject>> {
  const users = await usersWithIdentities(tx, ids);
  const facts = await factsOf(tx, users, "id");
  return new Map(users.map((user, index) => [user.id, { user, facts: facts[index] as Subject["facts"] }]));
}

async function storeEvents(tx: Tx, accountId: string, events: RoleEvent[]): Promise<void> {
  const nameOf = await roleNamesOver(tx, [...new Set(events.map(({ role }) => role.id))]);
  const rows = events.map(({ at, user, change, role, origin, lockout }): Row.AccessChange => {
    const { cause, tokenCreatedBy } = origin;
    const { reason, groups, expiresAt } = role;
    const [name, actor] = [nameOf(role.id, at), cause === "sign-in" ? actorName(user) : origin.actor];
    return {
      id: idAt(at) + newId(),
      accountId,
      at: new Date(at),
      userId: user.userId,
      username: user.username,
      provider: user.provider,
      roleId: role.id,
      role: name,
      change,
      cause,
      actor,
      details: Json.AccessChange.details.write({
        reason,
        groups,
        expiresAt,
        lockout: lockout ?? undefined,
        tokenCreatedBy,
      }),
      search: searchable(user.username, name, actor, reason),
    };
  });
  await upsertRows(tx, "AccessChange", rows, { key: ["id"], update: [] });
  const added = rows.filter(
    ({ role, change, cause }) => role === ADMIN_ROLE && change === "gained" && cause !== "upgrade",
  );
  await alertOfAdministrators(tx, accountId, added);
}

type StepsOf = (snapshot: Row.AccessSnapshot | undefined, subject: Subject | undefined) => Step[];

/** Takes each user through their steps, and notes that they are up to date with the version `rulesNumber`. */
async function record(
  tx: Tx,
  accountId: string,
  userIds: string[],
  rulesNumber: number,
  stepsOf: StepsOf,
): Promise<void> {
  await inChunks(userIds, async (ids) => {
    const [subjects, snapshots] = [await loadSubjects(tx, ids), await currentSnapshots(tx, accountId, ids)];
    const [written, events, unchanged] = [new Set<Row.AccessSnapshot>(), [] as RoleEvent[], [] as string[]];
    for (const id of ids) {
      const subject = subjects.get(id);
      // An id from a request may be that of another account's user.
      if (subject && subject.user.accountId !== accountId) continue;
      let current = snapshots.get(id);
      for (const step of stepsOf(current, subject)) {
        const outcome = takeStep(current, subject, step);
        if (!outcome) continue;
        if (current) written.add(Object.assign(current, { until: new Date(outcome.at) }));
        current = outcome.snapshot;
        if (current) written.add(Object.assign(current, { rulesNumber }));
        events.push(...outcome.events);
      }
      if (current && current.rulesNumber !== rulesNumber) unchanged.push(id);
    }
    await upsertRows(tx, "AccessSnapshot", [...written], { key: ["accountId", "userId", "number"], update: ["until"] });
    if (unchanged.length > 0) await setRulesNumber(tx, accountId, unchanged, rulesNumber);
    if (events.length > 0) await storeEvents(tx, accountId, events);
  });
}

const expiriesOf = ({ facts }: Subject): number[] =>
  [...facts.manualRoles, ...facts.identities.flatMap(({ localUserRoles }) => localUserRoles ?? [])].map(expiryOf);

/**
 * Records what the pending versions of the rules, and the expiries up to `now`, did to these users. It is right only
 * while their facts are those that they had at the time, so it must run before each write to them.
 */
export async function recordMissedSteps(
  tx: Tx,
  accountId: string,
  userIds: string[],
  versions: RulesVersion[],
  now: number,
): Promise<void> {
  const all: (Step & { number: number; done: boolean })[] = [];
  for (const version of versions) {
    const [{ number, done }, at] = [version, version.at.getTime()];
    const origin = Json.RulesVersion.origin.read(version.origin);
    // A version from a clock that was ahead must not make assignments expire early.
    all.push({ number, done, at, expiredBy: Math.min(at, now), origin, rules: await rulesOf(tx, version) });
  }
  const [oldest, latest] = [all[0], all.at(-1)];
  if (!oldest || !latest) return;
  await record(tx, accountId, userIds, latest.number, (snapshot, subject) => {
    const missed = all.filter(({ number, done }) => (snapshot ? number > snapshot.rulesNumber : !done));
    const steps: Step[] = [...missed];
    const reached = all.findLast((version) => !missed.includes(version)) ?? oldest;
    for (const at of new Set(subject ? expiriesOf(subject).filter((time) => time <= now) : [])) {
      const { rules } = missed.findLast(({ expiredBy }) => expiredBy < at) ?? reached;
      // An expiry comes again until its assignment is deleted, and must not then bring back a role that expired later.
      const expiredBy = Math.max(at, Math.min(snapshot?.at.getTime() ?? 0, now));
      steps.unshift({ at, expiredBy, rules, origin: { cause: "expiry", ...BY_GATEHOUSE } });
    }
    return steps.sort((a, b) => a.expiredBy - b.expiredBy);
  });
}

/** Records what this transaction has done to these users. */
export async function recordChange(
  tx: Tx,
  accountId: string,
  userIds: string[],
  latest: RulesVersion,
  step: { at: number; expiredBy: number; origin: Origin },
): Promise<void> {
  const steps = [{ ...step, rules: await rulesOf(tx, latest) }];
  await record(tx, accountId, userIds, latest.number, () => steps);
}
