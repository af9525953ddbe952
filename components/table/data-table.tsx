"use client";

import { type ColumnDef, functionalUpdate, type Row, type RowData, useTable } from "@tanstack/react-table";
import { ArrowDown, ArrowUp, ChevronRight, ChevronsUpDown } from "lucide-react";
import { Fragment, type ReactNode, useEffect, useMemo, useRef, useState } from "react";
// The console's one table: TanStack Table sorts and selects, and TanStack Virtual renders the rows that are in view.
import type { Column } from "./columns";
import { TABLE_FEATURES } from "./columns";
import { SelectionBar } from "./selection-bar";
import { useVirtualRows } from "./use-virtual-rows";

type Selected = Record<string, true>;

export interface DataTableProps<Item> {
  label: string;
  /** Both must keep their identity between renders, or every row is built again. */
  columns: Column<Item>[];
  items: Item[];
  idOf(item: Item): string;
  /** Names a row in the labels of its checkbox and its details button. */
  nameOf?(item: Item): string;
  /** A column's id, with "-" before it for descending order. Empty keeps the order of `items`. */
  sort: string;
  onSort(sort: string): void;
  sortedByServer?: boolean;
  /** The number of rows in all, where only some have been loaded. */
  total?: number;
  onNearEnd?(): void;
  /** Gives each row a checkbox, and is shown once some are selected. */
  bulkActions?(selected: Item[], clear: () => void): ReactNode;
  /** For a table that keeps its selection itself. `allIds` are the rows that "Select all" takes. */
  selection?: { selected: Selected; select(selected: Selected): void; allIds(): string[] };
  /** Lets each row expand. */
  details?(item: Item): ReactNode;
  /** The id of a row that is expanded until it is closed. */
  initiallyExpanded?: string;
  /** Rows that stay at the top in any order. */
  isPinned?(item: Item): boolean;
  /** Makes this row the current one, and scrolls to it. A new object does so again. */
  reveal?: { id: string } | null;
  /** For a table of form controls: only the current row is in the Tab order. */
  editable?: boolean;
  /** Makes it as high as its parent. */
  fillsParent?: boolean;
  rowClass?(item: Item): string;
  rowHeight?: number;
  /** The search and the filters. */
  toolbar?: ReactNode;
  footer?: ReactNode;
  /** Shown in place of the rows where there are none. */
  empty: ReactNode;
}

const CHECKBOX = "block size-4 accent-accent";
const SORT_ICONS = { asc: ArrowUp, desc: ArrowDown, none: ChevronsUpDown };
const ARIA_SORT = { asc: "ascending", desc: "descending", none: undefined } as const;
/** In a narrow table the cells are stacked, with the checkbox or the arrow in the margin. */
const CELL = "px-3 wrap-anywhere stacked:block stacked:w-auto stacked:py-0.5 stacked:text-left stacked:empty:hidden";
/** It keeps its place without any width, because a row of details spans every column. */
const MINOR = "compact:invisible compact:w-0! compact:overflow-hidden compact:p-0! compact:*:hidden compact:text-[0px]";
const MARGIN_CELL = "w-9 pl-3 stacked:absolute stacked:top-3 stacked:left-0";
const CELL_LABEL = "stacked:before:mr-2 stacked:before:text-soft stacked:before:content-[attr(data-label)]";

/** Stands in for rows that are out of view. It uses an attribute, because the CSP forbids inline styles. */
function Spacer({ height }: { height: number }): ReactNode {
  return (
    height > 0 && (
      <tbody aria-hidden>
        <tr>
          <td height={height} className="p-0" />
        </tr>
      </tbody>
    )
  );
}

