// Released versions of Gatehouse, built from this repository's history. The builds are kept, since each takes minutes.
import { execFile } from "node:child_process";
import { existsSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";

/** The commit that released each data format. */
const COMMITS = { 1: "52b3b29", 2: "6c83cf7", 3: "276889a" };

const run = (command, cwd) => promisify(execFile)("sh", ["-ec", command], { cwd, maxBuffer: 2 ** 26 });

export async function buildRelease(format) {
  const commit = COMMITS[format];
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

export async function buildReleases() {
  for (const format of Object.keys(COMMITS)) await buildRelease(format);
}
