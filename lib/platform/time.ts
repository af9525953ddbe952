export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

export function fromNow(milliseconds: number): Date {
  return new Date(Date.now() + milliseconds);
}

/** Later moments than this were stored while the clock was ahead. The margin allows for the clocks of other instances. */
export const latestPlausible = (): Date => fromNow(MINUTE);

/** Whether a stored moment came after `time`. One in the future is from a clock that was wrong, and does not count. */
export function happenedAfter(at: Date | null, time: number): boolean {
  return at !== null && at.getTime() > time && at < latestPlausible();
}

/** `time`, or `previous` if that is slightly later, so that instances whose clocks differ keep events in order. */
export const notBefore = (time: number, previous: Date | undefined): number =>
  previous && happenedAfter(previous, time) ? previous.getTime() : time;

/** A later time has no four-digit year, so the databases neither sort nor read it. */
export const LATEST_TIME = Date.UTC(10000, 0) - 1;
