import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { blankSaml } from "@/lib/saml/settings";
import { Json } from "./json-columns";

test("the columns that the schema marks as JSON are exactly those that have a zod schema", () => {
  const models = readFileSync("prisma/schema.prisma", "utf8").matchAll(/^model (\w+) \{(.*?)^\}/gms);
  const marked = [...models].flatMap(([, table, body]) =>
    [...body.matchAll(/\/\/\/ JSON.*\n\s*(\w+)/g)].map(([, name]) => `${table}.${name}`),
  );
  const known = Object.entries(Json).flatMap(([table, columns]) =>
    Object.keys(columns).map((name) => `${table}.${name}`),
  );
  expect(known.sort()).toEqual(marked.sort());
});

test("nothing else in lib/ parses stored JSON", () => {
  const parsing = readdirSync("lib", { recursive: true })
    .filter((file) => /(?<!\.test)\.ts$/.test(file) && !file.includes("generated"))
    .filter((file) => readFileSync(`lib/${file}`, "utf8").includes("JSON.parse("));
  // The others parse a request, a file, or a value that the browser carried.
  expect(parsing.sort()).toEqual([
    "database/json-columns.ts",
    "platform/i18n/languages.ts",
    "platform/json.ts",
    "platform/seal.ts",
    "platform/yaml.ts",
    "provisioning/scim/syntax.ts",
    "sign-in/local/passkeys.ts",
  ]);
});

test("an error names the column and the place, and never quotes the value", () => {
  expect(() => Json.Application.oidc.read('{"redirectUris":["a",7]}')).toThrow(/Application\.oidc.*"redirectUris\.1"/);
  expect(() => Json.Account.alerts.read("whsec_secret")).toThrow(/^The column Account\.alerts does not hold JSON\.$/);
});

test("stored settings get defaults for newer fields, and are not held to today's limits on input", () => {
  const {
    sessionHours: _,
    loginHintParameter: __,
    ...old
  } = { ...blankSaml(), loginUrl: "no URL", attributes: { username: "u" } };
  expect(Json.IdentityProvider.saml.read(JSON.stringify(old))).toEqual({
    ...blankSaml(),
    loginUrl: "no URL",
    attributes: { ...blankSaml().attributes, username: "u" },
  });
});
