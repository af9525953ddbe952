// The mappings and Default Permissions, indexed for fast look-up.

import { fold } from "@/lib/platform/text";
import { dnKey } from "./dn";
import type { Mapping, PushedGroup } from "./schemas";
import { wildcardMatcher } from "./wildcard";

export const MATCH_KINDS = ["wildcard", "dn"] as const;

export interface RoleRules {
  groups: { ignoreCase: boolean };
  mappings: Mapping[];
  defaultRoles: string[];
  defaultRolesFor: "unmapped" | "everyone";
}

export interface Policy extends Pick<RoleRules, "defaultRoles" | "defaultRolesFor"> {
  /** Undefined when the group has no mapping; a mapping may give no roles. */
  rolesOf(group: string): string[] | undefined;
  /** The same for a whole distinguished name that LDAP format has shortened. Only DN rows can match it. */
  rolesOfDn(dn: string): string[] | undefined;
  hasDnRows: boolean;
  /** Whether a user may get the roles of the local user of the same name. */
  shareLocalRoles: boolean;
  /** The wildcard pattern through which the group gives this role, if it needs one. */
  patternOf(group: string, role: string): string | undefined;
  /** Whether a mapping matches this name or ID. Unlike `rolesOf`, it does not follow a pushed group's externalId. */
  hasRow(group: string): boolean;
  /** The name of the pushed group that has this externalId. */
  nameOf(group: string): string | undefined;
  /** The label of this group's exact row. */
  labelOf(group: string): string | undefined;
  /** The mapped group that differs from this unmapped one only in letter case. */
  caseVariantOf(group: string): string | undefined;
}

export function groupKey(group: string, ignoreCase: boolean): string {
  return ignoreCase ? fold(group) : group;
}

/** Equal for two rows that match the same groups in the same way. */
export function mappingKey({ group, match }: Omit<Mapping, "roles">, ignoreCase: boolean): string {
  return `${match ?? ""} ${(match === "dn" && dnKey(group)) || groupKey(group, ignoreCase)}`;
}

/** Returns a test for whether one row matches a group. */
export function rowMatcher({ group, match }: Omit<Mapping, "roles">, ignoreCase: boolean): (group: string) => boolean {
  const key = match === "dn" ? dnKey(group) : groupKey(group, ignoreCase);
  if (key === null) return () => false;
  if (match === "dn") return (other) => dnKey(other) === key;
  const matches = match === "wildcard" ? wildcardMatcher(key) : (other: string): boolean => other === key;
  return (other) => matches(groupKey(other, ignoreCase));
}

const union = (a: string[] | undefined, b: string[] | undefined): string[] | undefined =>
  a && b ? [...new Set([...a, ...b])] : (a ?? b);

/** A mapping matches a pushed group by its name or its externalId. */
export function rolesOfPushed(policy: Policy, { name, externalId }: PushedGroup): string[] | undefined {
  return union(policy.rolesOf(name), externalId === null ? undefined : policy.rolesOf(externalId));
}

/** In characters. */
const MAX_REMEMBERED = 2_000_000;

/** Remembers results, because the same groups come at sign-in after sign-in. */
function remembering<T>(compute: (group: string) => T): (group: string) => T {
  const known = new Map<string, T>();
  let size = 0;
  return (group) => {
    if (known.has(group)) return known.get(group) as T;
    size += group.length + 32;
    if (size > MAX_REMEMBERED) {
      known.clear();
      size = 0;
    }
    const result = compute(group);
    known.set(group, result);
    return result;
  };
}

export function toPolicy(rules: RoleRules | null, pushedGroups: readonly PushedGroup[] = []): Policy {
  const ignoreCase = rules?.groups.ignoreCase ?? false;
  const keyOf = (group: string): string => groupKey(group, ignoreCase);
  const [exact, byDn, folded] = [
    new Map<string, string[]>(),
    new Map<string | null, string[]>(),
    new Map<string, string>(),
  ];
  const wildcards: (Mapping & { matches(key: string): boolean })[] = [];
  const labels = new Map<string, string>();
  for (const { group, roles, match, label } of rules?.mappings ?? []) {
    if (match === "wildcard") wildcards.push({ group, roles, matches: wildcardMatcher(keyOf(group)) });
    else if (match === "dn") byDn.set(dnKey(group), union(byDn.get(dnKey(group)), roles) ?? []);
    else {
      folded.set(fold(group), group);
      if (label) labels.set(keyOf(group), label);
      exact.set(keyOf(group), union(exact.get(keyOf(group)), roles) ?? []);
    }
  }
  byDn.delete(null);
  const names = new Map<string, string>();
  for (const { name, externalId } of pushedGroups)
    if (externalId !== null && externalId !== name) names.set(keyOf(externalId), name);

  const rolesOfDn = byDn.size > 0 ? remembering((dn) => byDn.get(dnKey(dn))) : (): undefined => undefined;
  const wildcardRows = remembering((group) => {
    const key = keyOf(group);
    return wildcards.filter(({ matches }) => matches(key));
  });
  const withoutWildcards = (group: string): string[] | undefined => union(exact.get(keyOf(group)), rolesOfDn(group));
  const ownRoles =
    wildcards.length > 0
      ? remembering((group) =>
          wildcardRows(group).reduce((all, { roles }) => union(all, roles), withoutWildcards(group)),
        )
      : withoutWildcards;
  // An asserted ID also matches the mapping for its group's name. The reverse is not allowed: mapping by ID is how an
  // administrator stops a group from getting roles through its name.
  const rolesOf = (group: string): string[] | undefined => {
    const name = names.get(keyOf(group));
    return union(ownRoles(group), name === undefined ? undefined : ownRoles(name));
  };
  const patternOf = (group: string, role: string): string | undefined => {
    if (wildcards.length === 0) return undefined;
    const known = [group, names.get(keyOf(group)) ?? group];
    if (known.some((each) => withoutWildcards(each)?.includes(role))) return undefined;
    return known.flatMap(wildcardRows).find(({ roles }) => roles.includes(role))?.group;
  };
  return {
    rolesOf,
    rolesOfDn,
    patternOf,
    hasDnRows: byDn.size > 0,
    shareLocalRoles: true,
    hasRow: (group) => ownRoles(group) !== undefined,
    nameOf: (group) => names.get(keyOf(group)),
    labelOf: (group) => labels.get(keyOf(group)),
    caseVariantOf: (group) => (ignoreCase || rolesOf(group) ? undefined : folded.get(fold(group))),
    defaultRoles: rules?.defaultRoles ?? [],
    defaultRolesFor: rules?.defaultRolesFor ?? "unmapped",
  };
}
