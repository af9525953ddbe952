import { z } from "zod";
import type { Actor } from "@/lib/accounts/actor";
import { requireReader } from "@/lib/accounts/actor";
import { viewFor } from "@/lib/accounts/view";
import { rolesByPosition } from "@/lib/directory/roles/indexed-decisions";
import { identityAt, membershipIndex, pushedGroupsOf } from "@/lib/directory/roles/membership-index";
import { groupOfDn } from "@/lib/role-mapping/groups";
import { MATCH_KINDS, toPolicy } from "@/lib/role-mapping/policy";
import { groupNameSchema } from "@/lib/saml/settings";

export const seenGroupSchema = z.object({
  group: z.string(),
  people: z.number(),
  /** Present only for a pushed group. It is null if that group has no externalId. */
  externalId: z.string().nullable().optional(),
  /** The whole names that LDAP format has shortened to this group. */
  distinguishedNames: z.array(z.object({ name: z.string(), people: z.number() })).optional(),
});
export type SeenGroup = z.infer<typeof seenGroupSchema>;

const MAX_GROUPS = 50_000;

/** The groups that people carried at their last sign-in and those that SCIM pushed, the commonest first. */
export async function seenGroups(actor: Actor): Promise<SeenGroup[]> {
  requireReader(actor);
  const { idp } = await viewFor(actor);
  const index = await membershipIndex(actor.accountId);
  const { groups } = index;
  const pushed = new Map<string, SeenGroup & { last?: string }>();
  for (const { id, name, externalId } of pushedGroupsOf(index, idp)) {
    const entry = { group: name, people: 0, externalId };
    for (const key of [id, name, externalId ?? name]) pushed.set(key, entry);
  }
  const entries = groups.map(
    ({ key, kind }): SeenGroup & { last?: string } => (kind !== "dn" && pushed.get(key)) || { group: key, people: 0 },
  );
  for (const user of index.users.values()) {
    const { id } = user;
    for (const place of identityAt(user, idp)?.groups ?? []) {
      const entry = entries[place];
      // A user who has the group both by assertion and by SCIM is counted once.
      if (entry && entry.last !== id) Object.assign(entry, { people: entry.people + 1, last: id });
    }
  }
  const carried = (dn: boolean): typeof entries =>
    entries.filter(({ people }, place) => people > 0 && (groups[place]?.kind === "dn") === dn);
  const byName = new Map(carried(false).map((entry) => [entry.group, entry]));
  for (const { group: name, people } of carried(true)) {
    const entry = pushed.get(groupOfDn(name)) ?? byName.get(groupOfDn(name));
    if (entry) entry.distinguishedNames = [...(entry.distinguishedNames ?? []), { name, people }];
  }
  return [...new Set([...carried(false), ...pushed.values()])]
    .sort((a, b) => b.people - a.people)
    .slice(0, MAX_GROUPS)
    .map(({ last: _, ...seen }) => seen);
}

export const matchQuerySchema = z.object({
  group: groupNameSchema,
  match: z.enum(MATCH_KINDS).optional(),
  ignoreCase: z.stringbool().default(false),
});

/** How many people one row would match. Someone who is in several of its groups counts once. */
export async function countMatches(
  actor: Actor,
  { ignoreCase, ...row }: z.infer<typeof matchQuerySchema>,
): Promise<{ people: number }> {
  requireReader(actor);
  const { idp } = await viewFor(actor);
  const index = await membershipIndex(actor.accountId);
  const policy = toPolicy(
    { mappings: [{ ...row, roles: [] }], groups: { ignoreCase }, defaultRoles: [], defaultRolesFor: "unmapped" },
    pushedGroupsOf(index, idp),
  );
  const matched = rolesByPosition(index, policy);
  let people = 0;
  for (const user of index.users.values())
    if (identityAt(user, idp)?.groups.some((position) => matched[position])) people++;
  return { people };
}
