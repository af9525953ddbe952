import { rmSync } from "node:fs";
import { build } from "esbuild";

/** Builds the command, its HTTP server and the SAML worker into dist/. */
export async function bundle() {
  rmSync("dist", { recursive: true, force: true });
  await build({
    entryPoints: { main: "cli/main.ts", worker: "server/worker.ts" },
    outdir: "dist",
    bundle: true,
    splitting: true,
    format: "esm",
    platform: "node",
    target: "node20",
    define: { "process.env.NODE_ENV": '"production"' },
    packages: "external",
  });
}
