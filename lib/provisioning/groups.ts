import { setImmediate } from "node:timers/promises";
import { invalidateAccount, invalidateUsers } from "@/lib/accounts/change";
import { trackUsers } from "@/lib/accounts/history/track";
import type { IdpRef } from "@/lib/accounts/identity-provider";
import { difference } from "@/lib/activity/difference";
import type { Row } from "@/lib/database/client";
import { db } from "@/lib/database/client";
import { newId } from "@/lib/platform/ids";
import { fold, normalized, quote } from "@/lib/platform/text";
import { GROUP, type Resource, URN } from "@/lib/provisioning/scim/attributes";
import { scimError } from "@/lib/provisioning/scim/error";
import { requiredValues, termsOf, toTest } from "@/lib/provisioning/scim/filter";
import { type Operation, patched } from "@/lib/provisioning/scim/patch";
import { BATCH_SIZE, pageOfMatches } from "@/lib/provisioning/scim/query";
import type { Filter } from "@/lib/provisioning/scim/syntax";
import { type MembershipChange, metaOf, type ResourceType, type ScimChange, scimUrl } from "./change";
import { changeMembers, groupsNamed, isAboutMembers, isMapped, memberIds } from "./members";
import { membersAfter } from "./queries";
import { scimIdsOf } from "./scim-ids";

type Group = Row.ScimGroup;

/** Both are indexed, and PostgreSQL limits the size of an index entry. */
const MAX_NAME = 512;

const attributesOf = ({ name, externalId }: Group): Resource => ({
  externalId: externalId ?? undefined,
  displayName: name || undefined,
});

function toResource(group: Group, members: object[]): Resource {
  return {
    schemas: [URN.group],
    id: group.id,
    ...attributesOf(group),
    members,
    meta: metaOf("Group", group.id, group.createdAt, group.updatedAt),
  };
}

async function membersOf({ id, identityProviderId }: Group): Promise<object[]> {
  const { toScimId } = await scimIdsOf(db(), identityProviderId);
  const members: object[] = [];
  for (let after = "", more = true; more; ) {
    const rows = await membersAfter(id, after, BATCH_SIZE);
    for (const { id: userId, username: display } of rows) {
      const value = toScimId(userId);
      members.push({ value, display, $ref: scimUrl(`/Users/${value}`) });
    }
    [after, more] = [rows.at(-1)?.id ?? "", rows.length === BATCH_SIZE];
    await setImmediate();
  }
  return members;
}

function candidates(idp: IdpRef, filter: Filter | null): (afterId: string) => Promise<Group[]> {
  const ids = requiredValues(filter, "id");
  const names = requiredValues(filter, "displayname") ?? requiredValues(filter, "externalid");
  if (!ids && names) return () => groupsNamed(db(), idp, names);
  return (afterId) =>
    db().scimGroup.findMany({
      where: { identityProviderId: idp.id, id: { gt: afterId, in: ids ?? undefined } },
      orderBy: { id: "asc" },
      take: BATCH_SIZE,
    });
}

/** Returns a function that filters groups. It loads only the members whom the filter names. */
function matching(idp: IdpRef, filter: Filter): (groups: Group[]) => Promise<Group[]> {
  const test = toTest(filter, GROUP);
  const namedIds = termsOf(filter).flatMap((term) => {
    const ids = term.path.steps[0] === "members" ? requiredValues(term, "members") : [];
    if (!ids) throw scimError("invalidFilter", 'Members can be found by their id alone: members[value eq "ID"].');
    return ids;
  });
  return async (groups) => {
    const { toUserId, toScimId } = await scimIdsOf(db(), idp.id);
    const where = { userId: { in: namedIds.map(toUserId) }, groupId: { in: groups.map(({ id }) => id) } };
    const rows = namedIds.length > 0 ? await db().membership.findMany({ where }) : [];
    const members = ({ id }: Group): object[] =>
      rows.filter(({ groupId }) => groupId === id).map(({ userId }) => ({ value: toScimId(userId) }));
    return groups.filter((group) => test(toResource(group, members(group))));
  };
}

