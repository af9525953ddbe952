import { expect, test } from "vitest";
import { blankSaml } from "@/lib/saml/settings";
import { risksOf } from "./risks";

const old = {
  ...blankSaml(),
  loginUrl: "https://a",
  certificates: ["AAAA\n"],
  access: { attribute: "x", values: ["1", "2"] },
};

test.each([
  ["changing the IdP", { loginUrl: "https://b" }],
  ["changing the Username Attribute", { attributes: { username: "uid" } }],
  ["removing a certificate", { certificates: ["BBBB"] }],
  ["tightening", { access: { attribute: "x", values: ["1"] } }],
  ["tightening", { access: { attribute: "y", values: ["1", "2"] } }],
])("warns of %s", (words, changes) => {
  expect(risksOf(old, { ...old, ...changes })).toEqual([expect.stringContaining(words)]);
});

test("adding a certificate or loosening access is no risk", () => {
  expect(risksOf(old, { ...old, certificates: ["AA\r\nAA BBBB"], access: null })).toEqual([]);
});

test("only removing every certificate warns of a lockout", () => {
  const two = { ...old, certificates: ["AAAA", "BBBB"] };
  const warns = (certificates) => risksOf(two, { ...two, certificates })[0].includes("SAML sign-ins fail");
  expect([warns(["BBBB"]), warns(["CCCC"])]).toEqual([false, true]);
});
