// Helpers for the plain SQL in each feature's queries.ts. The SQL must be valid in both SQLite and PostgreSQL.

import { setImmediate } from "node:timers/promises";
import type { Row, Tx } from "./client";
import { plainSqlOf } from "./plain-sql";

type Value = string | number | boolean | Date | null;
export type Template<Result> = (parts: readonly string[], ...values: (Value | Value[])[]) => Result;

/** Each entry of a list becomes a parameter, and an empty list one NULL. */
function withListsExpanded(parts: readonly string[], values: (Value | Value[])[]): [string[], Value[]] {
  const strings = parts.slice(0, 1);
  const parameters: Value[] = [];
  values.forEach((value, index) => {
    for (const entry of Array.isArray(value) && value.length > 0 ? value : [Array.isArray(value) ? null : value]) {
      parameters.push(entry);
      strings.push(",");
    }
    strings[strings.length - 1] = parts[index + 1] ?? "";
  });
  return [strings, parameters];
}

/** A template tag that returns a query's rows. Every value is a bound parameter. */
export function select<Result>(client: Tx): Template<Promise<Result[]>> {
  return (parts, ...values) => plainSqlOf(client).select(...withListsExpanded(parts, values)) as Promise<Result[]>;
}

/** A template tag that returns the number of rows changed. Every value is a bound parameter. */
export function execute(client: Tx): Template<Promise<number>> {
  return (parts, ...values) => plainSqlOf(client).execute(...withListsExpanded(parts, values));
}

export type Table = Row.Prisma.ModelName;
type RowOf<Name extends Table> = Row.Prisma.TypeMap["model"][Name]["payload"]["scalars"];

function insert(client: Tx, table: Table, row: object, suffix: string): Promise<number> {
  const parts = [`INSERT INTO "${table}" ("${Object.keys(row).join('","')}") VALUES (`, `)${suffix}`];
  return plainSqlOf(client).execute(...withListsExpanded(parts, [Object.values(row)]));
}

/** A faster `create`, for the rows that every sign-in writes. Throws if the row conflicts with a unique key. */
export async function insertRow<Name extends Table>(client: Tx, table: Name, row: RowOf<Name>): Promise<void> {
  await insert(client, table, row, "");
}

/** Returns false, and changes nothing, if the row conflicts with a unique key. Prisma cannot do this on SQLite. */
export async function insertIfAbsent<Name extends Table>(client: Tx, table: Name, row: RowOf<Name>): Promise<boolean> {
  return (await insert(client, table, row, " ON CONFLICT DO NOTHING")) === 1;
}

/** Runs `before`, a VALUES list with these rows, and `after` as one statement. Every value is a bound parameter. */
export function executeWithRows(client: Tx, before: string, rows: Value[][], after: string): Promise<number> {
  const parts = [`${before} VALUES (`, ...rows.slice(1).map(() => "),("), `) ${after}`];
  return plainSqlOf(client).execute(...withListsExpanded(parts, rows));
}

/** Inserts the rows, which must differ in `key`. One that exists already gets only the columns in `update`. */
export async function upsertRows<Name extends Table>(
  client: Tx,
  table: Name,
  rows: RowOf<Name>[],
  { key, update }: Record<"key" | "update", (keyof RowOf<Name> & string)[]>,
): Promise<void> {
  const columns = Object.keys(rows[0] ?? {}) as (keyof RowOf<Name> & string)[];
  const set = update.map((name) => `"${name}" = excluded."${name}"`).join();
  await inChunks(rows, (chunk) =>
    executeWithRows(
      client,
      `INSERT INTO "${table}" ("${columns.join('","')}")`,
      chunk.map((row) => columns.map((name) => row[name] as Value)),
      `ON CONFLICT ("${key.join('","')}") DO ${set ? `UPDATE SET ${set}` : "NOTHING"}`,
    ),
  );
}

/** How many values one statement binds in a list, and how many rows are handled between two turns of the event loop. */
export const CHUNK = 500;

/** For a list that may be longer than one statement can bind. Other requests run between the chunks. */
export async function inChunks<T, Id = string>(ids: Id[], work: (chunk: Id[]) => Promise<T | T[]>): Promise<T[]> {
  const results: T[] = [];
  for (let at = 0; at < ids.length; at += CHUNK) {
    if (at > 0) await setImmediate();
    results.push(...([await work(ids.slice(at, at + CHUNK))].flat() as T[]));
  }
  return results;
}

const MAX_VALUES = 3000;

/** For a statement with several lists, any of which may be longer than it can bind. `work` gets a part of each. */
export async function inParts<Name extends string, T>(
  lists: Record<Name, string[]>,
  work: (parts: Record<Name, string[]>) => Promise<T[]>,
): Promise<T[]> {
  const entries = Object.entries<string[]>(lists);
  let results: T[] = [];
  for (let at = 0; entries.some(([, list]) => list.length > at); at += MAX_VALUES) {
    const parts = Object.fromEntries(entries.map(([name, list]) => [name, list.slice(at, at + MAX_VALUES)]));
    results = results.concat(await work(parts as Record<Name, string[]>));
  }
  return results;
}
