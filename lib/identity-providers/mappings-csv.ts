// Imports and exports group mappings as CSV.

import { setImmediate } from "node:timers/promises";
import { z } from "zod";
import { type Actor, requireAdmin } from "@/lib/accounts/actor";
import { db } from "@/lib/database/client";
import { type FieldError, invalid } from "@/lib/platform/api-error";
import { csvResponse, unescapeFormula } from "@/lib/platform/http/csv";
import type { Line } from "@/lib/platform/spreadsheet";
import {
  fileError,
  findTable,
  HEADER_WITHIN,
  linesIn,
  MAX_LINES,
  plainCell,
  spreadsheetText,
} from "@/lib/platform/spreadsheet";
import { count, fold, quote } from "@/lib/platform/text";
import { dnKey } from "@/lib/role-mapping/dn";
import { mappingKey } from "@/lib/role-mapping/policy";
import type { Mapping } from "@/lib/role-mapping/schemas";
import { groupNameSchema, MAX_MAPPINGS, NOT_A_DN } from "@/lib/saml/settings";
import { readSettings } from "./settings";

const MAX_NOTES = 50;
const ROWS_PER_TURN = 500;
const MAX_PARTS = 100;

interface MappingTable {
  rows: Line[];
  /** The positions of the columns. */
  group: number;
  roles: number;
  match?: number;
  width: number;
}

async function mappingTable(text: string, headerOptional: boolean): Promise<MappingTable> {
  const table = await findTable(text, [/^(saml )?groups?$/, /^roles?$/], [/^match$/], "groups or for roles");
  const [group = 0, roles = 1, match] = table?.columns ?? [];
  if (table) return { rows: table.rows, group, roles, match, width: table.width };
  // Rows that were copied from a spreadsheet without its header: a group, and then any number of cells with roles.
  if (headerOptional) return { rows: await linesIn(text, "\t", MAX_LINES), group, roles, width: Infinity };
  throw fileError(`No row in the first ${HEADER_WITHIN} lines names the columns Group and Roles. Add that header.`);
}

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

export const readMappingsQuerySchema = z.object({
  /** With "optional", text without a header is read as tab-separated rows. */
  header: z.enum(["required", "optional"]).default("required"),
});

export async function readMappings(
  actor: Actor,
  bytes: Uint8Array,
  { header }: z.infer<typeof readMappingsQuerySchema>,
): Promise<{ mappings: Mapping[]; warnings: string[] }> {
  requireAdmin(actor);
  const findRole = await roleMatcher(actor);
  const savedGroups = new Set((await readSettings(actor)).settings.saml?.mappings.map(({ group }) => group));
  const [errors, warnings]: [FieldError[], string[]] = [[], []];
  const table = await mappingTable(spreadsheetText(bytes, warnings), header === "optional");
  const byGroup = new Map<string, Mapping>();
  // Each is named once, so that one mistake on many lines does not hide the others.
  const unknownRoles = new Set<string>();
  let splitLines = 0;

  for (const [index, { line, cells: given }] of table.rows.entries()) {
    if (index % ROWS_PER_TURN === 0) await setImmediate();
    const [first = ""] = given;
    const isOneCell = table.width === Infinity && given.length === 1 && !savedGroups.has(first);
    const cells = isOneCell ? withRolesSplitOff(first, findRole) : given;
    if (cells.length > given.length) splitLines++;
    const failure = (message: string): unknown => errors.push({ path: "", message: `Line ${line}: ${message}` });
    const name = unescapeFormula(cells[table.group] ?? "");
    const lists = cells.slice(table.roles, table.width === Infinity ? undefined : table.roles + 1).map(unescapeFormula);
    // A saved group keeps its no-break space, because the IdP may really send one.
    const spaced = savedGroups.has(name) ? name : name.replace(NO_BREAK_SPACES, " ");
    const group = groupNameSchema.safeParse(spaced).data;
    const matchText = plainCell(cells[table.match ?? -1] ?? "");
    const match = MATCH_WORDS.get(matchText);
    if (errors.length >= MAX_NOTES) break;
    if (cells.slice(table.width).some(Boolean))
      failure(
        "it has more cells than the header. Put | between several roles, and double quotes around a name that holds the separator.",
      );
    else if (!name && !lists.some(Boolean)) continue;
    else if (!group)
      failure(name ? "the group is too long, or has a line break or control character." : "it has roles but no group.");
    else if (!MATCH_WORDS.has(matchText))
      failure(`the column Match has ${quote(matchText)}. Use exact, wildcard or dn.`);
    else if (match === "dn" && dnKey(group) === null) failure(NOT_A_DN);
    else {
      if (spaced !== name) warnings.push(`Line ${line}: a no-break space in ${quote(group)} was read as a space.`);
      // A role's name may itself contain "|".
      const names = lists.flatMap((list) => (findRole(list) ? list : list.split("|").filter((each) => each.trim())));
      const key = mappingKey({ group, match }, false);
      const roles = new Set(byGroup.get(key)?.roles);
      for (const each of names.slice(0, 1001)) {
        const role = findRole(each);
        if (role) roles.add(role);
        else if (!unknownRoles.has(each)) {
          unknownRoles.add(each);
          failure(
            `there is no role ${quote(each.trim())}. Check its spelling, create it on the Roles tab, or put | between several roles.`,
          );
        }
      }
      byGroup.set(key, { group, roles: [...roles], ...(match && { match }) });
    }
  }
  if (errors.length >= MAX_NOTES)
    errors.splice(MAX_NOTES - 1, Infinity, {
      path: "",
      message: "There may be more errors further down. Correct these, and try again.",
    });
  if (errors.length > 0) throw invalid(...errors);
  if (byGroup.size > MAX_MAPPINGS)
    throw fileError(`The file has more than the limit of ${count(MAX_MAPPINGS, "group")}.`);
  const mappings = [...byGroup.values()];
  if (splitLines > 0)
    warnings.unshift(
      `${count(splitLines, "line was", "lines were")} split at a comma or semicolon, because a role follows it. If that is part of the group's name, put a tab and the roles after the name.`,
    );
  for (const { group, roles } of mappings)
    if (roles.length === 0)
      warnings.push(`${quote(group)} has no role, so its members get no Default Permissions either.`);
  if (mappings.length === 0) warnings.push("The file has no row below its header.");
  return { mappings, warnings: warnings.slice(0, MAX_NOTES) };
}

export async function mappingsCsv(actor: Actor): Promise<Response> {
  const mappings = (await readSettings(actor)).settings.saml?.mappings ?? [];
  const findRole = await roleMatcher(actor);
  // Scripts read this file, so it has a third column only where that is needed.
  const hasMatch = mappings.some(({ match }) => match);
  const rows = mappings.flatMap(({ group, roles, match = "exact" }) => {
    const list = roles.join(" | ");
    // Where a list could be read as other roles, each role gets a row of its own.
    const ambiguous = roles.length > 1 && (findRole(list) || roles.some((role) => role.includes("|")));
    return (ambiguous ? roles : [list]).map((cell) => [group, cell, ...(hasMatch ? [match] : [])]);
  });
  return csvResponse("mappings", ["Group", "Roles", ...(hasMatch ? ["Match"] : [])], [rows]);
}
