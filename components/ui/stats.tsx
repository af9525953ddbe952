import type { ReactNode } from "react";
import { CARD } from "./card";

export function Stats({ stats }: { stats: [label: string, amount: number][] }): ReactNode {
  return (
    <dl className={`grid grid-cols-2 gap-3 ${stats.length === 6 ? "md:grid-cols-3 xl:grid-cols-6" : "md:grid-cols-4"}`}>
      {stats.map(([label, amount]) => (
        <div key={label} className={`${CARD} grid content-between gap-0.5 px-4 py-3`}>
          <dt className="text-help text-soft">{label}</dt>
          <dd className="text-xl font-semibold tabular-nums">{amount.toLocaleString("en")}</dd>
        </div>
      ))}
    </dl>
  );
}
