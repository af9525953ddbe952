// All of the mapping table's state, and one pure function that changes it. No action changes a row out of sight: a bulk
// change reaches only listed rows, and any other that would touch a hidden row clears the filter first.

import { count, fold, quote } from "@/lib/platform/text";
import type { Mapping } from "@/lib/role-mapping/schemas";
import { mergedWith, savedAs } from "./rebase";
import type { MappingRow, RowInput, Rows } from "./rows";
import { allRows, editsWith, keptRows, nameOf, rowOf, sameRow } from "./rows";

export interface Filter {
  q: string;
  show: "all" | "changes" | "errors";
  /** The rows that had an error when the filter was chosen. */
  errorIds?: ReadonlySet<string>;
}

/** A row as it was when the table was last filtered or sorted, so that it does not move or vanish while it is edited. */
export interface ListedRow extends MappingRow {
  /** Whether it has joined the list since. It then comes first, in any order. */
  pinned?: boolean;
}

interface Step {
  /** Completes "Undo". */
  label: string;
  /** What to put back. A row that was not in the table is marked as removed. */
  rows: MappingRow[];
  /** Edits in a row with the same key, such as keystrokes in one cell, are one step. */
  key?: string;
  /** Whether it is part of the save that is under way. */
  sent?: boolean;
}

export interface RowError {
  cell: "group" | "roles";
  message: string;
}

/** Asks a row to scroll into view, and one of its cells to take the focus. */
export interface RowFocus {
  id: string;
  cell?: RowError["cell"];
}

type PushedNameOf = (group: string) => string | undefined;

export interface Model extends Rows {
  undo: Step[];
  redo: Step[];
  filter: Filter;
  listed: ListedRow[];
  selected: Record<string, true>;
  /** The rows of the save that is under way. */
  sent: MappingRow[] | null;
  /** The server's errors by row id, until the row is changed. */
  refused: ReadonlyMap<string, RowError>;
  focus: RowFocus | null;
  /** What the last bulk change or Undo did. */
  result: string;
  fillsWindow: boolean;
  nextId: number;
  /** The name that SCIM gives a group, which the search finds like a label. */
  pushedNameOf?: PushedNameOf;
}

export type BulkChange = { addRole: string } | { removeRole: string } | "remove";

export type Action =
  | { type: "edit"; rows: RowInput[]; label: string; key?: string }
  | { type: "add"; group: string }
  | { type: "bulk"; change: BulkChange }
  | { type: "undo" | "redo" | "discard" | "send" }
  | { type: "undoRow"; id: string }
  | { type: "filter"; filter: Partial<Filter> }
  | { type: "pushedNames"; nameOf: PushedNameOf }
  | { type: "select"; selected: Model["selected"] }
  | { type: "reveal"; focus: RowFocus }
  | { type: "fillWindow"; on: boolean }
  /** `saved` answers `send`. `merge` brings someone else's save. */
  | { type: "saved" | "merge"; mappings: Mapping[] }
  /** Each error names its row by its position among the sent ones. */
  | { type: "notSaved"; errors?: (RowError & { position: number })[] };

const NO_FILTER: Filter = { q: "", show: "all" };

function matcher({ filter: { q, show, errorIds }, edits, pushedNameOf }: Model): (row: MappingRow) => boolean {
  const wanted = fold(q.trim());
  const isShown = (id: string): boolean => show === "all" || Boolean((show === "changes" ? edits : errorIds)?.has(id));
  const textOf = ({ group, label, roles }: MappingRow): string =>
    fold([group, label, pushedNameOf?.(group), ...roles].join("\n"));
  return (row) => isShown(row.id) && (!wanted || textOf(row).includes(wanted));
}

const relisted = (model: Model): Model => ({ ...model, listed: allRows(model).filter(matcher(model)) });

function selectionIn(model: Model): Model["selected"] {
  const ids = Object.keys(model.selected);
  const left = ids.filter((id) => rowOf(model, id));
  return left.length === ids.length ? model.selected : Object.fromEntries(left.map((id) => [id, true]));
}

export function initialModel(mappings: Mapping[], q = ""): Model {
  return relisted({
    saved: new Map(mappings.map((mapping, index) => [`${index}`, { ...mapping, id: `${index}` }])),
    edits: new Map(),
    undo: [],
    redo: [],
    filter: { ...NO_FILTER, q },
    listed: [],
    selected: {},
    sent: null,
    refused: new Map(),
    focus: null,
    result: "",
    fillsWindow: false,
    nextId: mappings.length,
  });
}

