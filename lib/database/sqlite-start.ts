// What is checked before an SQLite file is used.
import { existsSync, realpathSync, statSync } from "node:fs";
import Database from "libsql";
import { ApiError, messageOf } from "@/lib/platform/api-error";
import { errorCodes } from "@/lib/platform/outage";
import { migrateSqlite } from "./migrate";
import { openSqlite } from "./sqlite-file";

const RESTORE = "Restore a backup into a new data folder, as docs/backup.md describes.";

/** Open connections are kept here, because garbage collection would close them and release their locks. */
const heldLocks: Database.Database[] = [];

/** The lock is SQLite's own, on an empty file, so the system releases it however the process ends. */
function lockForServer(file: string): void {
  const lock = new Database(`${existsSync(file) ? realpathSync(file) : file}.lock`);
  try {
    lock.exec("PRAGMA busy_timeout = 1000; PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE");
  } catch (error) {
    if (!errorCodes(error).includes("SQLITE_BUSY")) throw error;
    const message = `Another Gatehouse server is using ${file}. Stop it, or choose another GATEHOUSE_DATA_DIR. Several instances need PostgreSQL.`;
    throw new ApiError("not_allowed", message);
  }
  heldLocks.push(lock);
}

function firstValue(file: string, query: string): unknown {
  const database = openSqlite(file);
  try {
    return (database.prepare(query).raw().all([]) as unknown[][])[0]?.[0];
  } finally {
    database.close();
  }
}

/** The secret is written after the first migration, so a secret without tables means that the data has been lost. */
function requireData(file: string, secretFile: string): void {
  if (!existsSync(secretFile)) return;
  // An empty file is not opened, because SQLite would delete the write-ahead log beside it.
  const size = statSync(file, { throwIfNoEntry: false })?.size;
  if (size && firstValue(file, "SELECT 1 FROM sqlite_master")) return;
  const state = size === undefined ? "is missing and DATABASE_URL is not set" : "is empty";
  throw new ApiError(
    "not_allowed",
    `${file} ${state}, but ${secretFile} shows that there was an installation here. ${RESTORE} For a new installation, use an empty folder.`,
  );
}

const damaged = (file: string, cause: string): ApiError =>
  new ApiError("unavailable", `${file} is damaged (${cause.replace(/\s+/g, " ").slice(0, 120)}). ${RESTORE}`);

/** Migrates the file. Throws if it is lost or damaged or, for a server, if another server is using it. */
export function prepareSqlite(
  file: string,
  migrations: string,
  { secretFile, serving }: { secretFile: string; serving: boolean },
): void {
  if (serving) lockForServer(file);
  try {
    requireData(file, secretFile);
    // This reads the whole file, which is too slow for every command.
    const verdict = serving ? firstValue(file, "PRAGMA quick_check(1)") : "ok";
    if (verdict !== "ok") throw damaged(file, String(verdict));
    migrateSqlite(file, migrations);
  } catch (error) {
    const isDamage = errorCodes(error).some((code) => code === "SQLITE_CORRUPT" || code === "SQLITE_NOTADB");
    throw isDamage ? damaged(file, messageOf(error)) : error;
  }
}
