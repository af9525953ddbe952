"use client";
import type { ReactNode } from "react";
import { DateField, type FilterProps } from "@/components/table/filters";
import { localFields, localTime } from "@/components/ui/local-time";
import { useHydrated } from "@/components/ui/use-hydrated";

/** Chooses the time of the review, in the browser's time zone. A day means its end, and today means now. */
export function AsOf({ query: { at }, onChange }: FilterProps): ReactNode {
  // A date alone is the end of that day in UTC.
  const instant = at && Date.parse(at.includes("T") ? at : `${at}T23:59:59Z`);
  const [date = "", time = ""] = useHydrated() && instant ? localFields(instant).split("T") : [];
  const choose = (day: string, minute: string): void => {
    const [end, now] = [localTime(day, `${minute}:59.999`), localFields(Date.now())];
    const isRestOfToday = now.startsWith(day) && Date.parse(end) > Date.now();
    onChange({ at: day && (isRestOfToday ? new Date().toISOString() : end) });
  };
  return (
    <div className="flex flex-wrap gap-2 max-sm:grow">
      <DateField name="at" label="As of" date={date} onChange={(day) => choose(day, "23:59")} />
      {date && (
        <DateField
          name="time"
          type="time"
          label="Time"
          date={time}
          onChange={(minute) => minute && choose(date, minute)}
        />
      )}
    </div>
  );
}