/** Applies the operations to the name and externalId. Mappings match either, so both must be unique among groups. */
async function withAttributes(
  { tx, idp }: ScimChange,
  old: Group,
  operations: Operation[],
  isPut: boolean,
): Promise<Group> {
  const own = operations.filter((operation) => !isAboutMembers(operation));
  const given = patched(isPut ? { externalId: old.externalId ?? undefined } : attributesOf(old), GROUP, own) as Record<
    string,
    string
  >;
  const [name, externalId] = [normalized(given.displayName ?? ""), given.externalId ?? null];
  if (name === old.name && externalId === old.externalId && name) return old;
  if (!name || Math.max(name.length, externalId?.length ?? 0) > MAX_NAME) {
    throw scimError("invalidValue", `A group needs a displayName. It and externalId may have ${MAX_NAME} characters.`);
  }
  const holder = (await groupsNamed(tx, idp, [name, externalId ?? name])).find(({ id }) => id !== old.id);
  if (holder) {
    throw scimError(
      "uniqueness",
      `The group ${quote(holder.name)} (id ${holder.id}) already has this displayName or externalId. Roles go by those, so rename one of the two at the IdP.`,
    );
  }
  return { ...old, name, nameKey: fold(name), externalId, externalKey: externalId && fold(externalId) };
}

async function create(change: ScimChange, operations: Operation[]): Promise<Group> {
  const { tx, accountId, idp } = change;
  const now = new Date();
  const blank = {
    id: newId(),
    identityProviderId: idp.id,
    name: "",
    nameKey: "",
    externalId: null,
    externalKey: null,
    formerName: null,
    formerExternalId: null,
    createdAt: now,
    updatedAt: now,
  };
  const group = await withAttributes(change, blank, operations, true);
  await tx.scimGroup.create({ data: group });
  // Users' assertions may already contain this externalId, so a mapped group can change anyone's roles.
  const concernsAnyone = group.externalId !== null && (await isMapped(change, group));
  await (concernsAnyone ? invalidateAccount(tx, accountId) : invalidateUsers(tx, accountId, []));
  await change.record("group.create", group.name, null, attributesOf(group), `Created the group ${quote(group.name)}.`);
  await changeMembers(change, group, group, operations.filter(isAboutMembers), "some");
  return group;
}

async function update(change: ScimChange, old: Group, operations: Operation[], isPut: boolean): Promise<Group> {
  const { tx, accountId, policy } = change;
  const group = await withAttributes(change, old, operations, isPut);
  if (group !== old) {
    // After several renames, the name to remember is the one that a mapping still uses.
    if (group.name !== old.name && (policy.hasRow(old.name) || !old.formerName)) group.formerName = old.name;
    if (
      old.externalId &&
      group.externalId !== old.externalId &&
      (policy.hasRow(old.externalId) || !old.formerExternalId)
    )
      group.formerExternalId = old.externalId;
    await invalidateAccount(tx, accountId);
    await trackUsers(tx, accountId, await memberIds(tx, old.id));
    const { before, after } = difference(attributesOf(old), attributesOf(group));
    const summary =
      group.name === old.name
        ? `Changed externalId of ${quote(old.name)}.`
        : `Renamed the group ${quote(old.name)} to ${quote(group.name)}.`;
    await change.record("group.update", group.name, before, after, summary);
  }
  // Some clients rename a group by a PUT without members, so such a PUT keeps the members.
  const members = operations.filter(isAboutMembers);
  const extent = isPut && members.length > 0 ? "whole" : "some";
  if (!(await changeMembers(change, group, old, members, extent)) && group === old) return old;
  // Writing the id, even unchanged, would make SQLite check every member's foreign key.
  const { id, ...fields } = group;
  return tx.scimGroup.update({ where: { id }, data: { ...fields, updatedAt: new Date() } });
}

export async function deleteGroup(change: MembershipChange, group: Group): Promise<void> {
  await changeMembers(change, group, group, [], "deleted");
  await change.tx.scimGroup.delete({ where: { id: group.id } });
  await invalidateAccount(change.tx, change.accountId);
  await change.record("group.delete", group.name, attributesOf(group), null, `Deleted the group ${quote(group.name)}.`);
}

export const GROUPS: ResourceType<Group> = {
  find: (client, idp, id) => client.scimGroup.findFirst({ where: { id, identityProviderId: idp.id } }),
  search: ({ idp }, search) =>
    pageOfMatches(
      search,
      candidates(idp, search.filter),
      search.filter ? matching(idp, search.filter) : async (groups) => groups,
    ),
  async show(_, groups, { wants }) {
    const resources: Resource[] = [];
    for (const group of groups) resources.push(toResource(group, wants("members") ? await membersOf(group) : []));
    return resources;
  },
  create,
  update,
  remove: deleteGroup,
};
