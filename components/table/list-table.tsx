"use client";

import type { RowData } from "@tanstack/react-table";
import { SearchX } from "lucide-react";
import { usePathname } from "next/navigation";
import { type ReactNode, useMemo, useState } from "react";
import type { ApiRequest } from "@/components/ui/api-request";
import { Button } from "@/components/ui/button";
import { CARD, EmptyState } from "@/components/ui/card";
import { FieldError } from "@/components/ui/field";
import { useNavigate, usePendingUrl } from "@/components/ui/navigation";
import { to } from "@/components/ui/paths";
import type { Page } from "@/lib/platform/paging";
import { count } from "@/lib/platform/text";
import type { Query } from "@/lib/platform/urls";
import { queryString } from "@/lib/platform/urls";
import type { DataTableProps } from "./data-table";
import { DataTable } from "./data-table";
import type { Filter, FilterProps } from "./filters";
import { DateRange, FilterSelect, SearchBox } from "./filters";
import { useMorePages } from "./use-more-pages";

/** What a page gives its list. */
export interface ListData<Item> {
  page: Page<Item>;
  query: Query;
  /** How many match the query, where that is known. */
  total?: number;
}

interface ListTableProps<Item>
  extends ListData<Item>,
    Omit<DataTableProps<Item>, "items" | "sort" | "onSort" | "onNearEnd" | "toolbar" | "footer"> {
  /** The singular and the plural, for the count. */
  noun: [string, string];
  /** The request for the further pages. */
  request?: ApiRequest<Page<Item>>;
  defaultSort?: string;
  placeholder?: string;
  filters?: Filter[];
  dateRange?: boolean;
  /** Further controls for the toolbar. */
  controls?(props: FilterProps): ReactNode;
  /** Added to "Nothing matches". */
  hint?: string;
  /** Shown in place of "Nothing matches". */
  noMatch?: ReactNode;
}

/** A page's list. Its search, filters and order live in the URL, and further rows load as it scrolls. */
export function ListTable<Item extends RowData>(props: ListTableProps<Item>): ReactNode {
  const { page, query, noun, placeholder, filters = [] } = props;
  const [navigate, here, pending] = [useNavigate(), to(usePathname()), usePendingUrl()];
  const { items, loadMore, error } = useMorePages(page, props.request, query);
  // The controls show a change at once, and a second change builds on one that is still loading.
  const shown: Query =
    pending?.split("?")[0] === here ? Object.fromEntries(new URLSearchParams(pending.split("?")[1])) : query;
  const change = (changes: Query): void =>
    navigate(here + queryString({ ...shown, cursor: null, ...changes }), { replace: true });
  const sortable = props.sortedByServer || !page.next;
  const columns = useMemo(
    () => (sortable ? props.columns : props.columns.map(({ sortBy: _, ...column }) => column)),
    [sortable, props.columns],
  );
  const [timesCleared, setTimesCleared] = useState(0);
  const filtered = Object.keys(query).some((name) => name !== "sort" && name !== "idp");
  const total = props.total ?? (loadMore ? undefined : items.length);

  const clear = (): void => {
    setTimesCleared(timesCleared + 1);
    navigate(here, { replace: true });
  };
  const toolbar = (
    <search className="contents">
      {/* Otherwise the browser would put earlier values back after Back or a reload. */}
      <form key={timesCleared} autoComplete="off" className="contents">
        {placeholder && <SearchBox placeholder={placeholder} value={shown.q ?? ""} onSearch={(q) => change({ q })} />}
        {filters.map((filter) => (
          <FilterSelect key={filter.name} filter={filter} query={shown} onChange={change} />
        ))}
        {props.controls?.({ query: shown, onChange: change })}
        {props.dateRange && <DateRange query={shown} onChange={change} />}
        {/* Without scripts, this lets Enter submit the form. */}
        <button type="submit" hidden />
      </form>
    </search>
  );
  const footer = (
    <div className="flex min-h-11 flex-wrap items-center justify-between gap-2 border-t px-3 py-1.5 text-help text-soft">
      <p role="status" className="tabular-nums">
        {total === undefined
          ? `The first ${count(items.length, ...noun)}`
          : `${loadMore ? `${items.length.toLocaleString("en")} of ` : ""}${count(total, ...noun)}`}
      </p>
      <FieldError>{error}</FieldError>
      <div className="flex gap-1">
        {filtered && (
          <Button small variant="quiet" onClick={clear}>
            Clear filters
          </Button>
        )}
        {loadMore && (
          <Button small onClick={loadMore}>
            Load more
          </Button>
        )}
      </div>
    </div>
  );
  if (items.length === 0 && !filtered) return <div className={CARD}>{props.empty}</div>;
  return (
    <DataTable
      {...props}
      columns={columns}
      items={items}
      sort={query.sort ?? props.defaultSort ?? ""}
      onSort={(sort) => change({ sort })}
      onNearEnd={error ? undefined : loadMore}
      toolbar={toolbar}
      footer={footer}
      empty={
        props.noMatch ?? (
          <EmptyState icon={<SearchX />} title="Nothing matches">
            Try fewer words, or clear the filters. {props.hint}
          </EmptyState>
        )
      }
    />
  );
}
