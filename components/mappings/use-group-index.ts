import { useMemo } from "react";
import { useValue } from "@/components/authentication/use-values";
import type { SeenGroup } from "@/lib/reports/seen-groups";
import { dnKey } from "@/lib/role-mapping/dn";
import { groupKey, mappingKey, rowMatcher } from "@/lib/role-mapping/policy";
import type { Mapping } from "@/lib/role-mapping/schemas";
import { lookAlikeFinder } from "@/lib/role-mapping/trace";

export interface GroupIndex {
  /** Null until the groups have loaded. For a wildcard it is an upper bound, since one person can be in several groups. */
  peopleIn(row: Omit<Mapping, "roles">): number | null;
  isTested(row: Omit<Mapping, "roles">): boolean;
  /** The name of the pushed group, where a row has its externalId. */
  nameOf(group: string): string | undefined;
  lookAlikeOf(group: string): string | undefined;
  /** The different distinguished names that LDAP format shortens to this group. */
  namesBehind(group: string): string[];
  isEmpty: boolean;
}

/** Returns a function that adds up the people of the groups which a row matches. Undefined means that it matches none. */
function counter(groups: SeenGroup[], ignoreCase: boolean): (row: Omit<Mapping, "roles">) => number | undefined {
  const totals = new Map<string, number | undefined>();
  const add = (key: string, people: number): unknown => totals.set(key, (totals.get(key) ?? 0) + people);
  const namesOf = ({ group, externalId }: SeenGroup): string[] => [group, externalId ?? group];
  for (const seen of groups)
    for (const key of new Set(namesOf(seen).map((group) => mappingKey({ group }, ignoreCase)))) add(key, seen.people);
  // Parsing every DN is slow, so it waits for the first row that needs it.
  let hasDns = false;
  const addDns = (): void => {
    hasDns = true;
    const whole = groups.flatMap((seen) => [
      ...[...new Set(namesOf(seen))].map((name) => ({ name, people: seen.people })),
      ...(seen.distinguishedNames ?? []),
    ]);
    for (const { name, people } of whole)
      if (name.includes("=")) add(mappingKey({ group: name, match: "dn" }, ignoreCase), people);
  };
  return (row) => {
    const key = mappingKey(row, ignoreCase);
    if (row.match === "dn" && !hasDns) addDns();
    if (row.match === "wildcard" && !totals.has(key)) {
      const matches = rowMatcher(row, ignoreCase);
      totals.set(key, undefined);
      for (const seen of groups) if (namesOf(seen).some(matches)) add(key, seen.people);
    }
    return totals.get(key);
  };
}

/** Looks up what is known of a row's group, from sign-ins, SCIM and the test sign-in. */
export function useGroupIndex(seen: SeenGroup[] | null, tested: SeenGroup[]): GroupIndex {
  const ignoreCase = useValue("groups.ignoreCase");
  return useMemo(() => {
    const keyOf = (group: string): string => groupKey(group, ignoreCase);
    const known = [...(seen ?? []), ...tested];
    const [names, dns] = [new Map<string, string>(), new Map<string, string[]>()];
    for (const { group, externalId, distinguishedNames } of known) {
      if (externalId && keyOf(externalId) !== keyOf(group)) names.set(keyOf(externalId), group);
      if (distinguishedNames)
        dns.set(keyOf(group), [...(dns.get(keyOf(group)) ?? []), ...distinguishedNames.map(({ name }) => name)]);
    }
    const [countSeen, countTested] = [counter(seen ?? [], ignoreCase), counter(tested, ignoreCase)];
    return {
      peopleIn: (row) => seen && (countSeen(row) ?? 0),
      isTested: (row) => countTested(row) !== undefined,
      nameOf: (group) => names.get(keyOf(group)),
      lookAlikeOf: lookAlikeFinder(
        known.map(({ group }) => group),
        ignoreCase,
      ),
      namesBehind: (group) => [...new Map(dns.get(keyOf(group))?.map((name) => [dnKey(name), name])).values()],
      isEmpty: !seen?.length,
    };
  }, [seen, tested, ignoreCase]);
}
