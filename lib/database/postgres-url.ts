// Interprets DATABASE_URL as libpq and Prisma do. By itself, node-postgres treats every sslmode as verify-full and
// ignores `schema`.
import { Client } from "pg";
import { ApiError, messageOf } from "@/lib/platform/api-error";
import { quote } from "@/lib/platform/text";
import { SECOND } from "@/lib/platform/time";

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

const refuse = (message: string): ApiError => new ApiError("unavailable", `DATABASE_URL: ${message}`);
export const identifier = (name: string): string => `"${name.replaceAll('"', '""')}"`;

export async function withClient<T>(connectionString: string, work: (client: Client) => Promise<T>): Promise<T> {
  const client = new Client({ connectionString, connectionTimeoutMillis: 10 * SECOND });
  // The event can be ignored, because the running query rejects with the same error.
  await client.on("error", () => {}).connect();
  return work(client).finally(() => client.end());
}

/** It does not use URL's parser, which refuses libpq's form for a socket: a user and no host. */
function withQuery(url: string, changes: Record<string, string>): string {
  const [base = "", query] = url.split(/\?(.*)/s);
  return `${base}?${new URLSearchParams({ ...Object.fromEntries(new URLSearchParams(query)), ...changes })}`;
}

function candidates(url: string, query: URLSearchParams): string[] {
  const [given, strict] = [query.get("sslmode"), query.get("sslaccept") === "strict"];
  // These settings are specific to node-postgres, so the URL is passed on unchanged.
  if (given === "no-verify" || (!given && (query.has("ssl") || process.env.PGSSLMODE))) return [url];
  const hasFiles = ["sslcert", "sslrootcert"].some((name) => query.has(name));
  const modes = ATTEMPTS[given !== "disable" && (strict || (!given && hasFiles)) ? "verify-full" : (given ?? "allow")];
  if (!Array.isArray(modes)) throw refuse(`sslmode must be one of ${Object.keys(ATTEMPTS).join(", ")}.`);
  // Prisma treats an sslcert without an sslkey as the server's CA certificate.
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
  const causeList = [...causes].join("; ");
  const fix = /certificate/i.test(causeList)
    ? " Name the server's CA in sslrootcert, or use sslmode=require, which does not check it."
    : "";
  throw refuse(`cannot connect to PostgreSQL (${causeList}).${fix}`);
}

/**
 * Detects tables that version 0.1.0 created outside `schema`. Only that version applied the first migration by itself.
 */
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
    // Another instance may create it at the same moment, so an error is ignored. The check below shows whether it
    // exists.
    if (rowCount === 0) await client.query(`CREATE SCHEMA ${identifier(schema)}`).catch(() => {});
  });
  // It is a start-up parameter, because behind a pooler a SET would apply to only one server connection.
  const connectionString = withQuery(base, {
    options: `${options ?? ""} -c search_path=${identifier(schema).replace(/[ \\]/g, "\\$&")}`.trim(),
  });
  if ((await withClient(connectionString, currentSchema).catch(() => null)) === schema)
    return { connectionString, schema };
  throw refuse(
    `the schema ${quote(schema)} cannot be used. Create it with this user as its owner. Behind PgBouncer, also run: ALTER ROLE the_user SET search_path = ${identifier(schema)}`,
  );
}

/** With `warn`, it also looks for tables that version 0.1.0 created in another schema, and uses those. */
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
