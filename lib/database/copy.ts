// Copies an SQLite database into an empty PostgreSQL, in one transaction that commits only after the two compare equal.

import { createHash } from "node:crypto";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import Database from "libsql";
import type { Client } from "pg";
import { ApiError } from "@/lib/platform/api-error";
import { count } from "@/lib/platform/text";
import { LATEST_TIME } from "@/lib/platform/time";
import { type Applied, beginMigration, pendingScripts, READ_HISTORY } from "./migrate";
import { identifier, reachPostgres, withClient } from "./postgres-url";
import { sqliteDate } from "./sqlite-date";

type Source = Database.Database;
type Progress = (line: string) => void;

interface Column {
  name: string;
  type: string;
}

const BATCH_SIZE = 1000;
const REPORT_EVERY = 50_000;
const NOTHING = "Nothing was copied.";

const firstColumn = (source: Source, query: string): unknown[] =>
  (source.prepare(query).raw().all([]) as unknown[][]).map(([value]) => value);

/** The tables, ordered so that each comes after those that it references. */
function tablesOf(source: Source): string[] {
  const ordered = new Set<string>();
  const add = (table: string): void => {
    for (const parent of firstColumn(source, `SELECT "table" FROM pragma_foreign_key_list('${table}')`))
      add(parent as string);
    ordered.add(table);
  };
  for (const table of firstColumn(source, "SELECT name FROM sqlite_master WHERE type = 'table' AND name GLOB '[A-Z]*'"))
    add(table as string);
  return [...ordered];
}

/** Converts a value from either database to a common form. Times without a zone are UTC in both. */
function plain(value: unknown, { type }: Column): unknown {
  if (value === null) return null;
  if (type === "boolean") return Boolean(value);
  if (!type.startsWith("timestamp")) return value;
  // SQLite may hold a token's expiry in the year 10000, which release 0.2.0 accepted.
  return new Date(Math.min(sqliteDate(value).getTime(), LATEST_TIME)).toISOString();
}

/** A sum of the rows' hashes, which the order of rows does not change. */
class Digest {
  rows = 0;
  sum = 0n;

  add(values: unknown[]): void {
    this.rows++;
    this.sum += BigInt(`0x${createHash("sha256").update(JSON.stringify(values)).digest("hex")}`);
  }
}

async function writeRows(
  source: Source,
  target: Client,
  table: string,
  columns: Column[],
  progress: Progress,
): Promise<Digest> {
  const [digest, name] = [new Digest(), identifier(table)];
  const read = source
    .prepare(
      `SELECT rowid, ${columns.map((column) => identifier(column.name))} FROM ${name} WHERE rowid > ? ORDER BY rowid LIMIT ${BATCH_SIZE}`,
    )
    .raw();
  for (let rows = read.all([0]) as unknown[][]; rows.length > 0; rows = read.all([rows.at(-1)?.[0]]) as unknown[][]) {
    const records = rows.map(([, ...row]) => {
      const values = columns.map((column, at) => plain(row[at], column));
      digest.add(values);
      return Object.fromEntries(columns.map((column, at) => [column.name, values[at]]));
    });
    await target.query(`INSERT INTO ${name} SELECT * FROM json_populate_recordset(NULL::${name}, $1)`, [
      JSON.stringify(records),
    ]);
    if (digest.rows % REPORT_EVERY === 0) progress(`${table}: ${count(digest.rows, "row")} so far`);
  }
  return digest;
}

async function readBack(target: Client, table: string, columns: Column[]): Promise<Digest> {
  const digest = new Digest();
  await target.query(`DECLARE copied CURSOR FOR SELECT row_to_json(t) AS "row" FROM ${identifier(table)} t`);
  for (let more = true; more; ) {
    const { rows } = await target.query(`FETCH ${BATCH_SIZE} FROM copied`);
    for (const { row } of rows) digest.add(columns.map((column) => plain(row[column.name], column)));
    more = rows.length === BATCH_SIZE;
  }
  await target.query("CLOSE copied");
  return digest;
}

async function copyTable(source: Source, target: Client, table: string, progress: Progress): Promise<number> {
  const { rows: columns } = await target.query<Column>(
    "SELECT column_name AS name, data_type AS type FROM information_schema.columns WHERE table_schema = current_schema() AND table_name = $1",
    [table],
  );
  const [written, stored] = [
    await writeRows(source, target, table, columns, progress),
    await readBack(target, table, columns),
  ];
  const [expected] = firstColumn(source, `SELECT COUNT(*) FROM ${identifier(table)}`);
  if (stored.rows !== expected || stored.sum !== written.sum)
    throw new ApiError("internal_error", `The table ${table} differs after the copy. ${NOTHING}`);
  progress(`${table}: ${count(stored.rows, "row")} copied and compared`);
  return stored.rows;
}

async function copyAll(source: Source, target: Client, migrations: string, progress: Progress): Promise<number> {
  const changes = (): unknown => firstColumn(source, "PRAGMA data_version")[0];
  const before = changes();
  source.exec("BEGIN");
  // The source is left unmigrated. The target is migrated to the source's version, filled, and then migrated fully.
  const later = pendingScripts(join(migrations, "postgresql"), source.prepare(READ_HISTORY).all() as Applied[]).length;
  const scripts = await beginMigration(target, migrations);
  const { rows } = await target.query(
    "SELECT tablename FROM pg_tables WHERE schemaname = current_schema() AND tablename <> '_prisma_migrations'",
  );
  if (rows.length > 0)
    throw new ApiError(
      "not_allowed",
      `The target is not empty: it has the table ${rows[0].tablename}. Create a new database for the copy. ${NOTHING}`,
    );

  for (const script of scripts.splice(0, scripts.length - later)) await target.query(script);
  let total = 0;
  for (const table of tablesOf(source)) total += await copyTable(source, target, table, progress);
  for (const script of scripts) await target.query(script);
  source.exec("COMMIT");
  // The copy is abandoned if the source changed, because a session that ended meanwhile would be live in the copy.
  if (changes() !== before)
    throw new ApiError(
      "not_allowed",
      `The SQLite database changed during the copy. Stop Gatehouse, and run this again. ${NOTHING}`,
    );
  await target.query("COMMIT");
  return total;
}

/** Returns the number of rows. */
export async function copyToPostgres(
  file: string,
  url: string,
  migrations: string,
  progress: Progress,
): Promise<number> {
  const { connectionString } = await reachPostgres(url);
  const source = new Database(`${pathToFileURL(file)}?mode=ro`);
  return withClient(connectionString, (target) => copyAll(source, target, migrations, progress)).finally(() =>
    source.close(),
  );
}
