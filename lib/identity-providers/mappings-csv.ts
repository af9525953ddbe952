// Imports and exports group mappings as CSV.

import { setImmediate } from "node:timers/promises";
import { type Actor, requireAdmin } from "@/lib/accounts/actor";
import { db } from "@/lib/database/client";
import type { FieldError } from "@/lib/platform/api-error";
import { csvResponse, unescapeFormula } from "@/lib/platform/http/csv";
import { MAX_ROLES } from "@/lib/platform/limits";
import { fileError, plainCell, spreadsheetText } from "@/lib/platform/spreadsheet";
import { clip, count, fold, hasControlCharacter, quote } from "@/lib/platform/text";
import { dnKey } from "@/lib/role-mapping/dn";
import { MAX_LABEL } from "@/lib/role-mapping/labels";
import { mappingKey } from "@/lib/role-mapping/policy";
import type { Mapping } from "@/lib/role-mapping/schemas";
import { groupNameSchema, MAX_MAPPINGS, NOT_A_DN } from "@/lib/saml/settings";
import { mappingTable, type ReadMappingsQuery } from "./mapping-columns";
import { MAX_NOTES, refusalOf, warningsOf, withLostLetters } from "./mapping-file-notes";
import { readSettings } from "./settings";

const ROWS_PER_TURN = 500;
const MAX_PARTS = 100;

/** Returns a function that finds a role by its name in any letter case, or else with any spacing. */
async function roleMatcher({ accountId }: Actor): Promise<(name: string) => string | undefined> {
  const names = (await db().role.findMany({ where: { accountId } })).map(({ name }) => name);
  const byCase = new Map(names.map((name) => [fold(name), name]));
  const bySpacing = new Map<string, string | undefined>();
  // Where two roles differ only in spacing, a third spelling matches neither.
  for (const name of names) bySpacing.set(plainCell(name), bySpacing.has(plainCell(name)) ? undefined : name);
  return (name) => byCase.get(fold(name.trim())) ?? bySpacing.get(plainCell(name));
}

/** Splits a pasted line such as "Finance,User" before the roles at its end. A group's own name may have commas too. */
function withRolesSplitOff(cell: string, findRole: (name: string) => string | undefined): string[] {
  const isRoles = (list: string): boolean => Boolean(findRole(list)) || list.split("|").every((name) => findRole(name));
  const parts = cell.split(/(?=[,;])/, MAX_PARTS + 1);
  if (parts.length > MAX_PARTS) return [cell];
  const last = parts.findLastIndex((part, index) => index === 0 || !isRoles(part.slice(1)));
  return [
    parts
      .slice(0, last + 1)
      .join("")
      .trim(),
    ...parts.slice(last + 1).map((part) => part.slice(1)),
  ];
}

const MATCH_WORDS = new Map<string, Mapping["match"]>([
  ["", undefined],
  ["exact", undefined],
  ["wildcard", "wildcard"],
  ["dn", "dn"],
  ["distinguished name", "dn"],
]);

const NO_BREAK_SPACES = /[\u00a0\u2007\u202f]/g;

/** A label never affects matching, so one that does not fit is no reason to refuse the file. */
function labelIn(cell: string, warn: (message: string) => void): string {
  const text = unescapeFormula(cell);
  const oneLine = hasControlCharacter(text)
    ? [...text]
        .map((char) => (hasControlCharacter(char) ? " " : char))
        .join("")
        .replace(/ +/g, " ")
    : text;
  const label = clip(oneLine.trim(), MAX_LABEL);
  if (label !== text)
    warn(`a label is one line of up to ${MAX_LABEL} characters, so this one was read as ${quote(label)}.`);
  return label;
}

