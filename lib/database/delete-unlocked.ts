import { setImmediate } from "node:timers/promises";
import { runtime } from "@/lib/platform/runtime";
import type { Tx } from "./client";
import { CHUNK, execute, type Table, type Template } from "./sql";

/**
 * A template tag that deletes the rows which meet its condition, in batches so that other requests run in between.
 * It skips rows that another transaction has locked, because waiting for them could deadlock with that transaction.
 * `pause` follows each full batch, and gets how many ms that took.
 */
export function deleteUnlocked(
  client: Tx,
  table: Table,
  pause: (took: number) => Promise<unknown> = () => setImmediate(),
): Template<Promise<void>> {
  const [before, after] = runtime().config.postgresUrl
    ? [`ctid = ANY(ARRAY(SELECT ctid FROM "${table}" WHERE `, ` LIMIT ${CHUNK} FOR UPDATE SKIP LOCKED))`]
    : [`rowid IN (SELECT rowid FROM "${table}" WHERE `, ` LIMIT ${CHUNK})`];
  return async (condition, ...values) => {
    const parts = condition.with(0, `DELETE FROM "${table}" WHERE ${before}${condition[0]}`);
    parts[parts.length - 1] += after;
    for (;;) {
      const began = performance.now();
      if ((await execute(client)(parts, ...values)) < CHUNK) return;
      await pause(performance.now() - began);
    }
  };
}
