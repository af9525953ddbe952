import { readFileSync, rmSync } from "node:fs";
import { build } from "esbuild";

/** Builds the command, its HTTP server and the SAML worker into dist/. */
export async function bundle() {
  /** @type {{ dependencies: Record<string, string> }} */
  const { dependencies } = JSON.parse(readFileSync("package.json", "utf8"));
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
    // samlify alone is bundled, so that its patch reaches the package. It is CommonJS, so it needs `require`.
    external: Object.keys(dependencies).filter((name) => name !== "samlify"),
    banner: { js: 'import { createRequire as __cr } from "node:module"; const require = __cr(import.meta.url);' },
  });
}