export function DataTable<Item extends RowData>(props: DataTableProps<Item>): ReactNode {
  const { label, columns, items, idOf, nameOf = idOf, sort, bulkActions, details, isPinned, reveal, editable } = props;
  const sorting = useMemo(() => (sort ? [{ id: sort.replace(/^-/, ""), desc: sort.startsWith("-") }] : []), [sort]);
  const [ownSelected, setOwnSelected] = useState<Selected>({});
  const { selected: rowSelection = ownSelected, select = setOwnSelected } = props.selection ?? {};
  const table = useTable<typeof TABLE_FEATURES, Item>({
    features: TABLE_FEATURES,
    data: items,
    columns: useMemo(
      () =>
        columns.map(
          ({ id, sortBy, descendingFirst = false }): ColumnDef<typeof TABLE_FEATURES, Item> => ({
            id,
            accessorFn: sortBy,
            sortFn: "basic",
            sortDescFirst: descendingFirst,
          }),
        ),
      [columns],
    ),
    getRowId: idOf,
    manualSorting: props.sortedByServer,
    enableMultiSort: false,
    enableSortingRemoval: false,
    state: { sorting, rowSelection },
    onRowSelectionChange: (update) => select(functionalUpdate(update, rowSelection)),
    onSortingChange(update) {
      const [first] = functionalUpdate(update, sorting);
      props.onSort(first ? `${first.desc ? "-" : ""}${first.id}` : "");
      scroller.current?.scrollTo(0, 0);
    },
  });
  const sorted: Row<typeof TABLE_FEATURES, Item>[] = table.getRowModel().rows;
  const rows = useMemo(
    () =>
      isPinned
        ? [...sorted.filter((row) => isPinned(row.original)), ...sorted.filter((row) => !isPinned(row.original))]
        : sorted,
    [sorted, isPinned],
  );
  const ids = useMemo(() => rows.map(({ id }) => id), [rows]);

  const scroller = useRef<HTMLElement>(null);
  const [currentId, setCurrent] = useState("");
  const [revealed, setRevealed] = useState(reveal);
  if (reveal && reveal !== revealed) {
    setRevealed(reveal);
    setCurrent(reveal.id);
  }
  const [expanded, setExpanded] = useState<Record<string, boolean>>({});
  const current = Math.max(ids.indexOf(currentId), 0);
  const { virtualizer, onKeyDown } = useVirtualRows({
    scroller,
    ids,
    rowHeight: props.rowHeight ?? 53,
    current,
    setCurrent,
  });
  const rendered = virtualizer.getVirtualItems();
  const nearEnd = (virtualizer.range?.endIndex ?? 0) >= rows.length - 15;
  const { onNearEnd } = props;
  useEffect(() => {
    if (nearEnd) onNearEnd?.();
  }, [nearEnd, onNearEnd]);

  // Only listed rows count, so that a bulk action never reaches a row which the search hides.
  const selected = bulkActions ? table.getSelectedRowModel().rows.map(({ original }) => original) : [];
  const hiddenCount = Object.keys(rowSelection).length - selected.length;
  const allIds = (): string[] => props.selection?.allIds() ?? ids;
  const allSelected = selected.length > 0 && allIds().every((id) => rowSelection[id]);
  const toggleAll = (): void => {
    const listed = new Set(ids);
    const hidden = Object.keys(rowSelection).filter((id) => !listed.has(id));
    select(Object.fromEntries([...hidden, ...(allSelected ? [] : allIds())].map((id) => [id, true])));
  };
  const height = props.fillsParent
    ? "flex-1"
    : editable
      ? "max-h-[clamp(24rem,100dvh-29rem,40rem)]"
      : "max-h-[max(24rem,100dvh-17rem)]";
  const hasMargin = Boolean(bulkActions ?? details);
  const padding = editable ? "py-1" : "py-2";

  const heading = ({ id, header, sortBy, minor, className = "" }: Column<Item>): ReactNode => {
    const column = table.getColumn(id);
    const order = column?.getIsSorted() || "none";
    const Icon = SORT_ICONS[order];
    return (
      <th
        key={id}
        scope="col"
        aria-sort={ARIA_SORT[order]}
        className={`px-3 py-2 font-medium whitespace-nowrap stacked:w-auto ${sortBy ? "" : "stacked:sr-only"} ${minor ? MINOR : ""} ${className}`}
      >
        {sortBy ? (
          <button
            type="button"
            className="inline-flex items-center gap-1 rounded-sm hover:text-ink"
            onClick={() => column?.toggleSorting()}
          >
            {header}
            <Icon className={`size-3 ${order === "none" ? "opacity-60" : "text-ink"}`} />
          </button>
        ) : (
          <span className={header === "Actions" ? "sr-only" : undefined}>{header}</span>
        )}
      </th>
    );
  };

  const body = (index: number): ReactNode => {
    const row = rows[index] as (typeof rows)[number];
    const [item, open] = [row.original as Item, expanded[row.id] ?? row.id === props.initiallyExpanded];
    const tabIndex = editable && index !== current ? -1 : undefined;
    const toggle = (): void => setExpanded({ ...expanded, [row.id]: !open });
    return (
      <tbody ref={virtualizer.measureElement} data-index={index} className="border-t first-of-type:border-t-0">
        <tr
          aria-rowindex={index + 2}
          onFocus={() => setCurrent(row.id)}
          className={`relative stacked:block stacked:py-2 ${hasMargin ? "stacked:pl-7" : ""} ${row.getIsSelected() ? "bg-tint/35" : props.rowClass?.(item) || "hover:bg-sunken/50"}`}
        >
          {hasMargin && (
            <td className={MARGIN_CELL}>
              {bulkActions ? (
                <input
                  type="checkbox"
                  aria-label={`Select ${nameOf(item)}`}
                  tabIndex={tabIndex}
                  className={CHECKBOX}
                  checked={row.getIsSelected()}
                  onChange={row.getToggleSelectedHandler()}
                />
              ) : (
                <button
                  type="button"
                  aria-label={`Details of ${nameOf(item)}`}
                  aria-expanded={open}
                  className="block rounded-sm text-soft after:absolute after:inset-0 stacked:after:-right-80 stacked:after:-bottom-8"
                  onClick={toggle}
                >
                  <ChevronRight className={`size-4 transition-transform ${open ? "rotate-90" : ""}`} />
                </button>
              )}
            </td>
          )}
          {columns.map(({ id, header, cell, className = "", labelled, minor }) => (
            <td
              key={id}
              data-label={labelled ? `${header}:` : undefined}
              className={`${CELL} ${padding} ${labelled ? CELL_LABEL : ""} ${minor ? MINOR : ""} ${className}`}
            >
              {cell(item, tabIndex)}
            </td>
          ))}
        </tr>
        {open && (
          <tr className="stacked:block">
            <td colSpan={columns.length + 1} className="pt-1 pr-3 pb-4 stacked:block pl-12 stacked:pl-3">
              <div className="grid grid-cols-1 gap-3">{details?.(item)}</div>
            </td>
          </tr>
        )}
      </tbody>
    );
  };

  return (
    <div
      className={`flex flex-col overflow-clip rounded-xl border bg-card shadow-xs ${props.fillsParent ? "h-full" : ""}`}
    >
      {props.toolbar && <div className="flex flex-wrap items-center gap-2 border-b p-2.5">{props.toolbar}</div>}
      <section
        ref={scroller}
        aria-label={`Rows of ${label}`}
        tabIndex={rows.length > 0 ? 0 : -1}
        className={`@container/list relative scroll-pt-10 overflow-y-auto -outline-offset-2 [overflow-anchor:none] ${height}`}
      >
        <table
          aria-label={label}
          aria-rowcount={(props.total ?? rows.length) + 1}
          className="w-full table-fixed text-left"
          onKeyDown={onKeyDown}
        >
          <thead
            className={`sticky top-0 z-10 bg-sunken text-xs text-soft shadow-[0_1px_0_var(--color-line)] ${hasMargin || columns.some(({ sortBy }) => sortBy) ? "" : "stacked:sr-only"}`}
          >
            <tr aria-rowindex={1} className="stacked:flex stacked:flex-wrap stacked:items-center">
              {hasMargin && (
                <th scope="col" className="w-9 pl-3 stacked:w-7">
                  <span className="sr-only">{bulkActions ? "Selected" : "Details"}</span>
                  {bulkActions && rows.length > 0 && (
                    <input
                      type="checkbox"
                      aria-label="Select all"
                      className={CHECKBOX}
                      checked={allSelected}
                      ref={(box) => {
                        if (box) box.indeterminate = selected.length > 0 && !allSelected;
                      }}
                      onChange={toggleAll}
                    />
                  )}
                </th>
              )}
              {columns.map(heading)}
            </tr>
          </thead>
          {rendered.map(({ key, index, start }, position) => (
            <Fragment key={key}>
              <Spacer height={start - (rendered[position - 1]?.end ?? 0)} />
              {body(index)}
            </Fragment>
          ))}
          <Spacer height={virtualizer.getTotalSize() - (rendered.at(-1)?.end ?? 0)} />
        </table>
        {rows.length === 0 && props.empty}
      </section>
      {bulkActions && selected.length + hiddenCount > 0 && (
        <SelectionBar listed={selected.length} hidden={hiddenCount} onClear={() => select({})}>
          {bulkActions(selected, () => select({}))}
        </SelectionBar>
      )}
      {props.footer}
    </div>
  );
}
