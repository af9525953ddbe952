// Finds the columns of a file of mappings: by their usual names, or by those that the administrator has chosen.

import { z } from "zod";
import { ApiError, type FieldError, invalid } from "@/lib/platform/api-error";
import type { ColumnName, Line } from "@/lib/platform/spreadsheet";
import { findTable, HEADER_WITHIN, likelyHeader, linesIn, MAX_LINES, plainCell } from "@/lib/platform/spreadsheet";
import { quote, quoteAll } from "@/lib/platform/text";
import { line } from "@/lib/platform/validate";

export const readMappingsQuerySchema = z.object({
  /** With "optional", text without a header is read as tab-separated rows. */
  header: z.enum(["required", "optional"]).default("required"),
  /** The file's own headers, in place of Group, Roles and Label. With `groupColumn`, the file needs no roles. */
  groupColumn: line(1024).optional(),
  rolesColumn: line(1024).optional(),
  labelColumn: line(1024).optional(),
});
export type ReadMappingsQuery = z.infer<typeof readMappingsQuerySchema>;

const USUAL = { groupColumn: /^(saml )?groups?$/, rolesColumn: /^roles?$/, labelColumn: /^label$/ };
type Parameter = keyof typeof USUAL;
const PARAMETERS = Object.keys(USUAL) as Parameter[];

export type ChosenColumns = Partial<Record<Parameter, string>>;

/** What an error about the header adds to its problem document, so that a client can offer a choice. */
export interface FileColumns {
  columns: string[];
  /** Those that have a usual name, and so are read unless another is chosen. */
  recognizedColumns: ChosenColumns;
}

export interface MappingTable {
  rows: Line[];
  /** The positions of the columns. */
  group: number;
  roles?: number;
  match?: number;
  label?: number;
  /** Infinite for rows without a header. */
  width: number;
}

async function headerError(text: string, query: ReadMappingsQuery): Promise<ApiError> {
  if (!text.trim())
    return invalid({ path: "", message: "The file is empty. It needs a header, such as Group,Roles, and rows." });
  const columns = await likelyHeader(text);
  const noRow = `No row in the first ${HEADER_WITHIN} lines names`;
  const choose = columns.length > 0 ? `, or choose among the file's columns: ${quoteAll(columns, 20)}` : "";
  const errors: FieldError[] = PARAMETERS.flatMap((path) => {
    const name = query[path];
    return name && !columns.some((column) => plainCell(column) === plainCell(name))
      ? { path, message: `The header has no column ${quote(name)}. Add it${choose}.` }
      : [];
  });
  if (errors.length === 0) {
    const [group, roles] = [query.groupColumn || "Group", query.rolesColumn || "Roles"];
    errors.push({ path: "", message: `${noRow} the columns ${group} and ${roles}. Add that header${choose}.` });
  }
  const recognizedColumns = Object.fromEntries(
    PARAMETERS.map((each) => [each, columns.find((column) => USUAL[each].test(plainCell(column)))]),
  );
  const found: FileColumns = { columns, recognizedColumns };
  return new ApiError("invalid_input", invalid(...errors).message, errors, { ...found });
}

/** Throws if the header lacks a column that is needed or was chosen. */
export async function mappingTable(text: string, query: ReadMappingsQuery): Promise<MappingTable> {
  const chosen = PARAMETERS.map((each) => plainCell(query[each] ?? ""));
  if (chosen[0] && chosen[0] === chosen[1])
    throw invalid({ path: "rolesColumn", message: "Choose different columns for the group and for the roles." });
  // A column that was chosen for one purpose does not serve another by its usual name.
  const usual = (name: RegExp): ColumnName => ({ test: (cell) => name.test(cell) && !chosen.includes(cell) });
  const [group, roles, label] = PARAMETERS.map(
    (each, at): ColumnName => (chosen[at] ? { test: (cell) => cell === chosen[at] } : usual(USUAL[each])),
  ) as [ColumnName, ColumnName, ColumnName];
  const needsRoles = Boolean(query.rolesColumn || !query.groupColumn);
  const required = [group, ...(needsRoles ? [roles] : []), ...(query.labelColumn ? [label] : [])];
  const repeated = `groups or for roles${query.labelColumn ? " or labels" : ""}`;
  const table = await findTable(text, required, [], repeated);
  if (table) {
    const { rows, header, width } = table;
    const positions = (name: ColumnName): number[] =>
      header.flatMap((cell, at) => (name.test(plainCell(cell)) ? at : []));
    if (positions(roles).length > 1)
      throw invalid({ path: "", message: "The header has more than one column for roles. Keep one." });
    const [match] = positions(usual(/^match$/));
    return { rows, group: table.columns[0] ?? 0, roles: positions(roles)[0], label: positions(label)[0], match, width };
  }
  if (query.header === "required" || chosen.some(Boolean)) throw await headerError(text, query);
  // Rows that were copied from a spreadsheet without its header: a group, and then any number of cells with roles.
  return { rows: await linesIn(text, "\t", MAX_LINES), group: 0, roles: 1, width: Infinity };
}
