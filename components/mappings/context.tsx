import type { ReactNode } from "react";
import { createContext, use, useEffect, useMemo, useState, useSyncExternalStore } from "react";
import { useValue } from "@/components/authentication/use-values";
import { quote } from "@/lib/platform/text";
import type { Policy } from "@/lib/role-mapping/policy";
import { toPolicy } from "@/lib/role-mapping/policy";
import type { Action, Model, RowError } from "./model";
import { reduce } from "./model";
import type { MappingRow, RowInput, Rows } from "./rows";
import { keptRows, nameOf, rowErrors, toMapping } from "./rows";

/** Holds the model outside of React, so that a keystroke in the table does not render the rest of the form. */
export interface MappingStore {
  get(): Model;
  dispatch(action: Action): void;
  subscribe(listener: () => void): () => void;
}

export function createStore(initial: Model): MappingStore {
  let model = initial;
  const listeners = new Set<() => void>();
  return {
    get: () => model,
    dispatch(action) {
      model = reduce(model, action);
      for (const listener of listeners) listener();
    },
    subscribe(listener) {
      listeners.add(listener);
      return () => void listeners.delete(listener);
    },
  };
}

interface RoleNames {
  /** All roles, and those with read-only console access. */
  roles: string[];
  readerRoles: string[];
}

interface Mappings extends RoleNames, Pick<MappingStore, "dispatch"> {
  model: Model;
  /** By row id. */
  errors: ReadonlyMap<string, RowError>;
  /** Replaces one row, perhaps by several. Edits of the same `cell` in a row are undone together. */
  editRow(row: MappingRow, cell?: string, more?: RowInput[]): void;
}

const TYPING_PAUSE_MS = 200;

const MappingsContext = createContext<Mappings | null>(null);
const PolicyContext = createContext(toPolicy(null));

/** Checking and indexing read every row, so they wait for a pause in typing. */
function useSettledRows({ saved, edits }: Rows): Rows {
  const [settled, setSettled] = useState({ saved, edits });
  useEffect(() => {
    const settle = (): void =>
      setSettled((now) => (now.saved === saved && now.edits === edits ? now : { saved, edits }));
    const timer = setTimeout(settle, TYPING_PAUSE_MS);
    return () => clearTimeout(timer);
  }, [saved, edits]);
  return settled;
}

export function MappingsProvider({
  store,
  roles,
  readerRoles,
  children,
}: RoleNames & { store: MappingStore; children: ReactNode }): ReactNode {
  const model = useSyncExternalStore(store.subscribe, store.get, store.get);
  const ignoreCase = useValue("groups.ignoreCase");
  const [defaultRoles, defaultRolesFor] = [useValue("defaultRoles"), useValue("defaultRolesFor")];
  const settled = useSettledRows(model);
  const errors = useMemo(() => {
    const own = [...rowErrors(settled, ignoreCase)].map(([id, message]) => [id, { cell: "group", message }] as const);
    return new Map([...own, ...model.refused]);
  }, [settled, ignoreCase, model.refused]);
  const policy = useMemo(
    () =>
      toPolicy({ mappings: keptRows(settled).map(toMapping), groups: { ignoreCase }, defaultRoles, defaultRolesFor }),
    [settled, ignoreCase, defaultRoles, defaultRolesFor],
  );

  const mappings = useMemo((): Mappings => {
    const { dispatch } = store;
    const editRow: Mappings["editRow"] = (row, cell, more = []) =>
      dispatch({
        type: "edit",
        rows: [row, ...more],
        label: `the change to ${quote(nameOf(row))}`,
        key: cell && `${cell} ${row.id}`,
      });
    return { model, dispatch, editRow, errors, roles, readerRoles };
  }, [model, store, errors, roles, readerRoles]);

  return (
    <MappingsContext value={mappings}>
      <PolicyContext value={policy}>{children}</PolicyContext>
    </MappingsContext>
  );
}

export const useMappings = (): Mappings => use(MappingsContext) as Mappings;

/** The role rules as the form has them now. */
export const usePolicy = (): Policy => use(PolicyContext);
