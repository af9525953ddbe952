import { expect, test } from "vitest";
import { initialModel, reduce } from "./model";
import { allRows, importedChanges, keptRows, rowErrors, rowOf, toMapping } from "./rows";

const mapping = (group, ...roles) => ({ group, roles });
const start = initialModel([mapping("A", "One", "Two"), mapping("B", "One"), mapping("B", "Two")]);
const [a, b] = allRows(start);
const edited = (rows, model = start) => reduce(model, { type: "edit", rows, label: "" });
const toSave = (model) => keptRows(model).map(toMapping);

test("a row that is edited back to its saved values is no longer an edit", () => {
  const model = edited([{ ...a, roles: ["Two"] }]);
  expect(model.edits.size).toBe(1);
  expect(edited([{ ...a, roles: ["Two", "One"] }], model).edits.size).toBe(0);
});

test("Save leaves out removed rows, and added rows that were left empty", () => {
  const model = edited([mapping(""), mapping(" C "), { ...b, removed: true }]);
  expect(toSave(model)).toEqual([mapping("C"), mapping("A", "One", "Two"), mapping("B", "Two")]);
});

test.each([
  ["", false, "Enter the group's name."],
  [" A", false, "This group has a row already."],
  ["a", true, "This group has a row already."],
  ["a", false, undefined],
  ["a\u202eb", false, "Remove the control characters."],
])("the new group %j, with ignoreCase %s", (group, ignoreCase, error) => {
  expect([...rowErrors(edited([mapping(group, "One")]), ignoreCase).values()][0]).toBe(error);
});

test("a duplicate that was saved before does not block a change of its roles", () => {
  expect(rowErrors(edited([{ ...b, roles: [] }]), false).size).toBe(0);
});

test.each([
  [false, [mapping("C", "One"), mapping("A", "One", "Two"), mapping("B", "Three")]],
  [true, [mapping("C", "One"), mapping("B", "Three")]],
])("an import gives each of its groups exactly its roles, with replace %s", (replace, expected) => {
  const model = edited([{ ...b, removed: true }]);
  const changes = importedChanges(allRows(model), [mapping("b", "Three"), mapping("C", "One")], {
    ignoreCase: true,
    replace,
  });
  expect(
    toSave(
      edited(
        changes.map(({ row }) => row),
        model,
      ),
    ),
  ).toEqual(expected);
});

test("after someone else's save, the changes of both count", () => {
  const mine = edited([{ ...a, roles: ["One", "Mine"] }, { ...b, roles: [] }, mapping("New", "One")]);
  const theirs = [mapping("Theirs", "One"), mapping("A", "Renamed", "Two")];
  expect(toSave(reduce(mine, { type: "merge", mappings: theirs }))).toEqual([
    mapping("B"),
    mapping("New", "One"),
    mapping("Theirs", "One"),
    mapping("A", "Renamed", "Mine"),
  ]);
});

test.each([
  ["renamed", { ...a, group: "Interns" }, [mapping("A", "Admin"), b], 'changed the roles of "A" to "Admin"'],
  ["removed", { ...a, removed: true }, [mapping("A", "Admin"), b], 'changed the roles of "A" to "Admin"'],
  ["given a role", { ...a, roles: [...a.roles, "Mine"] }, [b], "removed or renamed this row"],
])("a row that I have %s stays as I see it, and names their conflicting change", (_, row, theirs, message) => {
  const merged = reduce(edited([row]), { type: "merge", mappings: theirs });
  expect(rowOf(merged, a.id)).toEqual(row);
  expect([...merged.refused]).toEqual([[a.id, { cell: "group", message: expect.stringContaining(message) }]]);
});
