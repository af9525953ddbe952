import {
  createSortedRowModel,
  rowSelectionFeature,
  rowSortingFeature,
  sortFn_basic,
  tableFeatures,
} from "@tanstack/react-table";
import type { ReactNode } from "react";

export interface Column<Item> {
  id: string;
  /** The heading "Actions" is for screen readers only. */
  header: string;
  /** `tabIndex` is for the cell's controls. It is -1 where only the current row takes part in the Tab order. */
  cell(item: Item, tabIndex: number | undefined): ReactNode;
  /** Makes the column sortable. Where the server sorts, `id` is its name for the order. */
  sortBy?(item: Item): string | number;
  /** Whether the first click sorts in descending order, as for times and counts. */
  descendingFirst?: boolean;
  /** Classes for the column's width and alignment. */
  className?: string;
  /** Whether the cell repeats its heading on a phone, where the cells are stacked. */
  labelled?: boolean;
  /** Whether the column is left out where the table is too narrow for all of them, as on a tablet. */
  minor?: boolean;
}

export const TABLE_FEATURES = tableFeatures({
  rowSelectionFeature,
  rowSortingFeature,
  sortedRowModel: createSortedRowModel(),
  sortFns: { basic: sortFn_basic },
});

/** A sort key that ignores letter case, and puts "Team 2" before "Team 10". */
export const naturalOrder = (text: string): string =>
  text.toLowerCase().replace(/\d+/g, (digits) => digits.padStart(12, "0"));

export const byId = <Item extends { id: string }>({ id }: Item): string => id;

/** On a phone, a row's buttons sit beside its first cell. */
export const BESIDE_ACTIONS = "stacked:[td&]:pr-28";
export const ACTIONS = "text-right stacked:absolute stacked:top-1 stacked:right-0";
