// Installs Gatehouse in empty folders, from the tarball, from a git URL and as the Dockerfile does, and signs in by SAML
// through each.
import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { copyFileSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { launch } from "@/demo/launch";
import { signedResponse } from "@/demo/response";
import { generateKeyPair } from "@/lib/saml/key-pair";
import { HttpBrowser } from "@/test/support/http-browser";

const npm = (args: string[], cwd: string): Promise<unknown> =>
  promisify(execFile)("npm", [...args, "--loglevel=error"], { cwd });

async function install(source: string, cwd: string, flags: string[] = []): Promise<void> {
  mkdirSync(cwd);
  await npm(["init", "--yes"], cwd);
  await npm(["install", "--no-audit", "--no-fund", "--prefer-offline", ...flags, source], cwd);
}

/** Runs the Dockerfile's own install step. */
async function installAsDocker(tarball: string, cwd: string): Promise<void> {
  mkdirSync(cwd);
  copyFileSync(tarball, join(cwd, "gatehouse.tgz"));
  const [, step = "false"] = /^RUN (npm install (?:.*\\\n)*.*)/m.exec(readFileSync("Dockerfile", "utf8")) ?? [];
  await promisify(execFile)("sh", ["-ec", step], { cwd });
}

function versionsIn(lockFile: string): string[] {
  const { packages } = JSON.parse(readFileSync(lockFile, "utf8")) as { packages: Record<string, { version: string }> };
  return Object.entries(packages).map(([path, { version }]) => `${path.split("node_modules/").at(-1)}@${version}`);
}

function requireTestedVersions(cwd: string): void {
  const tested = versionsIn("package-lock.json");
  const installed = versionsIn(join(cwd, "node_modules/.package-lock.json"));
  assert.deepEqual(
    installed.filter((each) => !tested.includes(each) && !each.startsWith("gatehouse@")),
    [],
  );
}

async function signInThrough(cwd: string, command = ["npx", "--no", "gatehouse"]): Promise<void> {
  requireTestedVersions(cwd);
  const gatehouse = await launch({ command, cwd });
  try {
    const keys = await generateKeyPair({ commonName: "Package check", now: Date.now() });
    const saml = {
      loginUrl: "http://127.0.0.1:9/sso",
      certificates: [keys.certificate],
      defaultRoles: ["Account Administrator"],
    };
    await (await gatehouse.api()).must("PUT", "/authentication", { provider: "saml", saml });

    const browser = new HttpBrowser(gatehouse.address);
    const asked = await browser.begin();
    // Only the patched samlify accepts a signed carriage return.
    const spec = {
      ...asked,
      issuer: "urn:check",
      inResponseTo: asked.id,
      nameId: "packaged",
      attributes: { address: ["1 Elm St\r\nSpringfield"] },
    };
    await browser.finish(asked, signedResponse(spec, keys));
    const home = await browser.open("/controller");
    assert.match(home.text, /packaged/);
    const [stylesheet = ""] = /\/controller\/_next\/static\/css\/[^"]+/.exec(home.text) ?? [];
    for (const path of [
      stylesheet,
      "/controller/icon.svg",
      "/controller/help/troubleshooting.md",
      "/controller/settings/administration/authentication",
    ]) {
      assert.equal((await browser.open(path)).status, 200, path);
    }
    console.log(`Signed in through the package in ${cwd}`);
  } finally {
    await gatehouse.remove();
  }
}

const folder = mkdtempSync(join(tmpdir(), "gatehouse-package-"));
try {
  await npm(["pack", "--pack-destination", folder], ".");
  const tarball = join(folder, readdirSync(folder)[0] ?? "");
  const [fromTarball, fromGit, image] = [join(folder, "tarball"), join(folder, "git"), join(folder, "image")];
  await Promise.all([
    // npm 12 runs no install script unasked, so the tarball must need none.
    install(tarball, fromTarball, ["--ignore-scripts"])
      .then(() => signInThrough(fromTarball))
      .then(() => installAsDocker(tarball, image))
      .then(() => signInThrough(image, [join(image, "node_modules/.bin/gatehouse")])),
    install(`git+${pathToFileURL(process.cwd())}`, fromGit).then(() => signInThrough(fromGit)),
  ]);
} finally {
  rmSync(folder, { recursive: true, force: true });
}
process.exit(0);
