import { existsSync, linkSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { invalid } from "@/lib/platform/api-error";
import { secretFile } from "@/lib/platform/config";
import { newSecret } from "@/lib/platform/ids";

/** Reads the generated secret, or creates it. The hard link makes that atomic when two processes start together. */
export function storedSecret(dataDir: string): string {
  const file = secretFile(dataDir);
  if (!existsSync(file)) {
    const draft = `${file}.${newSecret(6)}`;
    writeFileSync(draft, `${newSecret()}\n`, { mode: 0o600, flush: true });
    try {
      linkSync(draft, file);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "EEXIST") throw error;
    } finally {
      rmSync(draft);
    }
  }
  const secret = readFileSync(file, "utf8").trim();
  if (secret.length >= 32) return secret;
  throw invalid({ path: "GATEHOUSE_SECRET", message: `It is unset, and ${file} is too short to be a secret.` });
}
