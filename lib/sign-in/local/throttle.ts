// Slows password guessing. An attempt is counted before it is checked, so that parallel guesses gain nothing.
import ipaddr from "ipaddr.js";
import { countInsert } from "@/lib/activity/row-limits";
import type { Tx } from "@/lib/database/client";
import { transaction } from "@/lib/database/transaction";
import { ApiError } from "@/lib/platform/api-error";
import { sha256 } from "@/lib/platform/ids";
import { duration } from "@/lib/platform/text";
import { fromNow, HOUR, MINUTE, SECOND } from "@/lib/platform/time";

export interface Counter {
  key: string;
  accountId: string;
  userKey: string | null;
  /** Attempts before the first wait. */
  free: number;
}

const FIRST_WAIT = 5 * SECOND;
const LONGEST_WAIT = 15 * MINUTE;
const MEMORY = HOUR;

/** `scope` separates the counts for unknown browsers, each known browser, and the second factor. */
export function userCounter(accountId: string, userKey: string, scope: string): Counter {
  return { key: sha256(JSON.stringify([accountId, userKey, scope])), accountId, userKey, free: 5 };
}

/** One count for all of a user's known browsers, so that collecting many cookies allows no more guesses. */
export function knownBrowsersCounter(accountId: string, userKey: string): Counter {
  return { ...userCounter(accountId, userKey, "known browsers"), free: 25 };
}

export function addressCounter(accountId: string, address: string): Counter {
  const parsed = ipaddr.isValid(address) ? ipaddr.process(address) : null;
  // One IPv6 subscriber has a whole /64.
  const network = parsed instanceof ipaddr.IPv6 ? parsed.parts.slice(0, 4).join(":") : address;
  return { key: sha256(JSON.stringify([accountId, network])), accountId, userKey: null, free: 20 };
}

export async function countAttempt(counters: Counter[]): Promise<void> {
  await transaction(async (tx) => {
    for (const { free, ...counter } of counters) {
      const where = { key: counter.key };
      const create = { ...counter, attempts: 1, waitUntil: new Date(0), expiresAt: fromNow(MEMORY) };
      const row = await tx.throttle.upsert({ where, create, update: { attempts: { increment: 1 } } });
      const remaining = row.waitUntil.getTime() - Date.now();
      // A wait that was set while the clock was ahead would last far beyond its bound.
      if (remaining > 0 && row.expiresAt < fromNow(MEMORY + MINUTE))
        throw new ApiError(
          "throttled",
          `Too many wrong attempts. Try again in ${duration(Math.max(remaining, SECOND))}.`,
        );
      const attempts = row.expiresAt < new Date() ? 1 : row.attempts;
      const wait = attempts < free ? -MINUTE : Math.min(FIRST_WAIT * 2 ** (attempts - free), LONGEST_WAIT);
      await tx.throttle.update({ where, data: { attempts, waitUntil: fromNow(wait), expiresAt: create.expiresAt } });
    }
  });
  for (const { accountId } of counters) countInsert(accountId, "throttle");
}

/**
 * A correct answer clears the user's count. An address's count only drops by one, or one valid login would reset it.
 */
export async function resetAttempts(client: Tx, counters: Counter[]): Promise<void> {
  for (const { key, userKey } of counters) {
    if (userKey !== null) await client.throttle.deleteMany({ where: { key } });
    else
      await client.throttle.updateMany({
        where: { key },
        data: { attempts: { decrement: 1 }, waitUntil: new Date(0) },
      });
  }
}
