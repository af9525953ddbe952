import { expect, test } from "vitest";
import { toPolicy } from "./policy";
import { defaultsToCopy, resolveRoles } from "./resolve";

const mappings = [
  { group: "Dev", roles: ["A"] },
  { group: "Ops", roles: ["A", "B"] },
  { group: "Emptied", roles: [] },
];
const policy = (changes = {}) =>
  toPolicy({ mappings, groups: { ignoreCase: false }, defaultRoles: ["D"], defaultRolesFor: "unmapped", ...changes });
const person = (changes) => ({
  groups: [],
  manualRoles: [],
  copiedDefaults: ["Copied"],
  localUserRoles: null,
  ...changes,
});
const said = ({ roles }) =>
  roles.map(({ name, reasons }) => `${name}: ${reasons.map(({ source, group }) => group ?? source)}`);

test.each([
  ["every mapped group counts", { groups: ["Dev", "Ops", "Other"] }, {}, ["A: Dev,Ops", "B: Ops"]],
  ["a group beats the local user", { groups: ["Dev"], localUserRoles: [{ name: "L" }] }, {}, ["A: Dev"]],
  ["an emptied mapping still stops the later rules", { groups: ["Emptied"], localUserRoles: [{ name: "L" }] }, {}, []],
  ["the local user beats the defaults", { groups: ["Other"], localUserRoles: [{ name: "L" }] }, {}, ["L: local-user"]],
  ["a local user without roles beats them too", { localUserRoles: [] }, {}, []],
  ["the copied defaults count, not the current ones", {}, {}, ["Copied: default"]],
  [
    "manual roles are always added",
    { groups: ["Dev"], manualRoles: [{ name: "A" }, { name: "M" }] },
    {},
    ["A: Dev,manual", "M: manual"],
  ],
  [
    "everyone gets the current defaults",
    { groups: ["Dev"] },
    { defaultRolesFor: "everyone" },
    ["A: Dev", "D: default"],
  ],
  ["in place of the copied ones", {}, { defaultRolesFor: "everyone" }, ["D: default"]],
  ["names match whole and with their case", { groups: ["dev", "Dev Team", "constructor"], copiedDefaults: [] }, {}, []],
  ["unless case is ignored", { groups: ["dev"] }, { groups: { ignoreCase: true } }, ["A: dev"]],
])("%s", (_, who, rules, expected) => {
  expect(said(resolveRoles(person(who), policy(rules)))).toEqual(expected);
});

test("defaults are copied only where rule 3 applies", () => {
  expect(defaultsToCopy(person({}), policy())).toEqual(["D"]);
  expect(defaultsToCopy(person({ groups: ["Dev"] }), policy())).toEqual([]);
  expect(defaultsToCopy(person({ localUserRoles: [] }), policy())).toEqual([]);
  expect(defaultsToCopy(person({}), policy({ defaultRolesFor: "everyone" }))).toEqual([]);
});