/** Changes the rows, and sees to it that each is listed. With `pin`, one that the filter would hide is listed anyway. */
function withRows(model: Model, rows: MappingRow[], pin = false): Model {
  const changed = new Set(rows.map(({ id }) => id));
  const refused =
    model.refused.size > 0 ? new Map([...model.refused].filter(([id]) => !changed.has(id))) : model.refused;
  const next = { ...model, edits: editsWith(model, rows), refused };
  const unlisted = new Set(changed);
  for (const { id } of model.listed) unlisted.delete(id);
  const gone = rows.filter(({ id }) => !rowOf(next, id));
  // The list keeps its identity where it can, because the table builds all of its rows again for a new one.
  if (unlisted.size + gone.length === 0) return next;

  const hidden = rows.filter(({ id }) => unlisted.has(id));
  const selected = selectionIn(next);
  const matches = matcher(next);
  if (!pin && !hidden.every((row) => rowOf(next, row.id) && matches(row)))
    return relisted({ ...next, selected, filter: NO_FILTER });
  const listed = [...hidden.map((row) => ({ ...row, pinned: true })), ...model.listed];
  return { ...next, selected, listed: listed.filter(({ id }) => rowOf(next, id)) };
}

const currentOf = (model: Model, row: MappingRow): MappingRow => rowOf(model, row.id) ?? { ...row, removed: true };

function edit(model: Model, inputs: RowInput[], { label, key }: Pick<Step, "label" | "key">, pin = false): Model {
  let { nextId } = model;
  const rows = inputs
    .map((row) => ({ ...row, id: row.id ?? `${nextId++}` }))
    .filter((row) => !sameRow(row, rowOf(model, row.id)));
  if (rows.length === 0) return model;
  const last = model.undo.at(-1);
  const continues = key !== undefined && last?.key === key && !last.sent && model.redo.length === 0;
  const undo = continues
    ? model.undo.with(-1, { ...last, label })
    : [...model.undo, { label, key, rows: rows.map((row) => currentOf(model, row)) }];
  return withRows({ ...model, nextId, undo, redo: [], result: "" }, rows, pin);
}

/** Puts a step's rows back, and keeps the opposite step in `to`. */
function revert(model: Model, { label, rows }: Step, to: "undo" | "redo"): Model {
  const opposite = { label, rows: rows.map((row) => currentOf(model, row)) };
  const result = `${to === "redo" ? "Undid" : "Redid"} ${label}.`;
  const next = withRows({ ...model, [to]: [...model[to], opposite], result }, rows);
  return rows.length === 1 && rows[0] ? { ...next, focus: { id: rows[0].id } } : next;
}

/** Takes back the row's last edit, also where that was part of a bulk change or an import. */
function undoRow(model: Model, id: string): Model {
  const row = rowOf(model, id);
  if (!row) return model;
  const at = model.undo.findLastIndex((step) => step.rows.some((each) => each.id === id));
  const step = model.undo[at];
  const before = step?.rows.find((each) => each.id === id) ?? model.saved.get(id) ?? { ...row, removed: true };
  const rest = step ? { ...step, key: undefined, rows: step.rows.filter((each) => each.id !== id) } : undefined;
  const undo = rest ? model.undo.with(at, rest).filter(({ rows }) => rows.length > 0) : model.undo;
  return revert({ ...model, undo }, { label: `the last change to ${quote(nameOf(row))}`, rows: [before] }, "redo");
}

/** The selected rows that are listed, as they are now. */
export function selectedRows(model: Model): MappingRow[] {
  return model.listed.flatMap(({ id }) => (model.selected[id] && rowOf(model, id)) || []);
}

/** What "Select all" takes: the listed rows, except those that are pinned and do not match. */
export function matchingIds(model: Model): string[] {
  const matches = matcher(model);
  return model.listed.filter((row) => !row.pinned || matches(rowOf(model, row.id) ?? row)).map(({ id }) => id);
}

function bulk(model: Model, change: BulkChange): Model {
  const targets = selectedRows(model).filter(({ removed }) => !removed);
  const [doing, done, apply]: [string, string, (row: MappingRow) => MappingRow] =
    change === "remove"
      ? ["removing", "Removed", (row) => ({ ...row, removed: true })]
      : "addRole" in change
        ? [
            `adding ${quote(change.addRole)} to`,
            `Added ${quote(change.addRole)} to`,
            (row) => ({ ...row, roles: [...new Set([...row.roles, change.addRole])] }),
          ]
        : [
            `removing ${quote(change.removeRole)} from`,
            `Removed ${quote(change.removeRole)} from`,
            (row) => ({ ...row, roles: row.roles.filter((role) => role !== change.removeRole) }),
          ];
  const rows = targets.map(apply).filter((row, index) => !sameRow(row, targets[index]));
  const [amount, unchanged] = [count(rows.length, "row"), targets.length - rows.length];
  const next = edit(model, rows, { label: `${doing} ${amount}` });
  const result = `${done} ${amount}.${unchanged > 0 ? ` ${count(unchanged, "row")} needed no change.` : ""}`;
  return { ...next, result, selected: change === "remove" ? {} : next.selected };
}

