import { expect, test } from "vitest";
import { decodeJson } from "./json";

const roundTrip = (value) => decodeJson(Buffer.from(JSON.stringify(value)));

test.each([
  ["a long list", { roles: Array(100_001).fill(0) }, '100,000 entries in one list, at "roles"'],
  ["many objects", { mappings: Array(100_000).fill({}) }, '100,000 objects, lists and fields, at "mappings"'],
  ["many fields", { ...Array(100_001).fill(0) }, "100,000 objects, lists and fields"],
])("%s is refused before it is built", (_, value, message) => {
  expect(() => roundTrip(value)).toThrow(message);
});

test("deep nesting is refused before it is built", () => {
  expect(() => decodeJson(Buffer.from("[".repeat(200_000) + "]".repeat(200_000)))).toThrow("more than the limit");
});

test("punctuation inside strings does not count, whatever is escaped before it", () => {
  const value = ["\\", '"', "[{:,".repeat(100_001)];
  expect(roundTrip(value)).toEqual(value);
});

test("the most mappings, with many roles each, are within the limit", () => {
  const mappings = Array(10_000).fill({ group: "g", roles: Array(50).fill("r") });
  expect(roundTrip({ mappings }).mappings).toHaveLength(10_000);
});

test("a no-break space after U+2028 is part of its string", () => {
  expect(roundTrip({ delimiter: "\u2028\u00a0" })).toEqual({ delimiter: "\u2028\u00a0" });
});
