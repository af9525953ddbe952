import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { readConfig } from "./config";

test("the defaults", () => {
  expect(readConfig({ PORT: "" })).toMatchObject({
    port: 3000,
    host: "127.0.0.1",
    url: "http://localhost:3000",
    multiTenant: false,
    firstAdmin: null,
  });
});

test.each([
  ["PORT", "70000"],
  ["GATEHOUSE_HOST", "a b"],
  ["GATEHOUSE_URL", "https://sso.example.org/controller"],
  ["DATABASE_URL", "mysql://x"],
  ["GATEHOUSE_SECRET", "short"],
  ["GATEHOUSE_MULTI_TENANT", "perhaps"],
  ["GATEHOUSE_ACCOUNT", "a/b"],
  ["GATEHOUSE_ADMIN_PASSWORD", "short"],
  ["GATEHOUSE_TRUSTED_PROXIES", "10.0.0.0/99"],
  ["GATEHOUSE_COOKIE_DOMAIN", "example.org"],
  ["GATEHOUSE_METADATA_HOSTS", "https://idp.example.org"],
  ["GATEHOUSE_METRICS_TOKEN", "short"],
])("a bad %s is named", (name, value) => {
  expect(() => readConfig({ [name]: value })).toThrow(new RegExp(`^${name}: `));
});

test("a password that is long enough only with its newline does not keep an installation from starting", () => {
  expect(
    readConfig({ GATEHOUSE_ADMIN_USERNAME: "root", GATEHOUSE_ADMIN_PASSWORD: "1234567\n" }).firstAdmin?.password,
  ).toBe("1234567");
});

test.each(["\n", "\r\n"])("the administrator's password loses a trailing %j", (ending) => {
  const env = { GATEHOUSE_ADMIN_USERNAME: "root", GATEHOUSE_ADMIN_PASSWORD: `from a file ${ending}` };
  expect(readConfig(env).firstAdmin?.password).toBe("from a file ");
});

test("an administrator's name needs a password", () => {
  expect(() => readConfig({ GATEHOUSE_ADMIN_USERNAME: "root" })).toThrow(/^GATEHOUSE_ADMIN_PASSWORD: /);
});

test("compose.yaml and the Dockerfile pass every variable on", () => {
  const given = readFileSync("compose.yaml", "utf8") + readFileSync("Dockerfile", "utf8");
  const names = readFileSync("lib/platform/config.ts", "utf8").match(/(?<=^ {2})[A-Z_]+(?=:)/gm);
  expect([names.length > 10, names.filter((name) => !new RegExp(`^ +${name}[:=]`, "m").test(given))]).toEqual([
    true,
    [],
  ]);
});
