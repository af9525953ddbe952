// Refusals that one page load, or anyone at all, can cause many times over.

import { LRUCache } from "lru-cache";
import type { LoggedCaller } from "@/lib/platform/caller";
import { logFailure } from "@/lib/platform/failure";
import { sha256 } from "@/lib/platform/ids";
import { shared } from "@/lib/platform/runtime";
import { MINUTE } from "@/lib/platform/time";
import { fail } from "@/lib/saml/definitions/check";
import { type Attempt, recordRefusal } from "./sign-in-log";

interface Refusal extends Pick<Attempt, "accountId" | "provider"> {
  /** The id of the application, if it is known. */
  application?: string;
  check: string;
  cause: string;
  username?: string | null;
}

const MAX_CAUSES = 10;

interface Period {
  since: number;
  /** By a hash of the cause. */
  references: Map<string, Promise<string | undefined>>;
}

/**
 * Returns the reference, unless the log cannot be written. Within `period`, repeats share one entry, and each check of
 * one user and application gets at most ten.
 */
export function recordRefusalSparingly(
  { accountId, provider, application, check, cause, username = null }: Refusal,
  caller: LoggedCaller,
  period = 5 * MINUTE,
): Promise<string | undefined> {
  const recent = shared("repeated-refusals", () => new LRUCache<string, Period>({ max: 10_000 }));
  const [key, causeKey] = [JSON.stringify([accountId, provider, application, check, username]), sha256(cause)];
  const known = recent.get(key);
  const current: Period =
    known && Math.abs(Date.now() - known.since) < period ? known : { since: Date.now(), references: new Map() };
  recent.set(key, current);
  const { references } = current;
  const earlier = references.get(causeKey) ?? (references.size >= MAX_CAUSES && [...references.values()].at(-1));
  if (earlier) return earlier;
  const attempt = {
    accountId,
    provider,
    username,
    verified: username !== null,
    checks: [{ id: check, ...fail(cause) }],
  };
  const reference = recordRefusal(attempt, caller).catch((error: unknown) => {
    references.delete(causeKey);
    logFailure(error, caller.requestId);
    return undefined;
  });
  references.set(causeKey, reference);
  return reference;
}
