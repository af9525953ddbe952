// Every route, field, command, flag and variable of a release must still be there.
import { execFile } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { beforeAll, describe, expect, test } from "vitest";
import { launch } from "@/demo/launch";
import { buildRelease } from "../support/release";

const CURRENT = { folder: ".", command: [process.execPath, "dist/main.js"] };

/** The path of every property, at any depth. */
function fieldsOf(schema, document, seen = []) {
  if (!schema || seen.includes(schema)) return [];
  const inside = (part) => fieldsOf(part, document, [...seen, schema]);
  if (schema.$ref) return inside(document.components.schemas[schema.$ref.split("/").at(-1)]);
  return [
    ...[schema.items, schema.additionalProperties, schema.anyOf, schema.oneOf, schema.allOf].flat().flatMap(inside),
    ...Object.entries(schema.properties ?? {}).flatMap(([name, part]) => [
      name,
      ...inside(part).map((field) => `${name}.${field}`),
    ]),
  ];
}

async function apiOf({ command }) {
  const gatehouse = await launch({ command });
  const document = await (await gatehouse.api()).must("GET", "/openapi.json").finally(() => gatehouse.remove());
  const fields = (part) => fieldsOf(part?.content?.["application/json"]?.schema, document);
  return Object.entries(document.paths).flatMap(([path, methods]) =>
    Object.entries(methods).flatMap(([method, { parameters = [], requestBody, responses }]) =>
      [
        "",
        ...parameters.filter((each) => each.in === "query").map(({ name }) => `?${name}`),
        ...fields(requestBody).map((field) => `takes ${field}`),
        ...[200, 201].flatMap((status) => fields(responses[status])).map((field) => `gives ${field}`),
      ].map((detail) => `${method} ${path.replace(/\{\w+\}/g, "{}")} ${detail}`),
    ),
  );
}

async function commandsOf({ command: [program, main] }, words = []) {
  const { stdout } = await promisify(execFile)(program, [main, ...words, "--help"]);
  const flags = stdout.match(/(?<=^ {2}(-\w, )?)--[\w-]+/gm) ?? [];
  const found = ["", ...flags].map((flag) => [...words, flag].join(" "));
  for (const name of stdout.split("Commands:")[1]?.match(/(?<=^ {2})[a-z][\w-]*/gm) ?? [])
    if (name !== "help") found.push(...(await commandsOf({ command: [program, main] }, [...words, name])));
  return found;
}

/** The route handlers and pages, without Next.js's route groups and the names of parameters. */
const routesOf = ({ folder }) =>
  readdirSync(join(folder, "app"), { recursive: true })
    .filter((file) => /(^|\/)(route\.ts|page\.tsx)$/.test(file))
    .map((file) => file.replace(/\(\w+\)\/|\w+\.tsx?$/g, "").replace(/\[[^/]*\]/g, "*"));

function variablesOf({ folder }) {
  const file = readdirSync(join(folder, "lib"), { recursive: true }).find((name) =>
    /^(core|platform)\/config\.ts$/.test(name),
  );
  return readFileSync(join(folder, "lib", file), "utf8").match(/\b(GATEHOUSE_\w+|DATABASE_URL|PORT)\b/g);
}

const PARTS = { API: apiOf, commands: commandsOf, routes: routesOf, variables: variablesOf };
const current = {};
beforeAll(async () => {
  for (const [part, read] of Object.entries(PARTS)) current[part] = new Set(await read(CURRENT));
}, 120_000);

describe.each([1, 2, 3])("the release of format %d", (format) => {
  let release;
  beforeAll(async () => {
    release = await buildRelease(format);
  }, 900_000);

  test.each(Object.keys(PARTS))(
    "has lost none of its %s",
    async (part) => {
      const released = await PARTS[part](release);
      expect(released.length).toBeGreaterThan(10);
      expect(released.filter((each) => !current[part].has(each))).toEqual([]);
    },
    120_000,
  );
});
