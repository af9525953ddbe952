import { expect, test } from "vitest";
import { patternError, readGroups } from "./groups";
import { suggestGroupFormat } from "./trace";

const reading = (changes) => ({ format: "multiple", delimiter: ";", pattern: null, ldap: false, ...changes });
const DN = "CN=Sales\\, EMEA,OU=Groups,DC=example,DC=org";
const SENTENCE = "User memberships in _Admin_ and _DBManager_ groups.";

test.each([
  ["a singular value", ["Admin"], { format: "singular" }, ["Admin"]],
  ["nested values", ["\n_Admin_", "\n_DBManager_"], {}, ["_Admin_", "_DBManager_"]],
  ["a delimited value", ["Admin;DB-Manager"], { format: "delimited" }, ["Admin", "DB-Manager"]],
  ["a regex", [SENTENCE], { format: "regex", pattern: "_[a-zA-Z]+_" }, ["_Admin_", "_DBManager_"]],
  ["a regex with a capture group", [SENTENCE], { format: "regex", pattern: "_([a-zA-Z]+)_" }, ["Admin", "DBManager"]],
  ["one RDN", ["OU=AppDynamics-Users"], { ldap: true }, ["AppDynamics-Users"]],
  ["a DN with an escaped comma", [DN], { ldap: true }, ["Sales, EMEA"]],
  ["a DN with spaces and hex escapes", [" CN = Sch\\C3\\BCler , OU = x"], { ldap: true }, ["Schüler"]],
  ["delimited DNs", ["CN=a,DC=x;CN=b,DC=x"], { format: "delimited", ldap: true }, ["a", "b"]],
  ["no DN, in LDAP format", ["Sales, EMEA", "a=b,c"], { ldap: true }, ["Sales, EMEA", "a=b,c"]],
  ["a full DN with LDAP format off", [DN], {}, [DN]],
  ["an extra value in a singular format", ["a", "b"], { format: "singular" }, ["a", "b"]],
  [
    "repeats, blanks and decomposed letters",
    ["Schu\u0308ler; ;Schüler", "Schüler"],
    { format: "delimited" },
    ["Schüler"],
  ],
  ["a regex over decomposed letters", ["Schu\u0308ler;x"], { format: "regex", pattern: "\\pL+" }, ["Schüler", "x"]],
  ["a pattern that would backtrack for ever", [`${"a".repeat(5000)}!`], { format: "regex", pattern: "^(a+)+$" }, []],
])("%s", (_, values, changes, groups) => {
  expect(readGroups(values, reading(changes))).toEqual(groups);
});

test.each(["(?=a)", "(a)\\1", "["])("the pattern %s is refused", (pattern) => {
  expect(patternError(pattern)).toContain("cannot be used");
});

test.each([
  [["a", "b"], { format: "multiple", ldap: false }],
  [[DN], { format: "multiple", ldap: true }],
  [["a;b"], { format: "delimited", delimiter: ";", ldap: false }],
  [["Sales, EMEA"], { format: "multiple", ldap: false }],
  [["CN=a,DC=x;CN=b,DC=x"], { format: "delimited", delimiter: ";", ldap: true }],
  [[SENTENCE], { format: "regex", pattern: "_[a-zA-Z]+_", ldap: false }],
])("the format suggested for %j", (values, suggested) => {
  expect(suggestGroupFormat(values)).toEqual(suggested);
});
