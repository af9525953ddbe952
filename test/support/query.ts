import { join } from "node:path";
import { withClient } from "@/lib/database/postgres-url";
import { openSqlite } from "@/lib/database/sqlite-file";

/** Runs one statement on the database of a server with this environment. Returns its rows, each as an array. */
export async function query(env: NodeJS.ProcessEnv, text: string): Promise<unknown[][]> {
  if (env.DATABASE_URL)
    return withClient(env.DATABASE_URL, async (client) => (await client.query({ text, rowMode: "array" })).rows);
  const database = openSqlite(join(env.GATEHOUSE_DATA_DIR ?? "", "gatehouse.db"));
  try {
    if (/^\s*SELECT\b/.test(text)) return database.prepare(text).raw().all([]) as unknown[][];
    database.exec(text);
    return [];
  } finally {
    database.close();
  }
}
