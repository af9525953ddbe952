import type { Actor } from "@/lib/accounts/actor";
import { accountView } from "@/lib/accounts/view";
import { applicationsOf } from "@/lib/applications/application";
import { rolesOf } from "@/lib/users/describe";
import { scanUsers } from "@/lib/users/scan";
import { allRoles, type Role } from "./roles";

/** A role with all that would go with it. */
export interface RoleUsage extends Role {
  holders: number;
  groups: string[];
  isDefault: boolean;
  applications: string[];
}

export async function roleUsage(actor: Actor): Promise<RoleUsage[]> {
  const roles = await allRoles(actor);
  const account = await accountView(actor.accountId);
  const { saml, policy } = account;
  const holders = new Map<string, number>();
  await scanUsers(actor.accountId, ({ provider, person }) => {
    for (const { name } of rolesOf(provider, person, policy)) holders.set(name, (holders.get(name) ?? 0) + 1);
  });
  return roles.map((role) => ({
    ...role,
    holders: holders.get(role.name) ?? 0,
    groups: saml?.mappings.filter((mapping) => mapping.roles.includes(role.name)).map(({ group }) => group) ?? [],
    isDefault: policy.defaultRoles.includes(role.name),
    applications: applicationsOf(account)
      .filter((application) => application.roles.includes(role.name))
      .map(({ name }) => name),
  }));
}
