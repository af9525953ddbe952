import { query } from "./query";

async function columnsOf(env: NodeJS.ProcessEnv, table: string): Promise<[name: string, type: string][]> {
  const text = env.DATABASE_URL
    ? `SELECT column_name, data_type FROM information_schema.columns WHERE table_name = '${table}'`
    : `SELECT name, lower(type) FROM pragma_table_info('${table}')`;
  return (await query(env, text)) as [string, string][];
}

/** Copies the rows of the user "person-0" in these tables, until there are `total` such users. Copy N has the id ID-N. */
export async function copyUser(env: NodeJS.ProcessEnv, id: unknown, tables: string[], total: number): Promise<void> {
  for (const table of tables) {
    const columns = await columnsOf(env, table);
    const values = columns.map(([name, type]) => {
      if (name === "id" || name === "userId") return `"${name}" || '-' || n`;
      return type === "text" ? `REPLACE("${name}", 'person-0', 'person-' || n)` : `"${name}"`;
    });
    await query(
      env,
      `WITH RECURSIVE numbers(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < ${total - 1})
       INSERT INTO "${table}" (${columns.map(([name]) => `"${name}"`)})
       SELECT ${values} FROM numbers, "${table}" WHERE "${table === "User" ? "id" : "userId"}" = '${id}'`,
    );
  }
  // PostgreSQL would do this by itself within a minute.
  if (env.DATABASE_URL) await query(env, "ANALYZE");
}
