import { notFound } from "next/navigation";
import { isApiError } from "@/lib/platform/api-error";

export interface WithQuery {
  searchParams: Promise<Record<string, string | string[] | undefined>>;
}

export interface WithId {
  params: Promise<{ id: string }>;
}

/** Returns the first value of each query parameter, and leaves out the empty ones. */
export async function queryOf({ searchParams }: WithQuery): Promise<Record<string, string>> {
  const pairs = Object.entries(await searchParams).map(([name, value]) => [name, [value].flat()[0]]);
  return Object.fromEntries(pairs.filter(([, value]) => value));
}

/** Shows the 404 page if the id or the query in the URL is unknown or invalid. */
export function orNotFound<T>(result: Promise<T>): Promise<T> {
  return result.catch((error: unknown) => {
    if (isApiError(error) && (error.code === "not_found" || error.code === "invalid_input")) notFound();
    throw error;
  });
}

/** For a list that the browser sorts, which it can do only when it has every row. */
export const WHOLE_LIST = { limit: 1000 };
