// The date range and order that the sign-in log and the audit log share.
import { z } from "zod";
import { idAt } from "@/lib/platform/ids";
import { exportQuerySchema } from "@/lib/platform/paging";
import { DAY } from "@/lib/platform/time";

const dateOrTime = z
  .union([z.iso.datetime({ offset: true }), z.iso.date()], "Use a date such as 2030-01-31, or a time in ISO 8601.")
  .optional();

export const logQuerySchema = exportQuerySchema.extend({
  /** Both ends are included. A date is a whole day in UTC. */
  from: dateOrTime,
  to: dateOrTime,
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
export function idRange({ from, to }: LogQuery): { gte?: string; lt?: string } {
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
