// Applies Prisma's migration files without the Prisma CLI, which the published package does not carry.
// All pending ones go in one transaction under a lock, so instances that start together are safe.

import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Client } from "pg";
import { ApiError } from "@/lib/platform/api-error";
import { openSqlite } from "./sqlite-file";

export interface Applied {
  migration_name: string;
}

// Prisma's own table, so that its tools understand the database.
const CREATE_HISTORY = `CREATE TABLE IF NOT EXISTS "_prisma_migrations" (
  "id" VARCHAR(36) PRIMARY KEY NOT NULL, "checksum" VARCHAR(64) NOT NULL, "finished_at" TIMESTAMPTZ,
  "migration_name" VARCHAR(255) NOT NULL, "logs" TEXT, "rolled_back_at" TIMESTAMPTZ,
  "started_at" TIMESTAMPTZ NOT NULL DEFAULT CURRENT_TIMESTAMP, "applied_steps_count" INTEGER NOT NULL DEFAULT 0)`;
export const READ_HISTORY = 'SELECT "migration_name" FROM "_prisma_migrations"';
const POSTGRES_LOCK = 71_284_687;

export function pendingScripts(folder: string, history: Applied[]): string[] {
  const known = readdirSync(folder).sort();
  const applied = history.map((row) => row.migration_name);
  const unknown = applied.find((name) => !known.includes(name));
  if (unknown) {
    throw new ApiError("not_allowed", `A newer Gatehouse has migrated this database (${unknown}); upgrade this one.`);
  }
  return known
    .filter((name) => !applied.includes(name))
    .map((name) => {
      const sql = readFileSync(join(folder, name, "migration.sql"), "utf8");
      const checksum = createHash("sha256").update(sql).digest("hex");
      return `${sql};
        INSERT INTO "_prisma_migrations" ("id", "checksum", "migration_name", "finished_at", "applied_steps_count")
        VALUES ('${crypto.randomUUID()}', '${checksum}', '${name}', CURRENT_TIMESTAMP, 1)`;
    });
}

export function migrateSqlite(file: string, migrations: string): void {
  const database = openSqlite(file);
  try {
    // Rebuilding a table must not cascade, and the pragma has no effect inside a transaction.
    database.exec("PRAGMA foreign_keys = OFF; BEGIN IMMEDIATE");
    database.exec(CREATE_HISTORY);
    const history = database.prepare(READ_HISTORY).all() as Applied[];
    for (const script of pendingScripts(join(migrations, "sqlite"), history)) database.exec(script);
    database.exec("COMMIT");
  } finally {
    if (database.inTransaction) database.exec("ROLLBACK");
    database.close();
  }
}

/** Opens a transaction under the lock, and gives the scripts that are still to run in it. */
export async function beginMigration(client: Client, migrations: string): Promise<string[]> {
  await client.query(
    `BEGIN; SET LOCAL statement_timeout = 0; SET LOCAL idle_in_transaction_session_timeout = '30s';
    SELECT pg_advisory_xact_lock(${POSTGRES_LOCK}); ${CREATE_HISTORY}`,
  );
  return pendingScripts(join(migrations, "postgresql"), (await client.query<Applied>(READ_HISTORY)).rows);
}

export async function migratePostgres(client: Client, migrations: string): Promise<void> {
  for (const script of await beginMigration(client, migrations)) await client.query(script);
  await client.query("COMMIT");
}
