import { join } from "node:path";
import { sqliteFile } from "@/lib/database/connect";
import { ApiError, invalid, isApiError, lastLineOf } from "@/lib/platform/api-error";
import { readConfig, secretSource } from "@/lib/platform/config";
import { count } from "@/lib/platform/text";
import { requireSqliteFile } from "@/server/open";
import { ROOT } from "@/server/root";

export async function databaseCopy({ to }: { to: string }): Promise<string> {
  const config = readConfig(process.env);
  if (!/^postgres(ql)?:\/\//.test(to)) throw invalid({ path: "--to", message: "Use a postgresql:// URL." });
  if (config.postgresUrl && config.postgresUrl !== to)
    throw invalid({ path: "DATABASE_URL", message: "This command copies from SQLite; unset it." });
  requireSqliteFile(config);
  const { copyToPostgres } = await import("@/lib/database/copy");
  const progress = (line: string): void => void process.stderr.write(`${line}\n`);
  const rows = await copyToPostgres(sqliteFile(config), to, join(ROOT, "prisma/migrations"), progress).catch(
    (error: unknown) => {
      throw new ApiError(
        "unavailable",
        isApiError(error)
          ? error.message.replace(/^DATABASE_URL/, "--to")
          : `The copy failed and was undone (${lastLineOf(error)}).`,
      );
    },
  );
  return `Done: ${count(rows, "row")} copied and compared. Start Gatehouse with DATABASE_URL set to that URL, and the same secret (${secretSource(config)}).\nA server or command that runs without DATABASE_URL still changes ${sqliteFile(config)}, and that is not copied. Move the file away once PostgreSQL is in use.`;
}
