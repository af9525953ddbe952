import { join } from "node:path";
import { runtime, shared } from "@/lib/platform/runtime";
import type { Db } from "./client";
import { migratePostgres } from "./migrate";
import { onSqlite, setPlainSql, throughPrisma } from "./plain-sql";
import { sqliteAdapter } from "./sqlite-adapter";
import { SqliteConnection } from "./sqlite-connection";
import { openSqlite, openSqliteWriter } from "./sqlite-file";

/** Any other format makes Prisma capture a stack trace for every query. */
const errorFormat = "minimal";

export function sqliteFile({ dataDir } = runtime().config): string {
  return join(dataDir, "gatehouse.db");
}

async function connectPostgres(url: string, migrations: string): Promise<Db> {
  const { reachPostgres, withClient } = await import("./postgres-url");
  const { connectionString, schema } = await reachPostgres(url, (message) => runtime().log.warn(message));
  await withClient(connectionString, (client) => migratePostgres(client, migrations));
  const { PrismaPg } = await import("@prisma/adapter-pg");
  const { PrismaClient } = await import("./generated/postgresql/client");
  const lost = (error: Error): void => runtime().log.warn({ cause: error.message }, "lost a database connection");
  const { createPool } = await import("./postgres-pool");
  const options = { schema, disposeExternalPool: true, onPoolError: lost, onConnectionError: lost };
  const adapter = new PrismaPg(createPool(connectionString), options);
  return new PrismaClient({ adapter, errorFormat }) as unknown as Db;
}

async function connectSqlite(file: string, serving: boolean): Promise<Db> {
  const { PrismaClient } = await import("./generated/sqlite/client");
  const reader = new SqliteConnection(openSqlite(file));
  const writer = new SqliteConnection(await openSqliteWriter(file, serving), serving);
  shared("sqlite-writer", () => writer);
  const client = new PrismaClient({ adapter: sqliteAdapter(writer, reader), errorFormat });
  // Outside a transaction, a write must wait in Prisma's queue, or it would join whichever transaction is open.
  setPlainSql(client, { ...throughPrisma(client), select: onSqlite(reader.statements()).select });
  await client.$connect();
  return client;
}

/** Makes the configured database the one that `db()` gives. It migrates PostgreSQL; SQLite needs `prepareSqlite` first. */
export async function connect(migrations: string, { serving = false } = {}): Promise<void> {
  const { postgresUrl } = runtime().config;
  const client = await (postgresUrl ? connectPostgres(postgresUrl, migrations) : connectSqlite(sqliteFile(), serving));
  shared("db", () => client);
}
