import type { Actor } from "@/lib/accounts/actor";
import { accountView } from "@/lib/accounts/view";
import { applicationsOf } from "@/lib/applications/application";
import { census } from "@/lib/users/census";
import { outcomesUnder } from "@/lib/users/census-roles";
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
  const everyone = await census(actor.accountId);
  const outcomeOf = outcomesUnder(everyone, policy);
  for (const member of everyone.members.values()) {
    for (const name of outcomeOf(member).roles) holders.set(name, (holders.get(name) ?? 0) + 1);
  }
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
