// The pushed groups, as an administrator sees and deletes them.

import { z } from "zod";
import { type Actor, requireAdmin, requireReader } from "@/lib/accounts/actor";
import { changeAccount } from "@/lib/accounts/change";
import { accountView, idpWithId, viewFor } from "@/lib/accounts/view";
import { db, type Row, type Tx } from "@/lib/database/client";
import { inChunks } from "@/lib/database/sql";
import { findUsers } from "@/lib/directory/identity/records";
import { describeUsers, type User } from "@/lib/directory/users/describe";
import { requireFound } from "@/lib/platform/api-error";
import type { ListQuery } from "@/lib/platform/paging";
import { type Page, pageInMemory, toPage } from "@/lib/platform/paging";
import { fold, searchable } from "@/lib/platform/text";
import { rolesOfPushed } from "@/lib/role-mapping/policy";
import { deleteGroup } from "./groups";

export const pushedGroupSummarySchema = z.object({
  id: z.string(),
  name: z.string(),
  externalId: z.string().nullable(),
  memberCount: z.number(),
  /** The roles that its mappings give. */
  roles: z.array(z.string()),
  updatedAt: z.string(),
});
export type PushedGroupSummary = z.infer<typeof pushedGroupSummarySchema>;

async function summarize(accountId: string, groups: Row.ScimGroup[]): Promise<PushedGroupSummary[]> {
  const account = await accountView(accountId);
  const counted = await inChunks(
    groups.map(({ id }) => id),
    async (ids) => await db().membership.groupBy({ by: ["groupId"], where: { groupId: { in: ids } }, _count: true }),
  );
  const counts = new Map(counted.map(({ groupId, _count }) => [groupId, _count]));
  return groups.map(({ id, name, externalId, updatedAt, identityProviderId }) => ({
    id,
    name,
    externalId,
    memberCount: counts.get(id) ?? 0,
    roles: rolesOfPushed(idpWithId(account, identityProviderId).policy, { name, externalId }) ?? [],
    updatedAt: updatedAt.toISOString(),
  }));
}

async function groupRow(client: Tx, { accountId }: Actor, id: string): Promise<Row.ScimGroup> {
  return requireFound(
    await client.scimGroup.findFirst({ where: { id, identityProvider: { accountId } } }),
    "pushed group",
  );
}

export async function listPushedGroups(actor: Actor, query: ListQuery): Promise<Page<PushedGroupSummary>> {
  requireReader(actor);
  const q = fold(query.q);
  const all = await db().scimGroup.findMany({ where: { identityProviderId: (await viewFor(actor)).idp.id } });
  const matching = all.filter(({ nameKey, externalKey }) => nameKey.includes(q) || externalKey?.includes(q));
  const { items, next } = pageInMemory(matching, query, ({ nameKey }) => nameKey);
  return { items: await summarize(actor.accountId, items), next };
}

export async function getPushedGroup(actor: Actor, id: string): Promise<PushedGroupSummary> {
  requireReader(actor);
  const [group] = await summarize(actor.accountId, [await groupRow(db(), actor, id)]);
  return group as PushedGroupSummary;
}

export async function listMembers(actor: Actor, id: string, query: ListQuery): Promise<Page<User>> {
  requireReader(actor);
  await groupRow(db(), actor, id);
  const { q, limit, cursor = "" } = query;
  const rows = await findUsers(db(), {
    where: {
      accountId: actor.accountId,
      id: { gt: cursor },
      search: { contains: searchable(q) },
      memberships: { some: { groupId: id } },
    },
    orderBy: { id: "asc" },
    take: limit + 1,
  });
  const { items, next } = toPage(rows, limit, (user) => user.id);
  return { items: await describeUsers(await accountView(actor.accountId), items), next };
}

export async function deletePushedGroup(actor: Actor, id: string): Promise<void> {
  requireAdmin(actor);
  const { accountId } = actor;
  await changeAccount(actor, async ({ tx, record }) => {
    const group = await groupRow(tx, actor, id);
    await deleteGroup(
      { tx, accountId, idp: { id: group.identityProviderId, accountId }, record, note: () => {} },
      group,
    );
  });
}
