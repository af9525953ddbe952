// Drives the table's model with random actions, as the screen would. MODEL_RUNS and MODEL_SEED give a longer or another run.
import fc from "fast-check";
import { expect, test } from "vitest";
import { initialModel, matchingIds, reduce } from "./model";
import { allRows, countsOf, importedChanges, keptRows, rowOf, toMapping } from "./rows";

const [numRuns, seed] = [Number(process.env.MODEL_RUNS ?? 1500), Number(process.env.MODEL_SEED ?? 1)];
const ROLES = ["Admin", "User", "Viewer"];
const GROUPS = ["Sales", "Sales EMEA", "Ops", "Ops 2", "Finance", "Legal", "IT"];

const role = fc.constantFrom(...ROLES);
const mapping = fc.record({ group: fc.constantFrom(...GROUPS), roles: fc.subarray(ROLES) }, { noNullPrototype: true });
const at = fc.nat(20);
const step = (kind, fields = {}) => fc.record({ kind: fc.constant(kind), ...fields });
const STEPS = fc.oneof(
  step("import", { rows: fc.array(mapping, { maxLength: 5 }), replace: fc.boolean() }),
  step("add", { group: fc.constantFrom("", ...GROUPS) }),
  step("type", { at, text: fc.constantFrom("x", " 2") }),
  step("roles", { at, roles: fc.subarray(ROLES) }),
  step("remove", { at }),
  step("undoRow", { at }),
  step("search", {
    q: fc.constantFrom("", "sales", "ops", "user", "x"),
    show: fc.constantFrom("all", "all", "changes"),
  }),
  step("tick", { at }),
  step("selectAll"),
  step("bulk", {
    change: fc.oneof(fc.record({ addRole: role }), fc.record({ removeRole: role }), fc.constant("remove")),
  }),
  ...["undo", "undo", "redo", "discard", "send", "answer", "fail"].map((kind) => step(kind)),
);

// A save trims the group, which changes nothing that can be seen.
const textOf = ({ group, roles }) => `${group.trim()}: ${roles.toSorted()}`;
/** The rows on screen, as the cells show them. */
const onScreen = (model) => model.listed.map(({ id }) => rowOf(model, id));
/** By id, what someone sees who clears the filter. Struck-out rows are left out. */
function table(model) {
  const unfiltered = reduce(model, { type: "filter", filter: { q: "", show: "all" } });
  return new Map(onScreen(unfiltered).flatMap((row) => (row.removed ? [] : [[row.id, textOf(row)]])));
}
const filledIn = (model) => [...table(model).values()].filter((text) => text.replace(/[ :]/g, ""));
const changedIds = (a, b) => [...new Set([...a.keys(), ...b.keys()])].filter((id) => a.get(id) !== b.get(id));
const trimmed = (texts) => texts.map((text) => text.trim());

function actionFor({ kind, ...given }, model, server) {
  const row = onScreen(model)[given.at % model.listed.length];
  const editing = (fields, key) =>
    row && !row.removed && { type: "edit", rows: [{ ...row, ...fields }], label: "", key };
  const select = (ids) => ({
    type: "select",
    selected: { ...model.selected, ...Object.fromEntries(ids.map((id) => [id, true])) },
  });
  const actions = {
    import() {
      const changes = importedChanges(allRows(model), given.rows, { ignoreCase: false, replace: given.replace });
      return { type: "edit", rows: changes.map(({ row }) => row), label: "" };
    },
    type: () => editing({ group: row?.group + given.text }, `group ${row?.id}`),
    roles: () => editing({ roles: given.roles }),
    remove: () => editing({ removed: true }),
    undoRow: () => model.edits.has(row?.id) && { type: kind, id: row.id },
    search: () => ({ type: "filter", filter: given }),
    tick: () => row && select([row.id]),
    selectAll: () => select(matchingIds(model)),
    // The form stops at a row without a group, and the server would refuse it.
    send: () => !model.sent && keptRows(model).every(({ group }) => group.trim()) && { type: kind },
    answer: () => model.sent && { type: "saved", mappings: server.receiving },
    fail: () => model.sent && { type: "notSaved" },
  };
  return actions[kind] ? actions[kind]() : { type: kind, ...given };
}

