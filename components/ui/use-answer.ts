import { useEffect, useState } from "react";
import { api, causeOf } from "./api";

/** Both are undefined while it loads. */
export interface Answer<Value> {
  value?: Value;
  error?: string;
}

/** Asks the API when the component appears, and again when the request changes. For requests that change nothing. */
export function useAnswer<Value>(method: string, path: string, body?: object): Answer<Value> {
  const request = JSON.stringify([method, path, body]);
  const [last, setLast] = useState<Answer<Value> & { request?: string }>({});
  useEffect(() => {
    let wanted = true;
    const [method, path, body] = JSON.parse(request);
    api<Value>(method, path, body ?? undefined).then(
      (value) => wanted && setLast({ request, value }),
      (error: unknown) => wanted && setLast({ request, error: causeOf(error) }),
    );
    return () => {
      wanted = false;
    };
  }, [request]);
  return last.request === request ? last : {};
}
