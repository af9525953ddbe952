import { z } from "zod";
import type { Actor } from "@/lib/accounts/actor";
import { applicationsOf } from "@/lib/accounts/registered-applications";
import { accountView } from "@/lib/accounts/view";
import { decisionLookup } from "@/lib/directory/roles/indexed-decisions";
import { membershipIndex } from "@/lib/directory/roles/membership-index";
import { allRoles, roleSchema } from "@/lib/directory/roles/roles";
import { requireFound } from "@/lib/platform/api-error";
import { fold } from "@/lib/platform/text";
import type { Mapping } from "@/lib/role-mapping/schemas";

/** A role with everything that uses it. */
export const roleUsageSchema = roleSchema.extend({
  holders: z.number(),
  /** Those of the holders who cannot sign in, so that the role gives them nothing for now. */
  lockedOutHolders: z.number(),
  groups: z.array(z.string()),
  isDefault: z.boolean(),
  applications: z.array(z.string()),
});
export type RoleUsage = z.infer<typeof roleUsageSchema>;

/** `q` searches the names and descriptions. */
export async function roleUsage(actor: Actor, q = ""): Promise<RoleUsage[]> {
  const roles = (await allRoles(actor)).filter(({ name, description }) =>
    fold(`${name} ${description}`).includes(fold(q.trim())),
  );
  const account = await accountView(actor.accountId);
  const mappings = account.idps.flatMap(({ saml }) => saml?.mappings ?? []);
  const [holders, lockedOut] = [new Map<string, number>(), new Map<string, number>()];
  const index = await membershipIndex(actor.accountId);
  const decisionOf = decisionLookup(index, account);
  for (const user of index.users.values()) {
    const { roleNames, allowed } = decisionOf(user);
    for (const name of roleNames) {
      holders.set(name, (holders.get(name) ?? 0) + 1);
      if (!allowed) lockedOut.set(name, (lockedOut.get(name) ?? 0) + 1);
    }
  }
  return roles.map((role) => ({
    ...role,
    holders: holders.get(role.name) ?? 0,
    lockedOutHolders: lockedOut.get(role.name) ?? 0,
    groups: [...new Set(mappings.filter((mapping) => mapping.roles.includes(role.name)).map(({ group }) => group))],
    isDefault: account.idps.some(({ policy }) => policy.defaultRoles.includes(role.name)),
    applications: applicationsOf(account)
      .filter((application) => application.roles.includes(role.name))
      .map(({ name }) => name),
  }));
}

export interface RoleDetails extends RoleUsage {
  /** The applications that allow it. */
  allowedBy: { id: string; name: string }[];
  /** For each IdP that gives it: the mappings that do, and whether the Default Permissions do. */
  sources: { slug: string; name: string; mappings: Mapping[]; isDefault: boolean }[];
}

export async function roleDetails(actor: Actor, id: string): Promise<RoleDetails> {
  const role = requireFound(
    (await roleUsage(actor)).find((each) => each.id === id),
    "role",
  );
  const account = await accountView(actor.accountId);
  const hasRole = ({ roles }: { roles: string[] }): boolean => roles.includes(role.name);
  return {
    ...role,
    allowedBy: applicationsOf(account)
      .filter(hasRole)
      .map(({ id, name }) => ({ id, name })),
    sources: account.idps
      .map(({ slug, name, saml, policy }) => ({
        slug,
        name,
        mappings: saml?.mappings.filter(hasRole) ?? [],
        isDefault: policy.defaultRoles.includes(role.name),
      }))
      .filter(({ mappings, isDefault }) => isDefault || mappings.length > 0),
  };
}
