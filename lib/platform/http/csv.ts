// Writes CSV for Excel: with a byte order mark, and with no cell that it would run as a formula.
import { setImmediate } from "node:timers/promises";
import { stringify } from "csv-stringify/sync";
import type { Page } from "@/lib/platform/paging";

type Cell = string | null;

/** It also matches after leading apostrophes, so that removing one on import always restores the original text. */
const FORMULA = /^'*\s*[=+\-@\t\r＝＋－＠]/;

const escapeFormula = (cell: string): string => (FORMULA.test(cell) ? `'${cell}` : cell);
export const unescapeFormula = (cell: string): string =>
  cell.startsWith("'") && FORMULA.test(cell) ? cell.slice(1) : cell;

/** Streams the rows batch by batch, so that a large file needs no more memory than a small one. */
export function csvResponse(name: string, columns: string[], steps: AsyncIterable<Cell[][]> | Cell[][][]): Response {
  const text = (rows: Cell[][], bom = false): Uint8Array =>
    Buffer.from(stringify(rows, { bom, quoted: true, record_delimiter: "windows", cast: { string: escapeFormula } }));
  async function* chunks(): AsyncGenerator<Uint8Array> {
    yield text([columns], true);
    for await (const rows of steps) if (rows.length > 0) yield text(rows);
  }
  const source = chunks();
  const body = new ReadableStream<Uint8Array>({
    async pull(controller) {
      const { done, value } = await source.next();
      if (done) controller.close();
      else controller.enqueue(value);
    },
  });
  const file = `${name}-${new Date().toISOString().slice(0, 10)}.csv`;
  return new Response(body, {
    headers: {
      "content-type": "text/csv; charset=utf-8",
      "content-disposition": `attachment; filename="${file}"`,
      "cache-control": "no-store",
    },
  });
}

export type CsvColumns<Item> = Record<string, (item: Item) => Cell>;

export const jsonCell = (fields: object | null): Cell => fields && JSON.stringify(fields);

const ROWS_PER_STEP = 200;

/** Every page of a list. The first is read before the response begins, so that a refused request gets its error. */
export async function listCsv<Item>(
  name: string,
  pageAt: (page: { limit: number; cursor?: string }) => Promise<Page<Item>>,
  columns: CsvColumns<Item>,
): Promise<Response> {
  let page = await pageAt({ limit: ROWS_PER_STEP, cursor: undefined });
  async function* rows(): AsyncGenerator<Cell[][]> {
    for (;;) {
      yield page.items.map((item) => Object.values(columns).map((cell) => cell(item)));
      if (page.next === null) return;
      await setImmediate();
      page = await pageAt({ limit: ROWS_PER_STEP, cursor: page.next });
    }
  }
  return csvResponse(name, Object.keys(columns), rows());
}
