import { expect, test } from "vitest";
import { readDomainMap } from "./domain-map";
import { rebasePairs, withImportedPairs, withTypedPair } from "./pair-list";

const pairs = (text) => text.split(" ").map(([from, to]) => ({ from, to }));

test("a typed pair needs two usernames that no other pair has", () => {
  expect(withTypedPair(pairs("aA"), { from: " b ", to: "c" })).toEqual(pairs("bc aA"));
  expect(() => withTypedPair(pairs("ax"), { from: "b", to: " " })).toThrow("to: Enter a username");
  expect(() => withTypedPair(pairs("ax"), { from: "A", to: "y" })).toThrow('from: "a" is paired with "x"');
});

test("an imported pair replaces those that have either of its usernames", () => {
  expect(withImportedPairs(pairs("ax by cz"), pairs("Ay"))).toEqual(pairs("Ay cz"));
});

test("saving keeps what someone else has added or removed meanwhile", () => {
  const [loaded, edited, current] = [pairs("aw bx cy"), pairs("dz bx cy"), pairs("aw bx ev")];
  expect(rebasePairs(loaded, edited, current)).toEqual(pairs("dz bx ev"));
});

test("a domain mapping is read as people write it", () => {
  const map = readDomainMap("A.example b.example\n\n@c-d.example -> @e.example\r\nf.example → g.example");
  expect(map).toEqual({ "a.example": "b.example", "c-d.example": "e.example", "f.example": "g.example" });
  expect(() => readDomainMap("a.example")).toThrow("the old domain and then the new one");
  expect(() => readDomainMap("a.example b.example\na.example c.example")).toThrow("on two lines");
});