export async function readMappings(
  actor: Actor,
  bytes: Uint8Array,
  query: ReadMappingsQuery,
): Promise<{ mappings: Mapping[]; warnings: string[] }> {
  requireAdmin(actor);
  const findRole = await roleMatcher(actor);
  const savedGroups = new Set((await readSettings(actor)).settings.saml?.mappings.map(({ group }) => group));
  const [errors, warnings]: [FieldError[], string[]] = [[], []];
  const text = spreadsheetText(bytes, warnings);
  const table = await mappingTable(text, query);
  const byGroup = new Map<string, Mapping>();
  // Each is named once, so that one mistake on many lines does not hide the others.
  const missingRoles = new Map<string, string>();
  let splitLines = 0;

  for (const [index, { line, cells: given }] of table.rows.entries()) {
    if (index % ROWS_PER_TURN === 0) await setImmediate();
    const [first = ""] = given;
    const isOneCell = table.width === Infinity && given.length === 1 && !savedGroups.has(first);
    const cells = isOneCell ? withRolesSplitOff(first, findRole) : given;
    if (cells.length > given.length) splitLines++;
    const failure = (message: string): unknown => errors.push({ path: "", message: `Line ${line}: ${message}` });
    const warn = (message: string): unknown => warnings.push(`Line ${line}: ${message}`);
    const name = unescapeFormula(cells[table.group] ?? "");
    const lists = (table.width === Infinity ? cells.slice(table.roles) : [cells[table.roles ?? -1] ?? ""]).map(
      unescapeFormula,
    );
    const labelCell = cells[table.label ?? -1] ?? "";
    // A saved group keeps its no-break space, because the IdP may really send one.
    const spaced = savedGroups.has(name) ? name : name.replace(NO_BREAK_SPACES, " ");
    const group = groupNameSchema.safeParse(spaced).data;
    const matchText = plainCell(cells[table.match ?? -1] ?? "");
    const match = MATCH_WORDS.get(matchText);
    // Missing roles do not end the reading, so that all of them can be created at once.
    if (errors.length - missingRoles.size >= MAX_NOTES || missingRoles.size >= MAX_ROLES) break;
    if (cells.slice(table.width).some(Boolean))
      failure(
        "it has more cells than the header. Put | between several roles, and double quotes around a name that holds the separator.",
      );
    else if (!name && !lists.some(Boolean)) {
      if (labelCell || query.groupColumn) warn("it has no group, and was left out.");
    } else if (!group)
      failure(name ? "the group is too long, or has a line break or control character." : "it has roles but no group.");
    else if (!MATCH_WORDS.has(matchText))
      failure(`the column Match has ${quote(matchText)}. Use exact, wildcard or dn.`);
    else if (match === "dn" && dnKey(group) === null) failure(NOT_A_DN);
    else {
      if (spaced !== name) warn(`a no-break space in ${quote(group)} was read as a space.`);
      // A role's name may itself contain "|".
      const names = lists.flatMap((list) => (findRole(list) ? list : list.split("|").filter((each) => each.trim())));
      const key = mappingKey({ group, match }, false);
      const roles = new Set(byGroup.get(key)?.roles);
      for (const each of names.slice(0, 1001)) {
        const role = findRole(each);
        if (role) roles.add(role);
        else if (!missingRoles.has(plainCell(each))) {
          const advice =
            missingRoles.size === 0 || /[,;]/.test(each)
              ? " Check its spelling, create it, or put | between several roles."
              : "";
          missingRoles.set(plainCell(each), each.trim().replace(NO_BREAK_SPACES, " "));
          failure(`there is no role ${quote(each.trim())}.${advice}`);
        }
      }
      const own = labelIn(labelCell, warn);
      const label = byGroup.get(key)?.label ?? own;
      if (own && own !== label)
        warn(`${quote(group)} has the label ${quote(label)} already, so this one was left out.`);
      byGroup.set(key, { group, roles: [...roles], ...(match && { match }), ...(label && { label }) });
    }
  }
  // "User, Administrator" and "Audit; Help desk" lack their |, and are no roles to create.
  const isList = (name: string): boolean =>
    name.includes(";") ||
    (name.includes(",") && name.split(",").some((part) => findRole(part) || missingRoles.has(plainCell(part))));
  const missing = [...missingRoles.values()].filter((name) => !isList(name));
  if (errors.length > 0) throw refusalOf(errors, missing, text);
  if (byGroup.size > MAX_MAPPINGS)
    throw fileError(`The file has more than the limit of ${count(MAX_MAPPINGS, "group")}.`);
  const mappings = [...byGroup.values()];
  if (splitLines > 0)
    warnings.unshift(
      `${count(splitLines, "line was", "lines were")} split at a comma or semicolon, because a role follows it. If that is part of the group's name, put a tab and the roles after the name.`,
    );
  // A saved group may really have its question mark.
  const names = mappings.flatMap(({ group, label = "" }) => (savedGroups.has(group) ? [label] : [group, label]));
  if (table.rows.length === 0) warnings.push("The file has no row below its header.");
  else if (mappings.length === 0) warnings.unshift("No row has anything in the column for the group.");
  const damaged = withLostLetters(names, text);
  return {
    mappings,
    warnings: warningsOf(mappings, { earlier: warnings, damaged, hasRoles: table.roles !== undefined }),
  };
}

export async function mappingsCsv(actor: Actor): Promise<Response> {
  const mappings = (await readSettings(actor)).settings.saml?.mappings ?? [];
  const findRole = await roleMatcher(actor);
  // Scripts read this file, so it has further columns only where they are needed.
  const hasMatch = mappings.some(({ match }) => match);
  const hasLabel = mappings.some(({ label }) => label);
  const optional = (match: string, label: string): string[] => [
    ...(hasMatch ? [match] : []),
    ...(hasLabel ? [label] : []),
  ];
  const rows = mappings.flatMap(({ group, roles, match = "exact", label = "" }) => {
    const list = roles.join(" | ");
    // Where a list could be read as other roles, each role gets a row of its own.
    const ambiguous = roles.length > 1 && (findRole(list) || roles.some((role) => role.includes("|")));
    return (ambiguous ? roles : [list]).map((cell) => [group, cell, ...optional(match, label)]);
  });
  return csvResponse("mappings", ["Group", "Roles", ...optional("Match", "Label")], [rows]);
}