function reveal(model: Model, focus: RowFocus): Model {
  const row = rowOf(model, focus.id);
  if (!row) return model;
  const isListed = model.listed.some(({ id }) => id === row.id);
  return { ...model, focus, listed: isListed ? model.listed : [{ ...row, pinned: true }, ...model.listed] };
}

/** A group that has a row already gets no second one. */
function add(model: Model, group: string): Model {
  const existing = group ? allRows(model).find((row) => row.group === group && !row.match) : undefined;
  const row = existing ? { ...existing, removed: false } : { id: `${model.nextId}`, group, roles: [] };
  const next = edit({ ...model, nextId: model.nextId + 1 }, [row], { label: "adding a row" }, true);
  return reveal(next, { id: row.id, cell: group ? "roles" : "group" });
}

/** The names load after the page, whose URL may have a search already. No listed row moves or vanishes. */
function withPushedNames(model: Model, pushedNameOf: PushedNameOf): Model {
  const next = { ...model, pushedNameOf };
  if (!model.filter.q.trim()) return next;
  const [listed, matches] = [new Set(model.listed.map(({ id }) => id)), matcher(next)];
  const found = allRows(model).filter((row) => !listed.has(row.id) && matches(row));
  return found.length > 0 ? { ...next, listed: [...model.listed, ...found] } : next;
}

function afterSave(model: Model, rows: Rows, undo: Step[]): Model {
  const next = { ...model, ...rows, undo, redo: [], sent: null, refused: new Map(), focus: null, result: "" };
  const filter =
    next.edits.size > 0 && model.filter.show === "changes" ? model.filter : { ...NO_FILTER, q: model.filter.q };
  const listed = relisted({ ...next, filter, selected: selectionIn(next) });
  // A row that is being edited stays in view.
  const wasListed = new Set(model.listed.map(({ id }) => id));
  const matches = matcher(listed);
  const edited = [...next.edits.values()].filter((row) => wasListed.has(row.id) && !matches(row));
  return { ...listed, listed: [...edited.map((row) => ({ ...row, pinned: true })), ...listed.listed] };
}

export function reduce(model: Model, action: Action): Model {
  switch (action.type) {
    case "edit":
      return edit(model, action.rows, action);
    case "add":
      return add(model, action.group);
    case "bulk":
      return bulk(model, action.change);
    case "undo":
    case "redo": {
      const [from, step] = [action.type, model[action.type].at(-1)];
      return step
        ? revert({ ...model, [from]: model[from].slice(0, -1) }, step, from === "undo" ? "redo" : "undo")
        : model;
    }
    case "undoRow":
      return undoRow(model, action.id);
    case "discard": {
      const rows = [...model.edits.values()].map((row) => model.saved.get(row.id) ?? { ...row, removed: true });
      const next = edit(model, rows, { label: `discarding ${count(rows.length, "change")}` });
      return relisted({
        ...next,
        filter: { ...NO_FILTER, q: next.filter.q },
        refused: new Map(),
        focus: null,
        selected: {},
      });
    }
    case "filter":
      return relisted({ ...model, filter: { ...model.filter, ...action.filter }, focus: null, result: "" });
    case "pushedNames":
      return withPushedNames(model, action.nameOf);
    case "select":
      return { ...model, selected: action.selected };
    case "reveal":
      return reveal(model, action.focus);
    case "fillWindow":
      return { ...model, fillsWindow: action.on };
    case "send":
      return {
        ...model,
        sent: keptRows(model),
        refused: new Map(),
        undo: model.undo.map((step) => ({ ...step, sent: true })),
      };
    case "saved":
      if (!model.sent) return model;
      return afterSave(
        model,
        savedAs(model, model.sent, action.mappings),
        model.undo.filter(({ sent }) => !sent),
      );
    case "merge": {
      const { conflicts, ...rows } = mergedWith(model, action.mappings, model.nextId);
      const merged = afterSave({ ...model, nextId: model.nextId + action.mappings.length }, rows, []);
      return { ...merged, refused: new Map([...conflicts].map(([id, message]) => [id, { cell: "group", message }])) };
    }
    case "notSaved": {
      const errors = (action.errors ?? []).flatMap(({ position, ...error }) => {
        const row = model.sent?.[position];
        return row && sameRow(row, rowOf(model, row.id)) ? [[row.id, error] as const] : [];
      });
      return { ...model, sent: null, refused: new Map(errors) };
    }
  }
}
