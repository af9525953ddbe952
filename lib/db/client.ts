import { shared } from "@/lib/core/runtime";
import type { Prisma, PrismaClient } from "./generated/sqlite/client";

export type * as Row from "./generated/sqlite/client";

/** Both generated clients come from one schema, so SQLite's types stand for both. */
export type Db = PrismaClient;
export type Tx = Prisma.TransactionClient;

export function db(): Db {
  return shared<Db>("db");
}

/** Inside `work`, use only `tx`: on SQLite, `db()` would wait for this very transaction. */
export function transaction<T>(work: (tx: Tx) => Promise<T>): Promise<T> {
  return db().$transaction(work, { maxWait: 10_000, timeout: 30_000 });
}

export function isUniqueViolation(error: unknown): boolean {
  return (error as { code?: unknown } | null)?.code === "P2002";
}

/** How Prisma, its drivers, SQLite, the network and PostgreSQL each say it. */
const OUTAGES = [
  /P10\d\d|P2024|P2028|P2034|P2037/,
  /DatabaseNotReachable|ConnectionClosed|SocketTimeout|TooManyConnections|TransactionWriteConflict/,
  /SQLITE_(FULL|IOERR|BUSY|CANTOPEN|READONLY)|disk is full|disk I\/O|database is locked/,
  /ECONN|ETIMEDOUT|EPIPE|EHOSTUNREACH|ENOTFOUND|EAI_AGAIN/,
  /\b(57P0\d|57014|53[1-3]00|08\d\d\d)\b|Connection terminated|connection error|timeout exceeded|read timeout/,
];

/** Whether the database is down, full or overloaded, as against a fault in our own code. */
export function isOutage(error: unknown): boolean {
  if (!(error instanceof Error)) return false;
  const { code, cause } = error as { code?: unknown; cause?: unknown };
  const text = `${code} ${error.message} ${JSON.stringify(cause ?? "")}`;
  return OUTAGES.some((outage) => outage.test(text));
}

/** Rejects unless the database answers. */
export async function ping(): Promise<void> {
  await db().account.findFirst({ select: { id: true } });
}
