// Changes a group's members. The cost depends on the size of the change, and not of the group.

import { setImmediate } from "node:timers/promises";
import { invalidateUsers } from "@/lib/accounts/change";
import { bringUpToDate } from "@/lib/accounts/history/track";
import type { IdpRef } from "@/lib/accounts/identity-provider";
import { dropCachedUsers } from "@/lib/accounts/revision";
import { currentRules } from "@/lib/accounts/view";
import type { Row, Tx } from "@/lib/database/client";
import { Json } from "@/lib/database/json-columns";
import { CHUNK, inChunks } from "@/lib/database/sql";
import { recordGroupRemoval } from "@/lib/directory/identity/assertion-age";
import { clip, count, fold, printable, quote, quoteAll } from "@/lib/platform/text";
import { field, isObject } from "@/lib/provisioning/scim/attributes";
import { scimError } from "@/lib/provisioning/scim/error";
import { requiredValues, termsOf } from "@/lib/provisioning/scim/filter";
import type { Operation } from "@/lib/provisioning/scim/patch";
import { BATCH_SIZE } from "@/lib/provisioning/scim/query";
import { rolesOfPushed } from "@/lib/role-mapping/policy";
import type { MembershipChange } from "./change";
import type { Candidate } from "./queries";
import { addMembers, candidatesFor } from "./queries";
import type { ScimIds } from "./scim-ids";
import { scimIdsOf } from "./scim-ids";

/** The net effect of a request's operations. */
interface Plan {
  /** Whether to remove every member who is not in `add`. */
  clear: boolean;
  add: Set<string>;
  remove: Set<string>;
}

/** It matches misspellings too, so that they are refused. As unknown attributes they would be silently ignored. */
export const isAboutMembers = ({ path }: Operation): boolean => /(^|:)member/.test(path.steps[0] ?? "");

function idOf(member: unknown): string {
  const id = isObject(member) ? field(member, "value") : member;
  if (typeof id !== "string")
    throw scimError("invalidValue", 'Each of the members needs a "value", which is the id of a user.');
  return printable(clip(id, 100));
}

async function plan(operations: Operation[], whole: boolean, { toUserId }: ScimIds): Promise<Plan> {
  const planned: Plan = { clear: whole, add: new Set(), remove: new Set() };
  for (const { op, path, value } of operations) {
    const { steps, filter, after } = path;
    const namedMembers =
      filter &&
      termsOf(filter).every((term) => term.op === "eq") &&
      filter.op !== "and" &&
      requiredValues(filter, "value");
    if (steps.join(".") !== "members" || after || (filter && (!namedMembers || op !== "remove"))) {
      throw scimError(
        "invalidPath",
        'Add, replace or remove at the path members, or remove at members[value eq "ID"].',
      );
    }
    if (op === "replace" || (op === "remove" && !namedMembers && (value ?? null) === null)) {
      planned.clear = true;
      planned.add.clear();
    }
    const [into, outOf] = op === "remove" ? [planned.remove, planned.add] : [planned.add, planned.remove];
    await inChunks([namedMembers || (value ?? [])].flat(), async (entries) => {
      for (const id of entries.map(idOf).map(toUserId)) {
        into.add(id);
        outOf.delete(id);
      }
    });
  }
  return planned;
}

export async function memberIds(tx: Tx, groupId: string): Promise<string[]> {
  const ids: string[] = [];
  for (; ; await setImmediate()) {
    const where = { groupId, userId: { gt: ids.at(-1) ?? "" } };
    const rows = await tx.membership.findMany({
      where,
      select: { userId: true },
      orderBy: { userId: "asc" },
      take: BATCH_SIZE,
    });
    ids.push(...rows.map(({ userId }) => userId));
    if (rows.length < BATCH_SIZE) return ids;
  }
}

/** Their last assertion may name the group too, and would otherwise keep its roles until their next sign-in. */
async function removeAssertedGroup({ tx, idp }: MembershipChange, names: Set<string>, user: Candidate): Promise<void> {
  const asserted = Json.Identity.groups.read(user.groups);
  const remaining = asserted.filter((group) => !names.has(fold(group)));
  if (remaining.length === asserted.length) return;
  await tx.identity.updateMany({
    where: { userId: user.id, identityProviderId: idp.id },
    data: { groups: Json.Identity.groups.write(remaining) },
  });
}

/** The groups that have one of these as their name or externalId, in the order of their ids. */
export async function groupsNamed(client: Tx, idp: IdpRef, names: string[]): Promise<Row.ScimGroup[]> {
  const [identityProviderId, keys] = [idp.id, { in: names.map(fold) }];
  // Each alternative has the whole key of an index, so that SQLite uses both indexes.
  const OR = [
    { identityProviderId, nameKey: keys },
    { identityProviderId, externalKey: keys },
  ];
  return (await client.scimGroup.findMany({ where: { OR } })).sort((a, b) => (a.id < b.id ? -1 : 1));
}

/**
 * The names that an assertion may use for the group. A previous name or externalId counts until another group takes it.
 */
async function namesOf(
  { tx, idp }: MembershipChange,
  group: Row.ScimGroup,
  before: Row.ScimGroup,
): Promise<Set<string>> {
  const names = [group, before]
    .flatMap((each) => [each.name, each.externalId, each.formerName, each.formerExternalId])
    .flatMap((name) => (name === null ? [] : fold(name)));
  const others = await groupsNamed(tx, idp, names);
  const taken = others.flatMap(({ id, nameKey, externalKey }) => (id === group.id ? [] : [nameKey, externalKey]));
  return new Set(names.filter((name) => !taken.includes(name)));
}

