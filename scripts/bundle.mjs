import { rmSync } from "node:fs";
import { build } from "esbuild";

/** @type {import("esbuild").BuildOptions} */
const FOR_NODE = {
  bundle: true,
  format: "esm",
  platform: "node",
  target: "node20",
  define: { "process.env.NODE_ENV": '"production"' },
  packages: "external",
};

/** Builds the command, its HTTP server and the SAML worker into dist/. */
export async function bundle() {
  rmSync("dist", { recursive: true, force: true });
  const entryPoints = { main: "cli/main.ts", worker: "server/worker.ts" };
  await build({ ...FOR_NODE, entryPoints, outdir: "dist", splitting: true });
}

/** The demo loads most of Gatehouse, which takes a second longer from source. It is kept out of the package. */
export async function bundleDemo() {
  await build({ ...FOR_NODE, entryPoints: ["demo/main.ts"], outfile: ".cache/demo.js" });
}
