import { useEffect, useState } from "react";
import { causeOf, send } from "./api";
import type { ApiRequest } from "./api-request";

/** Both are undefined while it loads. */
export interface Answer<Value> {
  value?: Value;
  error?: string;
}

/** Asks the API when the component appears, and again when the request changes. For requests that change nothing. */
export function useAnswer<Value>(given: ApiRequest<Value>): Answer<Value> {
  const request = JSON.stringify(given);
  const [last, setLast] = useState<Answer<Value> & { request?: string }>({});
  useEffect(() => {
    let wanted = true;
    send(JSON.parse(request) as typeof given).then(
      (value) => wanted && setLast({ request, value }),
      (error: unknown) => wanted && setLast({ request, error: causeOf(error) }),
    );
    return () => {
      wanted = false;
    };
  }, [request]);
  return last.request === request ? last : {};
}
