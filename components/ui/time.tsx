"use client";
import type { ReactNode } from "react";
import { useHydrated } from "./use-hydrated";

const DATE = new Intl.DateTimeFormat(undefined, { dateStyle: "medium" });
const DATE_AND_TIME = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });

/** Shows a time in the browser's time zone. The server does not know that zone, so it renders UTC. */
export function Time({
  at,
  never = "Never",
  dateOnly,
}: {
  at: string | null;
  never?: string;
  dateOnly?: boolean;
}): ReactNode {
  const hydrated = useHydrated();
  if (!at) return <span className="text-soft">{never}</span>;
  const text = hydrated
    ? (dateOnly ? DATE : DATE_AND_TIME).format(new Date(at))
    : `${at.slice(0, dateOnly ? 10 : 16).replace("T", " ")} UTC`;
  return (
    <time dateTime={at} title={at} className="whitespace-nowrap tabular-nums compact:whitespace-normal">
      {text}
    </time>
  );
}
