// Brings a checkout up to date: installs, generates and builds, skipping what is current.
// It runs before anything is installed, so it imports only Node's own modules at the top.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, lstatSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { writeSchemas } from "./schemas.mjs";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

/** @type {(path: string) => string[]} */
const filesIn = (path) =>
  statSync(path).isDirectory()
    ? readdirSync(path)
        .filter((name) => name !== "generated" && !name.endsWith(".test.ts") && !name.startsWith("."))
        .sort()
        .flatMap((name) => filesIn(join(path, name)))
    : [path];

/** @type {(command: string, env?: Record<string, string>) => void} */
const run = (command, env = {}) => {
  // Progress goes to standard error, because a command's standard output may be a token.
  const { status } = spawnSync(command, {
    shell: true,
    stdio: ["ignore", 2, 2],
    env: { ...process.env, NEXT_TELEMETRY_DISABLED: "1", CHECKPOINT_DISABLE: "1", ...env },
  });
  if (status !== 0) process.exit(1);
};

/** @type {(stamp: string, inputs: string[], work: () => unknown) => Promise<void>} */
const step = async (stamp, inputs, work) => {
  const hash = createHash("sha256");
  for (const file of inputs.flatMap(filesIn)) hash.update(file).update(readFileSync(file));
  const digest = hash.digest("hex");
  if (existsSync(stamp) && readFileSync(stamp, "utf8") === digest) return;
  rmSync(stamp, { force: true });
  await work();
  writeFileSync(stamp, digest);
};

const LOCK = "package-lock.json";
const PATCH = "patches";
const SOURCE = ["app", "auth.ts", "lib", "messages"];

/** pnpm and Bun link a package's files to a store that other projects share, which a patch would change too. */
function refuseSharedStore() {
  const samlify = "node_modules/samlify";
  if (!lstatSync(samlify).isSymbolicLink() && statSync(`${samlify}/package.json`).nlink === 1) return;
  console.error(
    "Gatehouse patches samlify, which this package manager keeps in a shared store. Use npm: run `npm ci`.",
  );
  process.exit(1);
}

await step("node_modules/.stamp", [LOCK, PATCH], () => {
  // Early builds left this stamp beside libraries that they had edited, which `npm install` would keep.
  const edited = existsSync("node_modules/.gatehouse-stamp");
  const installed = process.argv.includes("--installed") && existsSync("node_modules/esbuild") && !edited;
  if (!installed) run("npm ci --include=dev --ignore-scripts --no-audit --no-fund");
  refuseSharedStore();
  run("npx patch-package --error-on-fail");
});

await step("lib/database/generated/.stamp", [LOCK, "prisma/schema.prisma"], () => {
  for (const schema of Object.values(writeSchemas())) {
    // Generating needs no schema engine; naming one stops Prisma from downloading it.
    run(`npx prisma generate --schema ${schema}`, { PRISMA_SCHEMA_ENGINE_BINARY: process.execPath });
  }
});

// `npm run dev` compiles as it goes.
if (process.argv.includes("--no-build")) process.exit(0);

await step(
  "dist/.stamp",
  [LOCK, PATCH, "scripts/bundle.mjs", "prisma/schema.prisma", "cli", "server", ...SOURCE],
  async () => {
    const { bundle } = await import("./bundle.mjs");
    await bundle();
  },
);

await step(
  ".next/.stamp",
  [LOCK, PATCH, "next.config.mjs", "scripts/compress.mjs", "components", ...SOURCE],
  async () => {
    // Turbopack leaves symlinks in .next, which a package tarball cannot carry.
    run("npx next build --webpack", { NODE_ENV: "production" });
    const { compressFolder } = await import("./compress.mjs");
    await compressFolder(".next/static");
  },
);

if (process.argv.includes("--demo")) {
  await step(".cache/.demo-stamp", ["dist/.stamp", "demo"], async () => {
    const { bundleDemo } = await import("./bundle.mjs");
    await bundleDemo();
  });
}
