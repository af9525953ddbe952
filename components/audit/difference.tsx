import type { ReactNode } from "react";
import { Table } from "@/components/ui/table";
import { count } from "@/lib/platform/text";
import { fieldLabel, valueLabel } from "./labels";

const MAX_ROWS = 50;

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
    <>
      <Table label={label} columns={["Field", ...columns]}>
        {rows.slice(0, MAX_ROWS).map((key) => (
          <tr key={key} className="align-top text-help whitespace-pre-line">
            <td className="font-medium sm:w-1/4">{fieldLabel(key)}</td>
            <td data-label={columns[0]} className="text-soft sm:w-3/8">
              {shown(before, key)}
            </td>
            <td data-label={columns[1]}>{shown(after, key)}</td>
          </tr>
        ))}
      </Table>
      {rows.length > MAX_ROWS && (
        <p className="text-soft">The audit log's export has the other {count(rows.length - MAX_ROWS, "field")}.</p>
      )}
    </>
  );
}
