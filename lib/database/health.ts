import { statfs } from "node:fs/promises";
import { ApiError } from "@/lib/platform/api-error";
import { hadDiskError } from "@/lib/platform/outage";
import { runtime } from "@/lib/platform/runtime";
import { db } from "./client";

/** With less than this, the next few sign-ins would fill the disk. */
const MIN_FREE_BYTES = 256 * 1024;

async function isDataDirFull(): Promise<boolean> {
  const { blocks, bavail, bfree, bsize } = await statfs(runtime().config.dataDir);
  // Root may use the reserved blocks. Some file systems report no size at all.
  return blocks > 0 && (process.getuid?.() === 0 ? bfree : bavail) * bsize < MIN_FREE_BYTES;
}

/** Rejects, with the cause, if a sign-in could not be stored. It changes nothing. */
export async function requireWritable(): Promise<void> {
  const { postgresUrl } = runtime().config;
  // A read-only server refuses even an update that matches no row.
  if (postgresUrl) await db().account.updateMany({ where: { id: "" }, data: { revision: 0 } });
  if (hadDiskError() || (!postgresUrl && (await isDataDirFull())))
    throw new ApiError(
      "unavailable",
      "The database's disk is full or cannot be written to. Open sessions work, but nobody can sign in and nothing can be changed.",
    );
}
