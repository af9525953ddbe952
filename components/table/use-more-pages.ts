import { useCallback, useMemo, useRef, useState } from "react";
import { causeOf, send } from "@/components/ui/api";
import type { ApiRequest } from "@/components/ui/api-request";
import type { Page } from "@/lib/platform/paging";
import type { Query } from "@/lib/platform/urls";

const PAGE_SIZE = "100";

interface Pages<Item> {
  items: Item[];
  /** Undefined once the last page is loaded. */
  loadMore?(): void;
  error: string | null;
}

/** Adds the API's further pages to the first one, which the server rendered. A new first page starts again. */
export function useMorePages<Item>(
  first: Page<Item>,
  request: ApiRequest<Page<Item>> | undefined,
  query: Query,
): Pages<Item> {
  const [loaded, setLoaded] = useState({ first, ...first, error: null as string | null });
  const state = useMemo(() => (loaded.first === first ? loaded : { first, ...first, error: null }), [loaded, first]);
  const requested = useRef<object>(null);
  const loadMore = useCallback(() => {
    if (!request || requested.current === state) return;
    requested.current = state;
    const update = (changes: Partial<typeof state>): void => {
      if (requested.current === state) setLoaded({ ...state, ...changes });
    };
    send({ ...request, query: { ...query, ...request.query, limit: PAGE_SIZE, cursor: state.next } }).then(
      ({ items, next }) => update({ items: [...state.items, ...items], next, error: null }),
      (error: unknown) => update({ error: causeOf(error) }),
    );
  }, [request, query, state]);
  return { items: state.items, loadMore: request && state.next ? loadMore : undefined, error: state.error };
}
