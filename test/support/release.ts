// A released Gatehouse, built from this repository's history. The build is kept, since it takes two minutes.
import { execFile } from "node:child_process";
import { existsSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";

const run = (command, cwd) => promisify(execFile)("sh", ["-ec", command], { cwd, maxBuffer: 2 ** 26 });

export async function buildRelease(commit = "52b3b29") {
  const folder = join(tmpdir(), `gatehouse-release-${commit}-${process.getuid()}`);
  if (!existsSync(join(folder, "built"))) {
    rmSync(folder, { recursive: true, force: true });
    mkdirSync(folder, { mode: 0o700 });
    await run(`git archive ${commit} | tar -x -C '${folder}'`, ".");
    await run("node scripts/prepare.mjs", folder);
    writeFileSync(join(folder, "built"), "");
  }
  return { folder, command: [process.execPath, join(folder, "dist/main.js")] };
}
