// A database that keeps Gatehouse waiting at a chosen point, while other work goes on.

import { expect, onTestFinished, vi } from "vitest";
import { shared } from "@/lib/core/runtime";
import * as transactions from "@/lib/db/sql-transaction";

function gate() {
  let [waiting, release] = [0, null];
  const opened = new Promise((resolve) => {
    release = resolve;
  });
  return {
    release,
    pass: () => ++waiting && opened,
    reached: (count = 1) => expect.poll(() => waiting, { timeout: 10_000 }).toBeGreaterThanOrEqual(count),
  };
}

/** Holds each transaction in plain SQL before it begins. */
export function stallTransactions() {
  const [stall, { sqlTransaction }] = [gate(), transactions];
  const spy = vi.spyOn(transactions, "sqlTransaction").mockImplementation(async (work) => {
    await stall.pass();
    return sqlTransaction(work);
  });
  onTestFinished(() => spy.mockRestore());
  return stall;
}

/** Holds the answers to queries that match, after the database has given them. */
export function stallAnswers(pattern) {
  const [stall, driver] = [gate(), shared("db-driver")];
  const queryRaw = driver.queryRaw.bind(driver);
  const spy = vi.spyOn(driver, "queryRaw").mockImplementation(async (query) => {
    const answer = await queryRaw(query);
    if (pattern.test(query.sql)) await stall.pass();
    return answer;
  });
  onTestFinished(() => spy.mockRestore());
  return stall;
}
