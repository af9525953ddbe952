// Imports and exports a migration's pairs as CSV.

import type { Actor } from "@/lib/accounts/actor";
import { requireAdmin } from "@/lib/accounts/actor";
import { loadIdp } from "@/lib/accounts/identity-provider";
import { db } from "@/lib/database/client";
import { inChunks } from "@/lib/database/sql";
import type { FieldError } from "@/lib/platform/api-error";
import { invalid } from "@/lib/platform/api-error";
import { csvResponse, unescapeFormula } from "@/lib/platform/http/csv";
import { fileError, findTable, HEADER_WITHIN, spreadsheetText } from "@/lib/platform/spreadsheet";
import { count, fold } from "@/lib/platform/text";
import type { Pair } from "./pairs";
import { listPairs, MAX_PAIRS, pairSchema, repeatedNames } from "./pairs";
import { requireMigration } from "./stored";

const COLUMNS = [/^(from|old( username)?)$/, /^(to|new( username)?)$/];
const MAX_ERRORS = 50;

/** It stores nothing. */
export async function readPairs(
  actor: Actor,
  slug: string,
  bytes: Uint8Array,
): Promise<{ pairs: Pair[]; warnings: string[] }> {
  requireAdmin(actor);
  requireMigration(await loadIdp(db(), { ...actor, idp: slug }));
  const warnings: string[] = [];
  const table = await findTable(spreadsheetText(bytes, warnings), COLUMNS, [], "From or for To");
  if (!table)
    throw fileError(`No row in the first ${HEADER_WITHIN} lines names the columns From and To. Add that header.`);
  if (table.rows.length > MAX_PAIRS)
    throw fileError(`The file has more than the limit of ${count(MAX_PAIRS, "pair")}.`);
  const errors: FieldError[] = [];
  const read = await inChunks(table.rows, async (rows) =>
    rows.flatMap(({ line, cells }) => {
      const [from = "", to = ""] = table.columns.map((at = 0) => unescapeFormula(cells[at] ?? ""));
      const pair = pairSchema.safeParse({ from, to }).data;
      const failure = cells.slice(table.width).some(Boolean)
        ? "it has more cells than the header. Put double quotes around a name that holds the separator."
        : !pair && (from || to) && "it needs two usernames, each on one line and of up to 256 characters.";
      if (failure) errors.push({ path: "", message: `Line ${line}: ${failure}` });
      return pair && !failure ? { ...pair, line } : [];
    }),
  );
  // A row that is there twice says nothing new.
  const distinct = [...new Map(read.map((pair) => [JSON.stringify([fold(pair.from), fold(pair.to)]), pair])).values()];
  for (const { index, message } of repeatedNames(distinct))
    errors.push({ path: "", message: `Line ${distinct[index]?.line}: ${message}` });
  if (errors.length > 0) throw invalid(...errors.slice(0, MAX_ERRORS));
  if (distinct.length === 0) warnings.push("The file has no row below its header.");
  return { pairs: distinct.map(({ from, to }) => ({ from, to })), warnings };
}

export async function pairsCsv(actor: Actor, slug: string, query: { q: string }): Promise<Response> {
  const { pairs } = await listPairs(actor, slug, query);
  return csvResponse("pairs", ["From", "To"], [pairs.map(({ from, to }) => [from, to])]);
}