test("what is saved equals what was shown, no hidden row changes, and Undo takes back one edit", () => {
  const effective = new Set();
  const property = fc.property(
    fc.array(mapping, { maxLength: 6 }),
    fc.array(STEPS, { maxLength: 60, size: "max" }),
    (saved, steps) => {
      const server = { stored: saved, receiving: null };
      let model = initialModel(saved);
      for (const given of steps) {
        const action = actionFor(given, model, server);
        if (!action) continue;
        const [before, { kind }] = [model, given];
        model = reduce(before, action);
        const changed = changedIds(table(before), table(model));
        const listedIn = (each) => each.listed.map(({ id }) => id);
        if (changed.length > 0) effective.add(kind);

        expect(onScreen(model), "every listed row exists").not.toContain(undefined);
        expect(new Set(listedIn(model)).size, "no row is listed twice").toBe(model.listed.length);
        const wasHidden = changed.filter((id) => !listedIn(before).includes(id) && !listedIn(model).includes(id));
        // A hidden row that is taken out altogether cannot be shown, so the filter must be gone.
        if (wasHidden.length > 0)
          expect(model.filter, `${kind} changed a hidden row`).toMatchObject({ q: "", show: "all" });
        expect(wasHidden.filter((id) => rowOf(model, id))).toEqual([]);

        if (["search", "tick", "selectAll", "send", "fail"].includes(kind))
          expect(changed, `${kind} edits nothing`).toEqual([]);
        if (["type", "roles", "remove", "undoRow"].includes(kind)) expect(changed.length).toBeLessThan(2);
        if (kind === "search") {
          const matches = (row) => `${row.group}\n${row.roles}`.toLowerCase().includes(given.q);
          expect(
            onScreen(model).filter((row) => !matches(row)),
            "only matching rows are listed",
          ).toEqual([]);
        }
        if (kind === "bulk")
          expect(
            changed.filter((id) => !before.selected[id] || !listedIn(before).includes(id)),
            "a bulk change's reach",
          ).toEqual([]);
        if (model.undo.length > before.undo.length && kind !== "redo") {
          const undone = reduce(model, { type: "undo" });
          expect(table(undone), `Undo after ${kind}`).toEqual(table(before));
          expect(table(reduce(undone, { type: "redo" })), `Redo after ${kind}`).toEqual(table(model));
          for (const id of changed.filter((id) => model.edits.has(id))) {
            const rowUndone = table(reduce(model, { type: "undoRow", id }));
            expect(changedIds(rowUndone, table(model)), "a row's Undo").toEqual([id]);
            expect(rowUndone.get(id)).toBe(table(before).get(id));
          }
        }

        if (kind === "send") {
          server.receiving = model.sent.map(toMapping);
          expect(server.receiving.map(textOf), "what is sent").toEqual(
            trimmed(filledIn(model)).map((text) => text.replace(/:$/, ": ")),
          );
        }
        if (kind === "answer") {
          server.stored = server.receiving;
          effective.add(model.edits.size > 0 ? "edit during a save" : kind);
          expect(trimmed(filledIn(model)).sort(), "an answer loses no edit").toEqual(trimmed(filledIn(before)).sort());
        }
        const { changes, mappings } = countsOf(model);
        expect(mappings, "the count of rows").toBe(
          allRows(model).filter((row) => !row.removed && (model.saved.has(row.id) || row.group.trim() || row.roles[0]))
            .length,
        );
        if (changes === 0)
          expect(trimmed(filledIn(model)), "with no changes, it shows what is stored").toEqual(
            trimmed(server.stored.map(textOf)),
          );
      }
    },
  );
  fc.assert(property, { numRuns, seed });
  expect([...effective].sort()).toEqual(
    [
      "add",
      "answer",
      "bulk",
      "discard",
      "edit during a save",
      "import",
      "redo",
      "remove",
      "roles",
      "type",
      "undo",
      "undoRow",
    ].sort(),
  );
});

test("Select all leaves out a row that was added under a filter which it does not match", () => {
  const filtered = reduce(initialModel([{ group: "Sales", roles: [] }]), { type: "filter", filter: { q: "sales" } });
  const model = reduce(filtered, { type: "add", group: "Ops" });
  expect(onScreen(model).map(({ group }) => group)).toEqual(["Ops", "Sales"]);
  expect(matchingIds(model).map((id) => rowOf(model, id).group)).toEqual(["Sales"]);
});
