import { z } from "zod";
import { searchable } from "./text";
import { line } from "./validate";

export interface Page<T> {
  items: T[];
  next: string | null;
}

export const pageSchema = <Item>(item: z.ZodType<Item>): z.ZodType<Page<Item>> =>
  z.object({ items: z.array(item), next: z.string().nullable() });

/** For a list that is always short. */
export const onePage = <Item>(items: Item[]): Page<Item> => ({ items, next: null });

export const listQuerySchema = z.object({
  q: line(300).default(""),
  limit: z.coerce.number().int().min(1).max(1000).default(50),
  cursor: line(4000).optional(),
});

export type ListQuery = z.output<typeof listQuerySchema>;

/** `rows` was fetched with `limit + 1`, which tells whether there is another page. */
export function toPage<T>(rows: T[], limit: number, cursorOf: (row: T) => string): Page<T> {
  const items = rows.slice(0, limit);
  const last = items.at(-1);
  return { items, next: rows.length > limit && last ? cursorOf(last) : null };
}

/** For the short lists that are held in memory, sorted by `keyOf`. */
export function pageInMemory<T>(all: T[], query: ListQuery, keyOf: (item: T) => string): Page<T> {
  const after = Buffer.from(query.cursor ?? "", "base64url").toString();
  const rows = all.filter((item) => keyOf(item) > after).sort((a, b) => (keyOf(a) < keyOf(b) ? -1 : 1));
  return toPage(rows, query.limit, (item) => Buffer.from(keyOf(item)).toString("base64url"));
}

interface NewestFirst<Where> {
  where: Where & { search?: { contains: string }; id?: { lt: string } };
  orderBy: { id: "desc" };
  take: number;
}

/** The database query for one page of a table with time-ordered ids and a `search` column. */
export function newestFirst<Where>({ q, limit, cursor }: ListQuery, where: Where): NewestFirst<Where> {
  return {
    where: { ...where, search: q ? { contains: searchable(q) } : undefined, id: cursor ? { lt: cursor } : undefined },
    orderBy: { id: "desc" },
    take: limit + 1,
  };
}

export const exportQuerySchema = listQuerySchema.extend({ format: z.enum(["json", "csv"]).default("json") });
