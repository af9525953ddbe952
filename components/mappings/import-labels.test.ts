import { expect, test } from "vitest";
import { importedChanges, toMapping } from "./rows";

const SALES = { group: "id-1", roles: ["User"], label: "Sales" };
const changes = (rows, imported, options = {}) =>
  importedChanges(
    rows.map((row, id) => ({ ...row, id: `${id}` })),
    imported,
    { ignoreCase: false, replace: false, ...options },
  ).map(({ row }) => (row.removed ? "removed" : toMapping(row)));

test("an import changes a label, and keeps one that it does not have", () => {
  expect(changes([SALES], [{ ...SALES, label: "New" }])).toEqual([{ ...SALES, label: "New" }]);
  expect(changes([SALES], [{ group: "id-1", roles: ["Admin"] }])).toEqual([{ ...SALES, roles: ["Admin"] }]);
  expect(changes([SALES], [{ group: "id-1", roles: ["User"] }])).toEqual([]);
});

test("a file without a column of roles takes none away, and brings none back", () => {
  const [imported, second] = [
    { group: "id-1", roles: [], label: "New" },
    { group: "id-1", roles: ["Admin"] },
  ];
  expect(changes([SALES, second], [imported], { keepRoles: true })).toEqual([
    { ...SALES, label: "New" },
    { ...second, label: "New" },
  ]);
  expect(changes([{ ...SALES, removed: true }], [imported], { keepRoles: true })).toEqual([imported]);
});
