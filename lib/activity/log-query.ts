// The date range and order that the logs share.
import { setImmediate } from "node:timers/promises";
import { z } from "zod";
import { idAt } from "@/lib/platform/ids";
import { exportQuerySchema } from "@/lib/platform/paging";
import { DAY } from "@/lib/platform/time";
import { dateOrTime } from "@/lib/platform/validate";

export const logQuerySchema = exportQuerySchema.extend({
  /** Both ends are included. A date is a whole day in UTC. */
  from: dateOrTime().optional(),
  to: dateOrTime().optional(),
  sort: z.enum(["at", "-at"]).default("-at"),
});
export type LogQuery = z.output<typeof logQuerySchema>;

/** An id cannot hold a time outside these years. */
const [EARLIEST, LATEST] = [0, Date.UTC(2200, 0)];
const clamp = (time: number): number => Math.min(Math.max(time, EARLIEST), LATEST);

/** The range in milliseconds. `start` is included and `end` is not. */
export function timeRange({ from, to }: Pick<LogQuery, "from" | "to">): { start: number; end: number } {
  return {
    start: from ? clamp(Date.parse(from)) : EARLIEST,
    end: to ? clamp(Date.parse(to) + (to.includes("T") ? 1 : DAY)) : LATEST,
  };
}

/** Ids sort by time, so a date range is a range of the index. */
export function idRange({ from, to }: Pick<LogQuery, "from" | "to">): { gte?: string; lt?: string } {
  const { start, end } = timeRange({ from, to });
  return { gte: from && idAt(start), lt: to && idAt(end) };
}

interface LogPage<Where> {
  where: { AND: [Where, { id: { gt?: string; lt?: string } }] };
  orderBy: { id: "asc" | "desc" };
  take: number;
}

/** The database query for one page. It takes one row more, which tells whether there is another page. */
export function logPage<Where>({ sort, cursor, limit }: LogQuery, where: Where): LogPage<Where> {
  const oldestFirst = sort === "at";
  return {
    where: { AND: [where, { id: { [oldestFirst ? "gt" : "lt"]: cursor || undefined } }] },
    orderBy: { id: oldestFirst ? "asc" : "desc" },
    take: limit + 1,
  };
}

/** How many entries one query may have to read. */
const WINDOW = 10_000;

/** What Prisma's delegates of the logs have in common. */
interface Log<Where, Entry> {
  findFirst(query: {
    where: Where;
    orderBy: { id: "asc" | "desc" };
    skip: number;
    select: { id: true };
  }): Promise<{ id: string } | null>;
  findMany(query: { where: Where; orderBy: { id: "asc" | "desc" }; take: number }): Promise<Entry[]>;
}

/**
 * One page, and one row more, of a log that can be very long. An index serves `indexed`, and none serves `scanned`, so
 * the log is read a window at a time, and other requests run in between.
 */
export async function scanLog<Where extends object, Entry>(
  log: Log<Where, Entry>,
  { sort, cursor, limit }: LogQuery,
  indexed: Where,
  scanned: Where,
): Promise<Entry[]> {
  const [order, beyond, upTo] = sort === "at" ? (["asc", "gt", "lte"] as const) : (["desc", "lt", "gte"] as const);
  const [orderBy, isScan] = [{ id: order }, Object.values(scanned).some((value) => value !== undefined)];
  const found: Entry[] = [];
  for (let after = cursor || undefined; ; await setImmediate()) {
    // SQLite uses one bound of each kind for its index range, so the narrowest ones come first.
    const where = { AND: [{ id: { [beyond]: after } }, indexed] } as Where;
    const edge = isScan ? await log.findFirst({ where, orderBy, skip: WINDOW, select: { id: true } }) : null;
    const inWindow = { AND: [{ id: { [beyond]: after, [upTo]: edge?.id } }, indexed, scanned] } as Where;
    found.push(...(await log.findMany({ where: inWindow, orderBy, take: limit + 1 - found.length })));
    if (!edge || found.length > limit) return found;
    after = edge.id;
  }
}
