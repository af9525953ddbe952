import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, describe, expect, test } from "vitest";
import { z } from "zod";
import { launch } from "@/demo/launch";
import { serveOnLoopback } from "@/demo/serve";
import { databaseEnv } from "@/test/support/database";
import { connect, me, roleNames, signIn } from "@/test/support/idp";

const gatehouse = await launch({ env: await databaseEnv() });
afterAll(() => gatehouse.remove());
const api = await gatehouse.api();
const GATEHOUSE_TOKEN = api.credentials.authorization.slice("Bearer ".length);
const path = join(gatehouse.folder, "gatehouse.yaml");

// With --url, the command has no database to fall back on.
const REMOTE = {
  GATEHOUSE_TOKEN,
  GATEHOUSE_DATA_DIR: join(gatehouse.folder, "none"),
  DATABASE_URL: "",
  GATEHOUSE_ADMIN_USERNAME: "",
  GATEHOUSE_ADMIN_PASSWORD: "",
};

describe.each([
  ["on the database", [], {}],
  ["through the API", ["--url", gatehouse.address], REMOTE],
])("%s", (_, where, own) => {
  const config = (args, env) => gatehouse.run(["config", ...args, ...where], { env: { ...own, ...env } });
  const withFile = (text, args, env) => {
    writeFileSync(path, text);
    return config([...args, path], env);
  };

  test("export, edit, diff and apply", async () => {
    await connect(api, { mappings: [{ group: "no", roles: ["User"] }] });
    const person = await signIn(gatehouse, { attributes: { groups: ["no", "0123"] } });
    const { stdout: exported } = await config(["export"]);
    expect(exported).toBe(
      await (
        await fetch(`${gatehouse.address}/controller/api/v1/configuration?format=yaml`, { headers: api.credentials })
      ).text(),
    );
    expect(await withFile(exported, ["diff", "--prune"])).toMatchObject({ code: 0, stdout: "No changes.\n" });

    const edited = exported.replace(/group: 'no'(\s+roles:\s+- )User/, "group: 0123$1Dashboard Viewer");
    const diff = await withFile(edited, ["diff"]);
    expect(diff.code).toBe(2);
    expect(JSON.parse((await withFile(edited, ["diff", "--json"])).stdout).impact.changedUsers).toBe(1);
    expect(diff.stdout).toContain('    saml.mappings[0123]: none -> ["Dashboard Viewer"]');
    expect(diff.stdout).toContain(
      'Gain the role "Dashboard Viewer" (1 person): "jdoe"\n  Lose the role "User" (1 person): "jdoe"',
    );
    expect(await withFile(edited, ["apply"])).toMatchObject({
      code: 0,
      stdout: expect.stringContaining("Applied: 0 created, 1 changed, 0 deleted."),
    });
    await expect.poll(async () => roleNames(await me(person))).toEqual(["Dashboard Viewer"]);
  });

  const withSecret = "version: 1\nretention: {days: 77}\nalerts:\n  url: {env: WEBHOOK}\n";

  test("every error is printed with its line, also a variable that is not set", async () => {
    const { code, stderr } = await withFile(`${withSecret}branding:\n  colour: red\n`, ["apply"]);
    expect(code).toBe(1);
    expect(stderr.split("\n")).toEqual([
      `${path}:4: alerts.url: The environment variable "WEBHOOK" is not set, or is empty.`,
      `${path}:6: branding.colour: There is no such field.`,
      "2 errors. Nothing was changed.",
      "",
    ]);
    expect((await withFile(withSecret, ["apply"])).code).toBe(1);
    expect(await api.must("GET", "/audit/retention")).toEqual({ days: null });
  });

  test("a secret comes from its variable, and is not printed", async () => {
    const WEBHOOK = `https://hooks.example.org/secret-path-${where.length}`;
    const { stdout, stderr } = await withFile(withSecret.replace("77", "null"), ["apply"], { WEBHOOK });
    expect(stdout).toContain("a new URL at hooks.example.org");
    expect(stdout + stderr).not.toContain("secret-path");
    expect((await api.must("PUT", "/configuration", { version: 1, alerts: { url: WEBHOOK } })).changes).toEqual([]);
    await api.must("PUT", "/alerts", { url: null });
  });

  test("--delete-idp lets --prune delete an IdP with its users", async () => {
    await api.must("POST", "/identity-providers", {
      slug: "old",
      name: "Old",
      saml: (await api.must("GET", "/authentication")).saml,
    });
    await signIn(gatehouse, { query: "accountName=default&idp=old", nameId: `pat${where.length}` });
    const file = "version: 1\nidentityProviders: []\n";
    expect((await withFile(file, ["diff", "--prune"])).stdout).toContain("apply needs --delete-idp old");
    expect((await withFile(file, ["apply", "--prune"])).code).toBe(1);
    expect((await withFile(file, ["apply", "--prune", "--delete-idp", "old"])).stdout).toContain(
      '- delete identityProvider "old"',
    );
  });
});

test.each([
  ["no token", [], { GATEHOUSE_TOKEN: "" }, "set GATEHOUSE_TOKEN"],
  ["a wrong token", [], { GATEHOUSE_TOKEN: "gatehouse_wrong" }, "token is unknown"],
  ["another account", ["--account", "other"], {}, "account"],
])("--url with %s says so", async (_, args, env, cause) => {
  const ran = await gatehouse.run(["config", "export", "--url", gatehouse.address, ...args], {
    env: { ...REMOTE, ...env },
  });
  expect(ran).toMatchObject({ code: 1, stdout: "", stderr: expect.stringContaining(cause) });
});

test("--url follows no redirect", async () => {
  const paths = [];
  const { port, stop } = await serveOnLoopback(async (request, response) => {
    paths.push(request.url);
    response.writeHead(307, { location: "/elsewhere" }).end();
  });
  const { stderr } = await gatehouse.run(["config", "apply", "-", "--url", `http://127.0.0.1:${port}`], {
    input: "version: 1",
    env: REMOTE,
  });
  await stop();
  expect(stderr).toContain("answered 307");
  expect(paths).toEqual(["/controller/api/v1/configuration"]);
});

test("the JSON Schema needs no database, and lets a secret name a variable", async () => {
  const schema = JSON.parse((await gatehouse.run(["config", "schema"], { env: REMOTE })).stdout);
  const validator = z.fromJSONSchema(schema);
  const file = { ...(await api.must("GET", "/configuration")), alerts: { url: { env: "WEBHOOK" } } };
  expect(validator.safeParse(file).error).toBeUndefined();
  expect(validator.safeParse({ ...file, roles: [{ nmae: "x" }] }).success).toBe(false);
});
