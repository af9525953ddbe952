// The roles that a sign-in at one IdP would give. Sign-ins and their simulations use this; what holds now is the access
// decision's to say.

import { roleInputsAt } from "@/lib/accounts/access/decide";
import { factsOf } from "@/lib/accounts/access/facts";
import type { Tx } from "@/lib/database/client";
import type { SamlUser } from "@/lib/directory/identity/records";
import type { Policy } from "@/lib/role-mapping/policy";
import type { RoleInputs } from "@/lib/role-mapping/resolve";
import { defaultsToCopy, resolveRoles } from "@/lib/role-mapping/resolve";
import type { EffectiveRole } from "@/lib/role-mapping/schemas";

/** For up to 500 users of one account, who need not be stored as they are given. The result is in the same order. */
export async function loadRoleInputs(client: Tx, users: SamlUser[]): Promise<RoleInputs[]> {
  const facts = await factsOf(
    client,
    users.map((user) => ({ ...user, identities: [user.identity] })),
  );
  return facts.map((each) => roleInputsAt(each, each.identities[0]));
}

export async function roleInputsOf(client: Tx, user: SamlUser): Promise<RoleInputs> {
  return (await loadRoleInputs(client, [user]))[0] as RoleInputs;
}

export function rolesAfterSignIn(inputs: RoleInputs, policy: Policy, defaultsCopied: boolean): EffectiveRole[] {
  const copiedDefaults = defaultsCopied ? inputs.copiedDefaults : defaultsToCopy(inputs, policy);
  return resolveRoles({ ...inputs, copiedDefaults }, policy).roles;
}
