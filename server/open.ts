import { accessSync, constants, existsSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import { destination, type Logger, pino, stdTimeFunctions } from "pino";
import { connect, sqliteFile } from "@/lib/database/connect";
import { prepareSqlite } from "@/lib/database/sqlite-start";
import { invalid, messageOf } from "@/lib/platform/api-error";
import { type Config, readConfig, secretFile } from "@/lib/platform/config";
import { readLanguages } from "@/lib/platform/i18n/languages";
import { shared, startRuntime } from "@/lib/platform/runtime";
import { ROOT } from "./root";
import { storedSecret } from "./secret";

function makeDataDir({ dataDir, postgresUrl, secret }: Config): void {
  if (postgresUrl && secret) return;
  try {
    mkdirSync(dataDir, { recursive: true, mode: 0o700 });
    accessSync(dataDir, constants.W_OK);
  } catch (error) {
    throw invalid({ path: "GATEHOUSE_DATA_DIR", message: `This folder cannot be written to (${messageOf(error)}).` });
  }
}

function createLog(level: string, fd: number): Logger {
  // A full disk under the log must not take the server down with it.
  const stream = destination({ fd, sync: true, maxLength: 1024 * 1024 }).on("error", () => {});
  return pino(
    { level, timestamp: stdTimeFunctions.isoTime, formatters: { level: (label) => ({ level: label }) } },
    stream,
  );
}

export function requireSqliteFile(config: Config): void {
  if (existsSync(sqliteFile(config))) return;
  const message = `There is no database in ${config.dataDir}; use the server's environment.`;
  throw invalid({ path: "GATEHOUSE_DATA_DIR", message });
}

export interface OpenOptions {
  env?: Record<string, string | undefined>;
  /** True for the server, and false for a command. */
  serving?: boolean;
  /** Whether a missing database is made. A mistyped folder should not quietly become a second installation. */
  create?: boolean;
}

/** Reads the environment, and opens and migrates the database. */
export async function open({ env = process.env, serving = false, create = serving }: OpenOptions = {}): Promise<void> {
  const config = readConfig(env);
  if (!create && !config.postgresUrl) requireSqliteFile(config);
  makeDataDir(config);
  const migrations = join(ROOT, "prisma/migrations");
  if (!config.postgresUrl)
    prepareSqlite(sqliteFile(config), migrations, { secretFile: secretFile(config.dataDir), serving });
  startRuntime({
    config,
    secret: config.secret ?? storedSecret(config.dataDir),
    // A command's standard output is its result, so only the server logs there.
    log: createLog(config.logLevel, serving ? 1 : 2),
  });
  shared("languages", () => readLanguages(join(ROOT, "messages")));
  await connect(migrations, { serving });
}
