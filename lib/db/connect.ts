import { join } from "node:path";
import type { SqlDriverAdapterFactory as Adapter } from "@prisma/driver-adapter-utils";
import { runtime, shared } from "@/lib/core/runtime";
import type { Db } from "./client";
import { migratePostgres, migrateSqlite } from "./migrate";

export function sqliteFile({ dataDir } = runtime().config): string {
  return join(dataDir, "gatehouse.db");
}

/** Connects once, so that Prisma and lib/db/sql.ts share the connections and wait for each other's transactions. */
async function sharing(adapter: Adapter): Promise<Adapter> {
  const driver = await adapter.connect();
  shared("db-driver", () => driver);
  return { provider: adapter.provider, adapterName: adapter.adapterName, connect: async () => driver };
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
  return new PrismaClient({ adapter: await sharing(adapter) }) as unknown as Db;
}

async function connectSqlite(file: string, migrations: string, serving: boolean): Promise<Db> {
  migrateSqlite(file, migrations);
  const { SqliteAdapter } = await import("./sqlite-adapter");
  const { PrismaClient } = await import("./generated/sqlite/client");
  return new PrismaClient({
    adapter: await sharing(new SqliteAdapter(file, serving)),
  });
}

/** Migrates the configured database and makes it the one that `db()` gives. */
export async function connect(migrations: string, { serving = false } = {}): Promise<void> {
  const { postgresUrl } = runtime().config;
  const client = await (postgresUrl
    ? connectPostgres(postgresUrl, migrations)
    : connectSqlite(sqliteFile(), migrations, serving));
  shared("db", () => client);
}
