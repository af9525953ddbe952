import { closeSync, existsSync, fsyncSync, openSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { db } from "@/lib/database/client";
import { hasRightSecret } from "@/lib/installation/first-start";
import { ApiError, lastLineOf } from "@/lib/platform/api-error";
import { secretSource } from "@/lib/platform/config";
import { runtime } from "@/lib/platform/runtime";
import { open } from "@/server/open";

export async function backup(file: string): Promise<string> {
  await open();
  const { config } = runtime();
  if (config.postgresUrl)
    throw new ApiError("not_allowed", "This command copies SQLite; back PostgreSQL up with pg_dump.");
  if (existsSync(file)) throw new ApiError("already_exists", `${file} exists already; choose a new name.`);
  if (!existsSync(dirname(file)))
    throw new ApiError("not_found", `There is no folder ${dirname(file)}; make it first.`);

  // It is written under a temporary name, so that a file with the final name is always a complete backup.
  const draft = `${resolve(file)}.${process.pid}.partial`;
  try {
    writeFileSync(draft, "", { mode: 0o600, flag: "wx" });
    await db().$executeRaw`VACUUM INTO ${draft}`;
    const descriptor = openSync(draft, "r+");
    fsyncSync(descriptor);
    closeSync(descriptor);
    renameSync(draft, file);
  } catch (error) {
    rmSync(draft, { force: true });
    throw new ApiError("unavailable", `${file} could not be written (${lastLineOf(error)}).`);
  }
  const needed = (await hasRightSecret())
    ? secretSource(config)
    : `the database's original secret, which ${secretSource(config)} does not match`;
  return `Wrote ${file}. Restoring it also needs ${needed}.`;
}
