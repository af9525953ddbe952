"use client";

import type { ReactNode } from "react";
import { ShowMore } from "@/components/ui/show-more";
import { Table } from "@/components/ui/table";
import { fieldLabel, valueLabel } from "./labels";

const FIRST_ROWS = 50;

type Fields = object | null;

const shown = (fields: Fields, key: string): ReactNode =>
  valueLabel(key, (fields as Record<string, unknown> | null)?.[key]) ?? <span className="text-soft">None</span>;

/** The fields that changed, under the form's labels. */
export function Difference({
  before,
  after,
  columns = ["Before", "After"],
  label = "Changes",
}: {
  before: Fields;
  after: Fields;
  columns?: [string, string];
  label?: string;
}): ReactNode {
  // An entry repeats a renamed field under its old name, for API clients. Both have one label, so one row is shown.
  const rows = [
    ...new Map(
      Object.keys({ ...before, ...after }).map((key) => [key.startsWith("mappings[") ? key : fieldLabel(key), key]),
    ).values(),
  ];
  if (rows.length === 0) return <p className="text-soft">No field changed.</p>;
  return (
    <ShowMore items={rows} first={FIRST_ROWS}>
      {(keys) => (
        <Table label={label} columns={["Field", ...columns]}>
          {keys.map((key) => (
            <tr key={key} className="align-top text-help whitespace-pre-line">
              <td className="font-medium sm:w-1/4">{fieldLabel(key)}</td>
              <td data-label={columns[0]} className="text-soft sm:w-3/8">
                {shown(before, key)}
              </td>
              <td data-label={columns[1]}>{shown(after, key)}</td>
            </tr>
          ))}
        </Table>
      )}
    </ShowMore>
  );
}
