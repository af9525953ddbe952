// For the screens that explain how values become roles.

import { firstRdnValue } from "./dn";
import { type GroupFormat, groupOfDn, groupReader, patternError } from "./groups";
import type { Policy } from "./policy";
import { groupKey } from "./policy";

export interface Step {
  key: number;
  value: string;
  /** Null for a value that yields no group. */
  group: string | null;
  /** Its whole name, where LDAP format has shortened it. */
  dn?: string;
  /** Undefined for a group without a mapping. */
  roles: string[] | undefined;
}

/** Mapped groups come first. A pattern that is still being typed yields no group. */
export function traceValues(values: string[], reading: GroupFormat, policy: Policy): Step[] {
  const usable = reading.format !== "regex" || (reading.pattern && !patternError(reading.pattern));
  const split = usable ? groupReader({ ...reading, ldap: false }) : (): string[] => [];
  const stepOf = (part: string): Omit<Step, "key" | "value"> => {
    const dn = reading.ldap && isDn(part) ? part : undefined;
    const group = (dn === undefined ? part : groupOfDn(dn)) || null;
    const matched =
      group === null ? [] : [policy.rolesOf(group), dn && policy.rolesOfDn(dn)].filter((roles) => Array.isArray(roles));
    return { group, dn, roles: matched.length > 0 ? [...new Set(matched.flat())] : undefined };
  };
  return values
    .flatMap((value) => {
      const parts = [...new Set(split(value))];
      return (parts.length > 0 ? parts : [""]).map((part) => ({ value: value.trim(), ...stepOf(part) }));
    })
    .map((step, key) => ({ ...step, key }))
    .sort((a, b) => Number(Boolean(b.roles)) - Number(Boolean(a.roles)));
}

const MARKED_WORD = "_[a-zA-Z]+_";
const isDn = (text: string): boolean => firstRdnValue(text.trim()) !== null;

/** Suggests the group format that fits these values. */
export function suggestGroupFormat(values: string[]): Partial<GroupFormat> & Pick<GroupFormat, "format" | "ldap"> {
  const [value, ...others] = values.map((each) => each.trim()).filter(Boolean);
  if (value === undefined) return { format: "multiple", ldap: false };
  if (others.length > 0) return { format: "multiple", ldap: [value, ...others].every(isDn) };

  // A comma is no sign of a list, since it is common in a group's name, as in "Sales, EMEA".
  const delimiter = [";", "|"].find((mark) => value.includes(mark) && !(isDn(value) && !value.split(mark).every(isDn)));
  if (delimiter) return { format: "delimited", delimiter, ldap: value.split(delimiter).every(isDn) };
  if (!isDn(value) && /\s/.test(value) && new RegExp(MARKED_WORD).test(value))
    return { format: "regex", pattern: MARKED_WORD, ldap: false };
  // One value is no proof of a singular attribute: the next person may have several.
  return { format: "multiple", ldap: isDn(value) };
}

/**
 * Returns a function that finds the known group which differs from a given one only by invisible characters or spaces.
 */
export function lookAlikeFinder(known: string[], ignoreCase: boolean): (group: string) => string | undefined {
  const appearanceOf = (group: string): string =>
    groupKey(group, ignoreCase)
      .replace(/\p{Cf}/gu, "")
      .replace(/\s+/g, " ");
  const exact = new Set(known.map((group) => groupKey(group, ignoreCase)));
  const byLook = new Map(known.map((group) => [appearanceOf(group), group]));
  return (group) => (exact.has(groupKey(group, ignoreCase)) ? undefined : byLook.get(appearanceOf(group)));
}
