import { namesOfHeldGroups } from "./groups";
import type { Policy } from "./policy";
import { rolesOfPushed } from "./policy";
import type { AssignedRole, EffectiveRole, PushedGroup, Reason } from "./schemas";

export interface RoleInputs {
  /** From their last assertion. */
  groups: readonly string[];
  /** The whole names of those groups, where they came in LDAP format. */
  distinguishedNames?: readonly string[];
  pushedGroups?: readonly PushedGroup[];
  manualRoles: readonly AssignedRole[];
  /** Assigned roles that do not count until an administrator confirms them. */
  heldRoles?: readonly string[];
  copiedDefaults: readonly string[];
  /** The roles of the enabled local user who has this username and shares roles, if there is one. */
  localUserRoles: readonly AssignedRole[] | null;
}

export interface Resolution {
  /** Which rule applied: mapped groups, else the same-named local user, else the Default Permissions. */
  rule: "group" | "local-user" | "default";
  roles: EffectiveRole[];
}

/** The one place that decides a SAML user's roles. */
export function resolveRoles(person: RoleInputs, policy: Policy): Resolution {
  const held = new Map<string, Reason[]>();
  const grant = (roles: readonly string[], reason: Reason, matched?: string): void => {
    for (const name of roles) {
      const pattern = matched === undefined ? undefined : policy.patternOf(matched, name);
      const own = pattern === undefined ? reason : { ...reason, pattern };
      held.get(name)?.push(own) ?? held.set(name, [own]);
    }
  };

  let rule: Resolution["rule"] = person.localUserRoles && policy.shareLocalRoles ? "local-user" : "default";
  for (const group of person.groups) {
    const roles = policy.rolesOf(group);
    if (!roles) continue;
    rule = "group";
    const groupName = policy.nameOf(group);
    grant(roles, { source: "group", group, ...(groupName && { groupName }) }, group);
  }
  for (const dn of policy.hasDnRows ? namesOfHeldGroups(person.distinguishedNames ?? [], person.groups) : []) {
    const roles = policy.rolesOfDn(dn);
    if (!roles) continue;
    rule = "group";
    grant(roles, { source: "group", group: dn });
  }
  for (const group of person.pushedGroups ?? []) {
    const roles = rolesOfPushed(policy, group);
    if (!roles) continue;
    rule = "group";
    grant(roles, { source: "group", group: group.name, via: "scim" }, group.name);
  }
  for (const { name, expiresAt } of rule === "local-user" ? (person.localUserRoles ?? []) : [])
    grant([name], { source: "local-user", ...(expiresAt && { expiresAt }) });
  if (policy.defaultRolesFor === "everyone") grant(policy.defaultRoles, { source: "default" });
  else if (rule === "default") grant(person.copiedDefaults, { source: "default" });
  for (const { name, ...assignment } of person.manualRoles) grant([name], { source: "manual", ...assignment });

  const roles = [...held].map(([name, reasons]) => ({ name, reasons }));
  return { rule, roles: roles.sort((a, b) => (a.name < b.name ? -1 : 1)) };
}

/** The Default Permissions that a sign-in copies to someone who has not had them copied yet. */
export function defaultsToCopy(person: RoleInputs, policy: Policy): string[] {
  const applies = policy.defaultRolesFor === "unmapped" && resolveRoles(person, policy).rule === "default";
  return applies ? policy.defaultRoles : [];
}
