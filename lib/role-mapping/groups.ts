import { RE2JS } from "re2js";
import { normalized } from "@/lib/platform/text";
import { firstRdnValue } from "./dn";

export const GROUP_FORMATS = ["singular", "multiple", "delimited", "regex"] as const;

export interface GroupFormat {
  format: (typeof GROUP_FORMATS)[number];
  delimiter: string;
  pattern: string | null;
  ldap: boolean;
}

/** Returns why RE2 refuses the pattern, or null if it is valid. */
export function patternError(pattern: string): string | null {
  try {
    RE2JS.compile(pattern);
    return null;
  } catch (error) {
    const cause = (error as Error).message.replace("error parsing regexp: ", "");
    return `The pattern cannot be used (${cause}). Lookaround and backreferences are not supported.`;
  }
}

function allMatches(regex: RE2JS, value: string): string[] {
  const matcher = regex.matcher(value);
  const group = regex.groupCount() > 0 ? 1 : 0;
  const matches: string[] = [];
  while (matcher.find()) matches.push(matcher.group(group) ?? "");
  return matches;
}

function splitter({ format, delimiter, pattern }: GroupFormat): (value: string) => string[] {
  if (format === "delimited" && delimiter) return (value) => value.split(delimiter);
  if (format !== "regex") return (value) => [value];
  const regex = RE2JS.compile(pattern?.normalize("NFC") ?? "");
  return (value) => allMatches(regex, value);
}

/** Returns the function that turns one attribute value into its groups. */
export function groupReader(reading: GroupFormat): (value: string) => string[] {
  const split = splitter(reading);
  return (value) =>
    split(normalized(value))
      .map((part) => normalized((reading.ldap ? (firstRdnValue(part.trim()) ?? part) : part).trim()))
      .filter(Boolean);
}

export function readGroups(values: readonly string[], reading: GroupFormat): string[] {
  return [...new Set(values.flatMap(groupReader(reading)))];
}

/** The whole distinguished names that `readGroups` shortens. Rows with `match: "dn"` need them. */
export function readDistinguishedNames(values: readonly string[], reading: GroupFormat): string[] {
  return reading.ldap
    ? readGroups(values, { ...reading, ldap: false }).filter((text) => firstRdnValue(text) !== null)
    : [];
}

/** The group that a distinguished name is shortened to. */
export const groupOfDn = (dn: string): string => normalized((firstRdnValue(dn) ?? "").trim());

/** A distinguished name counts only while the user has its group, which SCIM may have taken away since. */
export function namesOfHeldGroups(distinguishedNames: readonly string[], groups: readonly string[]): string[] {
  const held = new Set(distinguishedNames.length > 0 ? groups : []);
  return distinguishedNames.filter((dn) => held.has(groupOfDn(dn)));
}

export interface GroupAttributes {
  attribute: string | null;
  extraAttributes?: string[];
  /** Where a value has child elements, the local name of the one that holds the group. */
  childElement?: string | null;
}

export const groupAttributeNames = ({ attribute, extraAttributes = [] }: GroupAttributes): string[] =>
  attribute ? [attribute, ...extraAttributes] : extraAttributes;
