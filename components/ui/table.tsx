import type { ReactNode } from "react";

/** At phone width each row stacks its cells, so that nothing scrolls sideways. */
const STACKED =
  "max-sm:block max-sm:[&_:is(tbody,tr,td)]:block max-sm:[&_td]:py-1 max-sm:[&_thead]:sr-only max-sm:[&_tbody_tr]:py-2";
/** At phone width, a cell with `data-label` shows that label, since the column headings are hidden. */
const LABELLED =
  "max-sm:[&_[data-label]]:before:mr-2 max-sm:[&_[data-label]]:before:font-sans max-sm:[&_[data-label]]:before:text-soft max-sm:[&_[data-label]]:before:content-[attr(data-label)_':']";

/** A column named "Actions" is labelled for screen readers only. */
export function Table({
  label,
  columns,
  children,
}: {
  label: string;
  columns: string[];
  children: ReactNode;
}): ReactNode {
  return (
    <div className="relative overflow-hidden rounded-xl border bg-card">
      <table
        aria-label={label}
        className={`w-full text-left sm:[&_td]:min-w-18 [&_td]:px-4 [&_td]:py-2.5 [&_td]:wrap-anywhere ${STACKED} ${LABELLED}`}
      >
        <thead className="border-b bg-sunken/60 text-xs text-soft">
          <tr>
            {columns.map((column) => (
              <th key={column} scope="col" className="px-4 py-2 font-medium whitespace-nowrap">
                <span className={column === "Actions" ? "sr-only" : undefined}>{column}</span>
              </th>
            ))}
          </tr>
        </thead>
        <tbody className="divide-y">{children}</tbody>
      </table>
    </div>
  );
}

/** With `wraps`, the buttons take two lines on a tablet. */
export function Actions({ wraps, children }: { wraps?: boolean; children: ReactNode }): ReactNode {
  const onTablet = wraps ? "sm:max-xl:w-36 sm:max-xl:flex-wrap" : "";
  return (
    <td className="sm:w-px">
      <div className={`flex gap-1 whitespace-nowrap max-sm:flex-wrap sm:justify-end ${onTablet}`}>{children}</div>
    </td>
  );
}
