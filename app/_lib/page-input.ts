import { notFound } from "next/navigation";
import type { z } from "zod";
import { isApiError } from "@/lib/platform/api-error";
import type { ListQuery } from "@/lib/platform/paging";
import { listQuerySchema } from "@/lib/platform/paging";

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

/** Shows the 404 page if the URL's query does not pass the schema. */
export const validQuery = <Output>(schema: z.ZodType<Output>, query: object): Output =>
  schema.safeParse(query).data ?? notFound();

/** Shows the 404 page if an id, a name or a cursor in the URL is unknown or invalid. */
export function orNotFound<T>(result: Promise<T>): Promise<T> {
  return result.catch((error: unknown) => {
    if (isApiError(error) && (error.code === "not_found" || error.code === "invalid_input")) notFound();
    throw error;
  });
}

/** For a list that the browser sorts, which it can do only when it has every row. */
export const wholeList = (query: object): ListQuery => validQuery(listQuerySchema, { ...query, limit: 1000 });
