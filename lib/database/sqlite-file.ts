import { closeSync, existsSync, openSync } from "node:fs";
import Database from "libsql";
import AsyncDatabase from "libsql/promise";
import type { SqliteHandle } from "./sqlite-connection";

// With synchronous = FULL, a commit is on the disk before it is acknowledged.
const PRAGMAS = `
  PRAGMA busy_timeout = 5000;
  PRAGMA journal_mode = WAL;
  PRAGMA synchronous = FULL;
  PRAGMA foreign_keys = ON;
  PRAGMA journal_size_limit = 16777216;
  PRAGMA wal_autocheckpoint = 0;`;

export function openSqlite(file: string): Database.Database {
  // SQLite gives its journal the main file's mode, so this keeps both private.
  // Never open an existing file here: closing any descriptor drops the locks that this process holds on it.
  if (!existsSync(file)) closeSync(openSync(file, "a", 0o600));
  const database = new Database(file);
  database.exec(PRAGMAS);
  return database;
}

/**
 * Opens an existing file with libSQL's promise API, whose commits wait for the disk on another thread.
 * Only the server may set `checkpoints`. Up to SQLite 3.51.2, which includes libSQL's copy, checkpoints from two
 * connections can race with a write and lose it: https://sqlite.org/wal.html#walresetbug
 */
export async function openSqliteWriter(file: string, checkpoints: boolean): Promise<SqliteHandle> {
  // libSQL's types leave `inTransaction` out of this class.
  const database = new AsyncDatabase(file, {}) as AsyncDatabase & { inTransaction: boolean };
  await database.exec(`${PRAGMAS} PRAGMA wal_autocheckpoint = ${checkpoints ? 1000 : 0};`);
  return database;
}
