// DATABASE_URL, read as libpq and Prisma read it. node-postgres by itself takes every sslmode for verify-full, and
// knows nothing of `schema`.
import { Client } from "pg";
import { messageOf, Problem } from "@/lib/core/problem";
import { quote } from "@/lib/core/text";
import { SECOND } from "@/lib/core/time";

export interface Postgres {
  /** Every connection made with it has `schema` first on its search path. */
  connectionString: string;
  schema: string;
}

/** What each sslmode tries, in order. */
const ATTEMPTS: Record<string, string[]> = {
  disable: ["disable"],
  allow: ["disable", "require"],
  prefer: ["require", "disable"],
  require: ["require"],
  "verify-ca": ["verify-ca"],
  "verify-full": ["verify-full"],
};

const refuse = (message: string): Problem => new Problem("unavailable", `DATABASE_URL: ${message}`);
export const identifier = (name: string): string => `"${name.replaceAll('"', '""')}"`;

export async function withClient<T>(connectionString: string, work: (client: Client) => Promise<T>): Promise<T> {
  const client = new Client({ connectionString, connectionTimeoutMillis: 10 * SECOND });
  // The query under way fails with the same error.
  await client.on("error", () => {}).connect();
  return work(client).finally(() => client.end());
}

/** Not by URL's parser, which refuses libpq's form for a socket, with a user and no host. */
function withQuery(url: string, changes: Record<string, string>): string {
  const [base = "", query] = url.split(/\?(.*)/s);
  return `${base}?${new URLSearchParams({ ...Object.fromEntries(new URLSearchParams(query)), ...changes })}`;
}

function candidates(url: string, query: URLSearchParams): string[] {
  const [given, strict] = [query.get("sslmode"), query.get("sslaccept") === "strict"];
  // These are node-postgres's own ways to say it.
  if (given === "no-verify" || (!given && (query.has("ssl") || process.env.PGSSLMODE))) return [url];
  const hasFiles = ["sslcert", "sslrootcert"].some((name) => query.has(name));
  const modes = ATTEMPTS[given !== "disable" && (strict || (!given && hasFiles)) ? "verify-full" : (given ?? "allow")];
  if (!Array.isArray(modes)) throw refuse(`sslmode must be one of ${Object.keys(ATTEMPTS).join(", ")}.`);
  // To Prisma, a certificate without a key is the server's.
  const root = query.has("sslkey") ? null : query.get("sslcert");
  const files: Record<string, string> = root ? { sslcert: "", sslrootcert: query.get("sslrootcert") ?? root } : {};
  if (query.get("sslrootcert") === "system") return [withQuery(url, { sslrootcert: "", sslmode: "verify-full" })];
  return modes.map((sslmode) => withQuery(url, { ...files, sslmode, uselibpqcompat: "true" }));
}

async function currentSchema(client: Client): Promise<string | null> {
  return (await client.query("SELECT current_schema() AS name")).rows[0].name;
}

async function reach(urls: string[]): Promise<{ connectionString: string; schema: string | null }> {
  const causes = new Set<string>();
  for (const connectionString of urls) {
    try {
      return { connectionString, schema: await withClient(connectionString, currentSchema) };
    } catch (error) {
      const cause = messageOf(error) || String((error as NodeJS.ErrnoException).code);
      if (urls.length === 1 || !cause.includes("does not support SSL")) causes.add(cause);
    }
  }
  const said = [...causes].join("; ");
  const cure = /certificate/i.test(said)
    ? " Name the server's CA in sslrootcert, or use sslmode=require, which does not check it."
    : "";
  throw refuse(`cannot connect to PostgreSQL (${said}).${cure}`);
}

/** Version 0.1.0 ignored `schema`. Only it applied the first migration in a transaction of its own. */
async function madeByFirstRelease(client: Client, wanted: string): Promise<boolean> {
  const { rows } = await client.query(
    `SELECT to_regclass('"UsedMessage"') IS NOT NULL AND to_regclass($1) IS NULL AS elsewhere`,
    [`${identifier(wanted)}."UsedMessage"`],
  );
  if (!rows[0].elsewhere) return false;
  const first = await client.query(
    `SELECT 1 FROM "_prisma_migrations" WHERE "finished_at" = (SELECT MIN("finished_at") FROM "_prisma_migrations")`,
  );
  return first.rowCount === 1;
}

async function intoSchema(base: string, schema: string, options: string | null): Promise<Postgres> {
  await withClient(base, async (client) => {
    const { rowCount } = await client.query("SELECT 1 FROM pg_namespace WHERE nspname = $1", [schema]);
    // Another instance may be making it too; the check below tells.
    if (rowCount === 0) await client.query(`CREATE SCHEMA ${identifier(schema)}`).catch(() => {});
  });
  // At start-up, because behind a pooler a SET would stay with one server connection and miss the others.
  const connectionString = withQuery(base, {
    options: `${options ?? ""} -c search_path=${identifier(schema).replace(/[ \\]/g, "\\$&")}`.trim(),
  });
  if ((await withClient(connectionString, currentSchema).catch(() => null)) === schema)
    return { connectionString, schema };
  throw refuse(
    `the schema ${quote(schema)} cannot be used. Create it with this user as its owner. Behind PgBouncer, also run: ALTER ROLE the_user SET search_path = ${identifier(schema)}`,
  );
}

/** `warn` is left out where no earlier installation is expected. */
export async function reachPostgres(url: string, warn?: (message: string) => void): Promise<Postgres> {
  const query = new URLSearchParams(url.split(/\?(.*)/s)[1]);
  const { connectionString, schema } = await reach(candidates(url, query));
  const wanted = query.get("schema") || (schema ?? "public");
  if (wanted === schema) return { connectionString, schema };
  if (warn && schema && (await withClient(connectionString, (client) => madeByFirstRelease(client, wanted)))) {
    warn(
      `DATABASE_URL names the schema ${quote(wanted)}, but version 0.1.0 made its tables in ${quote(schema)}, so those are used`,
    );
    return { connectionString, schema };
  }
  return intoSchema(connectionString, wanted, query.get("options"));
}
