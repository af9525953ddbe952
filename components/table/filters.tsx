"use client";

import { Search } from "lucide-react";
import { type ReactNode, useEffect, useEffectEvent, useRef, useState } from "react";
import { localTime } from "@/components/ui/local-time";
// The controls above a list. Each one writes a query parameter, so that a result can be linked to.
import type { Query } from "@/lib/platform/urls";

const TYPING_PAUSE_MS = 250;

interface SearchBoxProps {
  name?: string;
  label?: string;
  placeholder: string;
  value: string;
  /** Called after a pause in typing, and on Enter. */
  onSearch(text: string): void;
  pause?: number;
  /** For a second box beside the main search. */
  narrow?: boolean;
}

export function SearchBox({
  name = "q",
  label = "Search",
  placeholder,
  value,
  onSearch,
  pause = TYPING_PAUSE_MS,
  narrow,
}: SearchBoxProps): ReactNode {
  // Null while the box shows `value`, so that a slow answer never overwrites what is being typed.
  const [typed, setTyped] = useState<string | null>(null);
  if (typed === value) setTyped(null);
  const search = useEffectEvent(onSearch);
  useEffect(() => {
    if (typed === null) return;
    const timer = setTimeout(() => search(typed), pause);
    return () => clearTimeout(timer);
  }, [typed, pause]);
  return (
    <div className={`relative min-w-0 ${narrow ? "basis-40 max-sm:grow" : "flex-1 basis-52"}`}>
      <Search className="pointer-events-none absolute top-2.5 left-2.5 size-4 text-soft" />
      <input
        type="search"
        name={name}
        aria-label={label}
        maxLength={300}
        placeholder={placeholder}
        className="control pl-8"
        value={typed ?? value}
        onChange={({ target }) => setTyped(target.value)}
        onKeyDown={(event) => {
          if (event.key !== "Enter") return;
          event.preventDefault();
          onSearch(event.currentTarget.value);
        }}
      />
    </div>
  );
}

export interface Filter {
  name: string;
  label: string;
  /** An empty value means no filter. */
  options: [value: string, label: string][];
}

export interface FilterProps {
  query: Query;
  onChange(changes: Query): void;
}

export function FilterSelect({
  filter: { name, label, options },
  query,
  onChange,
}: FilterProps & { filter: Filter }): ReactNode {
  // The URL may name a role in another letter case, or one that is gone. The box must not then say "Any".
  const chosen = query[name];
  const unlisted: Filter["options"] = chosen && !options.some(([value]) => value === chosen) ? [[chosen, chosen]] : [];
  return (
    <select
      name={name}
      aria-label={label}
      className="control w-auto max-w-full max-sm:grow sm:max-w-56"
      value={query[name] ?? ""}
      onChange={({ target }) => onChange({ [name]: target.value })}
    >
      {[...options, ...unlisted].map(([value, text]) => (
        <option key={value} value={value}>
          {text}
        </option>
      ))}
    </select>
  );
}

interface DateFieldProps {
  name: string;
  label: string;
  type?: "date" | "time";
  date: string;
  onChange(date: string): void;
}

/** It is not controlled, because React would clear a date that is half typed. */
export function DateField({ name, label, type = "date", date, onChange }: DateFieldProps): ReactNode {
  const input = useRef<HTMLInputElement>(null);
  useEffect(() => {
    if (input.current && input.current.value !== date) input.current.value = date;
  }, [date]);
  return (
    <label className="flex items-center gap-1.5 text-soft max-sm:grow">
      <span className="shrink-0 max-sm:min-w-9">{label}</span>
      <input
        ref={input}
        type={type}
        name={name}
        max={type === "date" ? "9999-12-31" : undefined}
        className={`control text-ink ${type === "date" ? "sm:w-36" : "sm:w-30"}`}
        defaultValue={date}
        // A year that is still being typed, such as 0020, is not a filter yet.
        onChange={({ target: { value } }) => /^0\d{3}-/.test(value) || onChange(value)}
      />
    </label>
  );
}

export function DateRange({ query, onChange }: FilterProps): ReactNode {
  const field = (name: "from" | "to", label: string, time: string): ReactNode => (
    <DateField
      name={name}
      label={label}
      date={query[name]?.slice(0, 10) ?? ""}
      onChange={(date) => onChange({ [name]: date && localTime(date, time) })}
    />
  );
  return (
    <div className="flex flex-wrap gap-2 max-sm:grow">
      {field("from", "From", "00:00:00")}
      {field("to", "To", "23:59:59.999")}
    </div>
  );
}
