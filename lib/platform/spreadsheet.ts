// Reads a table from a CSV file, in the dialects that spreadsheets write.

import { pipeline } from "node:stream/promises";
import { setImmediate } from "node:timers/promises";
import { parse } from "csv-parse";
import { type ApiError, invalid } from "./api-error";
import { decodeSpreadsheet } from "./decode";
import { tooLarge } from "./read-body";
import { count, fold } from "./text";

const MAX_FILE = 2 * 1024 * 1024;
export const MAX_LINES = 50_000;
export const HEADER_WITHIN = 20;
const PART_BYTES = 1024;

/** Text that was copied from a chat or a wiki may come with these lines around it. */
const CODE_FENCE = /^`{3}\w*$/;

export interface Line {
  line: number;
  cells: string[];
}

export const fileError = (message: string): ApiError => invalid({ path: "", message });

/** A cell without its letter case and spacing. */
export const plainCell = (cell: string): string => fold(cell).replace(/\s+/g, " ").trim();

/** The parser is slow on rows of uneven length, so other requests run between small parts of the text. */
async function* inParts(text: string, wantsMore: () => boolean): AsyncGenerator<Buffer> {
  const bytes = Buffer.from(text);
  for (let at = 0; at < bytes.length && wantsMore(); at += PART_BYTES)
    yield await setImmediate(bytes.subarray(at, at + PART_BYTES));
}

/** It counts lines itself, because the parser counts a CRLF inside a cell as two. */
export async function linesIn(text: string, delimiter: string, to: number): Promise<Line[]> {
  const lines: Line[] = [];
  let [line, records] = [1, 0];
  const keep = (cells: string[]): null => {
    if (++records > to) return null;
    if (cells.some((cell) => cell.trim()) && !CODE_FENCE.test(cells.join().trim()))
      lines.push({ line, cells: cells.map((cell) => cell.trim()) });
    line += cells.join().split(/\r\n|\n|\r/).length;
    return null;
  };
  try {
    const parser = parse({
      delimiter,
      record_delimiter: ["\r\n", "\n", "\r"],
      relax_column_count: true,
      relax_quotes: true,
      ltrim: delimiter !== "\t",
      on_record: keep,
    });
    // The parser's own option `to` would leave the pipeline waiting.
    await pipeline(
      inParts(text, () => records < to),
      parser.resume(),
    );
  } catch {
    if (to > HEADER_WITHIN) throw fileError(`Line ${line} opens a quotation mark that is never closed.`);
  }
  return lines;
}

const DELIMITERS = [",", ";", "\t"];

/** Says whether a header's cell, as `plainCell` gives it, names a column. */
export type ColumnName = Pick<RegExp, "test">;

export interface Table {
  header: string[];
  /** Those below the header. */
  rows: Line[];
  /** The position of each column that was asked for, or undefined where an optional one is missing. */
  columns: (number | undefined)[];
  width: number;
}

/**
 * Looks for a header that has the `required` columns, with each usual delimiter. Returns null if there is none.
 * `repeated` ends the error for a header that has one of them twice.
 */
export async function findTable(
  text: string,
  required: ColumnName[],
  optional: ColumnName[],
  repeated: string,
): Promise<Table | null> {
  for (const delimiter of DELIMITERS) {
    for (const { line, cells } of await linesIn(text, delimiter, HEADER_WITHIN)) {
      const found = [...required, ...optional].map((name) =>
        cells.flatMap((cell, at) => (name.test(plainCell(cell)) ? at : [])),
      );
      const needed = found.slice(0, required.length);
      if (needed.some((positions) => positions.length === 0)) continue;
      if (needed.some((positions) => positions.length > 1))
        throw fileError(`Line ${line} has more than one column for ${repeated}. Keep one of each.`);
      const rows = (await linesIn(text, delimiter, MAX_LINES + HEADER_WITHIN)).filter((row) => row.line > line);
      return { header: cells, rows, columns: found.map(([position]) => position), width: cells.length };
    }
  }
  return null;
}

const MAX_COLUMNS = 200;

/** PowerShell's #TYPE line, and the line that tells Excel the delimiter. */
const PREAMBLE = /^(#|sep=)/i;

/** The names in the row that looks most like a header: the first well-filled one of the width that most rows have. */
export async function likelyHeader(text: string): Promise<string[]> {
  const filled = ({ cells }: Line): string[] => cells.filter(Boolean);
  let best: Line[] = [];
  const rank = (rows: Line[]): number => (rows[0]?.cells.length === 1 ? 0.5 : rows.length);
  for (const delimiter of DELIMITERS) {
    const lines = (await linesIn(text, delimiter, HEADER_WITHIN)).filter(({ cells }) => !PREAMBLE.test(cells.join()));
    for (const { cells } of lines) {
      const rows = lines.filter((each) => each.cells.length === cells.length);
      const wider = cells.length > (best[0]?.cells.length ?? 0);
      if (rank(rows) > rank(best) || (rank(rows) === rank(best) && wider)) best = rows;
    }
  }
  const most = Math.max(...best.map((row) => filled(row).length));
  const header = best.find((row) => filled(row).length > most / 2);
  return header ? [...new Set(filled(header))].slice(0, MAX_COLUMNS) : [];
}

/** Adds to `warnings` if it has to guess the encoding. */
export function spreadsheetText(bytes: Uint8Array, warnings: string[]): string {
  if (bytes.length > MAX_FILE) throw tooLarge("The file", MAX_FILE);
  if (/^(504b0304|d0cf11e0)/.test(Buffer.from(bytes.subarray(0, 4)).toString("hex")))
    throw fileError("This is a workbook. Save it as CSV, and choose that file.");
  const { text, guessed } = decodeSpreadsheet(bytes);
  if (text.split(/\r\n|\n|\r/, MAX_LINES + 1).length > MAX_LINES)
    throw fileError(`The file has more than the limit of ${count(MAX_LINES, "line")}.`);
  if (guessed) warnings.push("The file is not UTF-8, so it was read as Windows-1252. Check the accented letters.");
  return text;
}