/**
 * The users whose last assertion names the group. Names are compared here, because the databases differ on letter case.
 */
async function assertedMembers({ tx, idp }: MembershipChange, names: Set<string>): Promise<string[]> {
  const known = new Map<string, boolean>();
  const isNamed = (group: string): boolean => {
    if (!known.has(group)) known.set(group, names.has(fold(group)));
    return known.get(group) === true;
  };
  const ids: string[] = [];
  for (let after = ""; ; await setImmediate()) {
    const rows = await tx.identity.findMany({
      where: { identityProviderId: idp.id, userId: { gt: after }, groups: { not: Json.Identity.groups.write([]) } },
      select: { userId: true, groups: true },
      orderBy: { userId: "asc" },
      take: BATCH_SIZE,
    });
    for (const { userId, groups } of rows) if (Json.Identity.groups.read(groups).some(isNamed)) ids.push(userId);
    if (rows.length < BATCH_SIZE) return ids;
    after = rows.at(-1)?.userId ?? "";
  }
}

/** An unknown member must not block the other changes, so it is skipped and listed on the Provisioning tab. */
async function noteSkipped({ tx, idp, note }: MembershipChange, ids: string[]): Promise<void> {
  const groups = await inChunks(ids, (chunk) =>
    tx.scimGroup.findMany({ where: { id: { in: chunk }, identityProviderId: idp.id } }),
  );
  const nested = new Set(groups.map(({ id }) => id));
  const unknown = ids.filter((id) => !nested.has(id));
  if (unknown.length > 0) note(`Skipped ${count(unknown.length, "unknown member")}: ${quoteAll(unknown, 10)}.`);
  if (groups.length > 0) {
    const names = quoteAll(
      groups.map(({ name }) => name),
      3,
    );
    note(`Skipped ${names}: nested groups give their members nothing, so push the users themselves.`);
  }
}

const MAX_NAMED = 100;

async function recordChange(
  { record }: MembershipChange,
  { name }: Row.ScimGroup,
  joined: Candidate[],
  leaving: Candidate[],
): Promise<void> {
  const [added, removed] = [joined, leaving].map((people) => people.map(({ username }) => username)) as [
    string[],
    string[],
  ];
  const listed = (names: string[]): object | null =>
    names.length > 0
      ? { members: names.slice(0, MAX_NAMED), ...(names.length > MAX_NAMED && { count: names.length }) }
      : null;
  const summary = [
    added.length > 0 && `Added ${quoteAll(added, 3)} to ${quote(name)}.`,
    removed.length > 0 && `Removed ${quoteAll(removed, 3)} from ${quote(name)}.`,
  ];
  await record("group.members", name, listed(removed), listed(added), summary.filter(Boolean).join(" "));
}

/** It goes by the rules under the lock, since a cached view may not have the latest save yet. */
export async function isMapped({ tx, accountId, idp }: MembershipChange, group: Row.ScimGroup): Promise<boolean> {
  return (await currentRules(tx, accountId)).idps.some(
    ({ id, policy }) => id === idp.id && rolesOfPushed(policy, group),
  );
}

/** `before` is the group before this request. Returns whether anything changed. */
export async function changeMembers(
  change: MembershipChange,
  group: Row.ScimGroup,
  before: Row.ScimGroup,
  operations: Operation[],
  extent: "some" | "whole" | "deleted",
): Promise<boolean> {
  const { tx, accountId, idp } = change;
  const { clear, add, remove } = await plan(operations, extent !== "some", await scimIdsOf(tx, idp.id));
  const emptied = clear && add.size === 0;
  const members = clear ? await memberIds(tx, group.id) : [];
  for (const userId of members) if (!add.delete(userId)) remove.add(userId);
  const names = clear || remove.size > 0 ? await namesOf(change, group, before) : new Set<string>();
  // Clients also send an empty list before they have pushed any members. That must not take the group from anyone.
  const forEveryone = extent === "deleted" || (emptied && members.length > 0);
  if (forEveryone) for (const id of await assertedMembers(change, names)) remove.add(id);
  await recordGroupRemoval(tx, idp, names, forEveryone ? "everyone" : [...remove]);
  const toAdd = await candidatesFor(tx, group, add);
  for (const { id } of toAdd) add.delete(id);
  await noteSkipped(change, [...add]);
  const joined = toAdd.filter(({ groupId }) => !groupId);
  const hasGroup = ({ groupId, groups }: Candidate): boolean =>
    groupId !== null || Json.Identity.groups.read(groups).some((name) => names.has(fold(name)));
  const leaving = await inChunks([...remove], async (ids) => (await candidatesFor(tx, group, ids)).filter(hasGroup));
  if (joined.length + leaving.length === 0) return false;

  const idsOf = (users: Candidate[]): string[] => users.map(({ id }) => id);
  const isLargeJoin = leaving.length === 0 && joined.length > CHUNK;
  // First, because a sign-in locks a user before their identity, and the opposite order could deadlock.
  if (isLargeJoin && !(await isMapped(change, group))) {
    // It changes no role, so the history's job need not go through every user afterwards.
    await dropCachedUsers(tx, accountId, idsOf(joined));
    await bringUpToDate(tx, accountId, idsOf(joined));
  } else await invalidateUsers(tx, accountId, idsOf([...joined, ...leaving]));
  await addMembers(tx, group.id, idsOf(joined));
  await inChunks(leaving, async (users) => {
    await tx.membership.deleteMany({ where: { groupId: group.id, userId: { in: idsOf(users) } } });
    for (const user of users) await removeAssertedGroup(change, names, user);
  });
  await recordChange(change, group, joined, leaving);
  return true;
}
