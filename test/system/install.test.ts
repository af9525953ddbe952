import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, linkSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { launch } from "@/demo/launch";

function scratch() {
  const folder = mkdtempSync(join(tmpdir(), "gatehouse-install-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

const { packages } = JSON.parse(readFileSync("package-lock.json", "utf8"));

/** Unpacks the package that is installed at `path`, as its makers published it. */
function published(path) {
  const cwd = scratch();
  const name = `${path.split("node_modules/").at(-1)}@${packages[path].version}`;
  const file = execFileSync("npm", ["pack", "--prefer-offline", "--silent", name], { cwd, encoding: "utf8" });
  execFileSync("tar", ["-xzf", file.trim()], { cwd });
  return join(cwd, "package");
}

test.each(Object.keys(packages).filter((path) => /\/(samlify|xml-crypto|xpath|xmldom)$/.test(path)))(
  "%s is as published, but for the one patch",
  (path) => {
    const { stdout } = spawnSync("diff", ["-rq", "-x", "node_modules", published(path), path], { encoding: "utf8" });
    const differing = stdout.match(/\S+(?= differ$)|^Only in.*/gm) ?? [];
    expect(differing).toEqual(path.endsWith("samlify") ? [`${path}/build/src/libsaml.js`] : []);
    expect(readdirSync("patches")).toHaveLength(1);
  },
);

const LINKED = {
  "a linked folder, as by pnpm": (store, target) => symlinkSync(store, target),
  "linked files, as by Bun": (store, target) => {
    for (const file of ["package.json", "build/src/libsaml.js"]) {
      mkdirSync(dirname(join(target, file)), { recursive: true });
      linkSync(join(store, file), join(target, file));
    }
  },
};

test.each(Object.keys(LINKED))("a shared store (%s) is never edited, and the message says to use npm", (kind) => {
  const [store, clone] = [published("node_modules/samlify"), scratch()];
  for (const name of ["scripts", "patches", "package.json", "package-lock.json"])
    cpSync(name, join(clone, name), { recursive: true });
  mkdirSync(join(clone, "node_modules/esbuild"), { recursive: true });
  LINKED[kind](store, join(clone, "node_modules/samlify"));
  const { status, stderr } = spawnSync("node", ["scripts/prepare.mjs", "--installed"], {
    cwd: clone,
    encoding: "utf8",
  });
  expect([status, stderr]).toEqual([1, expect.stringContaining("Use npm")]);
  expect(readFileSync(join(store, "build/src/libsaml.js"), "utf8")).not.toContain("Patch:");
});

test("on a terminal, the server says in plain words what to open", async () => {
  // util-linux's script gives it one.
  const gatehouse = await launch({
    serve: ["script", "-qfec", `exec '${process.execPath}' dist/main.js serve`, "/dev/null"],
  });
  onTestFinished(() => gatehouse.remove());
  await expect.poll(() => gatehouse.output).toContain(`Open ${gatehouse.url}/controller in a browser`);
});
