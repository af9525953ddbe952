// A system clock that jumps ahead by mistake would make the clean-up delete live sessions and logs. So for a day after
// a jump, the clean-up goes by the time that has really passed.
import { db } from "@/lib/database/client";
import { insertIfAbsent } from "@/lib/database/sql";
import { runtime, shared } from "@/lib/platform/runtime";
import { DAY, MINUTE } from "@/lib/platform/time";

const ID = "cleanup";
/** A smaller difference is a restart, or an ordinary correction of the clock. */
const TOLERANCE = 15 * MINUTE;
/** If the clock has not been set back after this much running time, its new time is trusted. */
const TRUSTED_AFTER = DAY;

interface SteadyClock {
  /** What to add to the process's monotonic clock to get the expected time. */
  offset: number;
  jump: { from: number; by: number } | null;
}

const uptime = (): number => Math.round(performance.now());

async function loadClock(): Promise<SteadyClock> {
  await insertIfAbsent(db(), "Cleanup", { id: ID, reachedAt: new Date(), jumpedFrom: null, jumpedTo: null });
  const { reachedAt, jumpedFrom, jumpedTo } = await db().cleanup.findUniqueOrThrow({ where: { id: ID } });
  const jump = jumpedFrom && jumpedTo && { from: Number(jumpedFrom), by: Number(jumpedTo) - Number(jumpedFrom) };
  return { offset: Number(reachedAt) - uptime(), jump };
}

function advance({ offset, jump }: SteadyClock, now: number): SteadyClock {
  const expected = offset + uptime();
  const gap = now - expected;
  if (Math.abs(gap) < TOLERANCE) return { offset: offset + gap, jump: null };
  // If the clock jumps again in the same direction, the first jump is trusted after its day, and the second waits a day more.
  if (jump && gap * Math.sign(jump.by) > Math.abs(jump.by) - TOLERANCE)
    return expected - jump.from < TRUSTED_AFTER ? { offset, jump } : { offset: offset + jump.by, jump: null };
  const times = { expected: new Date(expected), now: new Date(now) };
  runtime().log.warn(times, "the clock has jumped or the server was stopped, so deleting expired data is delayed");
  return { offset, jump: { from: expected, by: gap } };
}

/** Data that expired before the returned time may be deleted. It is the present, unless the clock has just jumped. */
export async function cleanupTime(): Promise<number> {
  const state = shared<{ clock?: SteadyClock }>("steady-clock", () => ({}));
  state.clock = advance(state.clock ?? (await loadClock()), Date.now());
  const { offset, jump } = state.clock;
  const reached = offset + uptime();
  await db().cleanup.updateMany({
    data: {
      reachedAt: new Date(reached),
      jumpedFrom: jump && new Date(jump.from),
      jumpedTo: jump && new Date(jump.from + jump.by),
    },
  });
  return Math.min(Date.now(), reached);
}
