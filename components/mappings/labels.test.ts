import { expect, test } from "vitest";
import { initialModel, reduce } from "./model";
import { countsOf, keptRows, rowErrors, rowOf, toMapping } from "./rows";

const SALES = { group: "id-1", roles: ["User"], label: "Sales" };
const OPS = { group: "id-2", roles: ["User"] };
const edited = (fields, model = initialModel([SALES, OPS])) =>
  reduce(model, { type: "edit", rows: [{ ...rowOf(model, "0"), ...fields }], label: "" });
const sent = (model) => keptRows(model).map(toMapping);
const listed = (model) => model.listed.map(({ group }) => group);
const merged = (mine, theirs) => reduce(edited(mine), { type: "merge", mappings: [{ ...SALES, ...theirs }, OPS] });

test("a change of only the label is a change, and Undo takes it back", () => {
  const model = edited({ label: "Sales EMEA" });
  expect(countsOf(model).changed).toBe(1);
  expect(sent(model)).toStrictEqual([{ ...SALES, label: "Sales EMEA" }, OPS]);
  expect(sent(reduce(model, { type: "undo" }))).toStrictEqual([SALES, OPS]);
});

test("an emptied label is not sent", () => {
  expect(sent(edited({ label: " " }))[0]).toStrictEqual({ group: "id-1", roles: ["User"] });
});

test("a new row with only a label is an error, and is not dropped", () => {
  const model = reduce(initialModel([]), { type: "edit", rows: [{ group: "", roles: [], label: "HR" }], label: "" });
  expect([...rowErrors(model, false).values()]).toEqual(["Enter the group's name."]);
});

test("the search finds labels, and SCIM's names once they have loaded", () => {
  expect(listed(initialModel([SALES, OPS], "sales"))).toEqual(["id-1"]);
  const nameOf = (group) => (group === "id-2" ? "Operations" : undefined);
  expect(listed(reduce(initialModel([SALES, OPS], "operat"), { type: "pushedNames", nameOf }))).toEqual(["id-2"]);
});

test.each([
  ["my label and their roles", { label: "Mine" }, { roles: ["Admin"] }, { label: "Mine", roles: ["Admin"] }],
  ["my roles and their label", { roles: ["Admin"] }, { label: "Theirs" }, { label: "Theirs", roles: ["Admin"] }],
  ["the same new label", { label: "Same" }, { label: "Same" }, { label: "Same" }],
  ["my other group, without their label", { group: "id-9" }, { label: "Theirs" }, { group: "id-9" }],
])("a merge keeps %s", (_, mine, theirs, expected) => {
  const model = merged(mine, theirs);
  expect(sent(model)[0]).toEqual({ ...SALES, ...expected });
  expect(model.refused.size).toBe(0);
});

test("two different labels are a conflict that names theirs, and their roles still count", () => {
  const model = merged({ label: "Mine" }, { label: "Theirs", roles: [] });
  expect(sent(model)[0]).toEqual({ ...SALES, label: "Mine", roles: [] });
  expect(model.refused.get("0").message).toContain('label to "Theirs"');
});
