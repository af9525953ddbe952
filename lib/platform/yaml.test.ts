import { expect, test } from "vitest";
import { z } from "zod";
import { readYaml } from "./yaml";

const schema = z.toJSONSchema(
  z.object({ names: z.array(z.string()), note: z.string().nullable(), on: z.boolean(), days: z.number().nullable() }),
);
const read = (text) => readYaml(Buffer.from(text), schema);
const refusal = (text) => {
  try {
    return read(text).errors;
  } catch (error) {
    return error.errors;
  }
};

test("an unquoted name stays the text that it is", () => {
  const names = ["no", "Yes", "on", "1e3", "0123", "0x1F", "1.10", "null", "~", "true", "2026-01-31", "1:30", ".inf"];
  expect(read(`names: [${names.join(", ")}]`).value).toEqual({ names });
});

test("other fields get their own types, and only from an unquoted value", () => {
  expect(read("note: ~\non: True\ndays: 30").value).toEqual({ note: null, on: true, days: 30 });
  expect(read("note: 'null'\non: yes\ndays: 030").value).toEqual({ note: "null", on: "yes", days: "030" });
});

test("in JSON, null and a number are never taken for text", () => {
  expect(read('{"names": [null, 7, "7"]}').value).toEqual({ names: [null, 7, "7"] });
});

test("an alias repeats a value", () => {
  expect(read("names: &all [a, b]\nothers: *all").value).toEqual({ names: ["a", "b"], others: ["a", "b"] });
});

test("a key named __proto__ is a field like any other", () => {
  expect(Object.keys(read("__proto__: {on: true}").value)).toEqual(["__proto__"]);
});

test.each([
  ["a duplicate key", "on: true\nnote: a\non: false", { line: 3, path: "on" }, "duplicate"],
  ["a duplicate key in JSON", '{"on": true,\r\n"on": false}', { line: 2, path: "on" }, "duplicate"],
  ["a tag", "\nnote: !!binary eA==", { line: 2, path: "note" }, "Tags"],
  ["a merge key", "a: &a {x: 1}\nb:\n  <<: *a", { line: 3, path: "b" }, "Merge keys"],
  ["a wildcard without quotes", "names:\n  - *-admins", { line: 2 }, "Put quotes around"],
  ["a tab", "names:\n\t- a", { line: 2 }, "tab"],
  ["two documents", "on: true\n---\non: false", { line: 3 }, "more than one"],
  ["nothing", "# a comment", { line: 1 }, "empty"],
  ["an alias inside its own anchor", "a: &a [*a]", { line: 1 }, "20 levels"],
])("%s is an error with its line", (_, text, where, cause) => {
  expect(refusal(text)).toMatchObject([{ ...where, message: expect.stringContaining(cause) }]);
});

test("a path leads to its line, or to that of the nearest value around it", () => {
  const { lineOf } = read("# top\nlist:\n  - a: 1\n    b.c:\n  - a: 2\n    b: [x,\n      y]");
  const lines = Object.fromEntries(
    ["list", "list.0.b.c", "list.1", "list.1.b.1", "list.1.missing"].map((path) => [path, lineOf(path)]),
  );
  expect(lines).toEqual({ list: 2, "list.0.b.c": 4, "list.1": 5, "list.1.b.1": 7, "list.1.missing": 5 });
});
