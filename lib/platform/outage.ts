// Tells a database outage from a bug, by error codes alone. Messages vary with the language, and can quote users' text.
import { shared } from "./runtime";
import { SECOND } from "./time";

const SQLITE_NAMES: Record<number, string> = {
  5: "SQLITE_BUSY",
  8: "SQLITE_READONLY",
  10: "SQLITE_IOERR",
  11: "SQLITE_CORRUPT",
  13: "SQLITE_FULL",
  14: "SQLITE_CANTOPEN",
  26: "SQLITE_NOTADB",
};

/** The SQLSTATE of a write to a read-only server. */
export const READ_ONLY = "25006";

const OUTAGES = [
  // Prisma, and its driver adapters.
  /^(P10\d\d|P2024|P2028|P2034|P2037)$/,
  /^(DatabaseNotReachable|ConnectionClosed|SocketTimeout|TlsConnectionError)$/,
  // SQLSTATE: the connection, its login, a read-only server, an idle transaction, a deadlock, resources, a shutdown, I/O.
  /^(08...|28...|3D000|25006|25P03|40001|40P01|53...|55P03|57...|58...)$/,
  /^(ECONN[A-Z]+|ETIMEDOUT|EPIPE|EHOSTUNREACH|ENETUNREACH|ENOTFOUND|EAI_AGAIN)$/,
  new RegExp(`^(${Object.values(SQLITE_NAMES).join("|")})$`),
];

interface Coded {
  code?: unknown;
  kind?: unknown;
  originalCode?: unknown;
  rawCode?: number;
  extendedCode?: number;
  cause?: unknown;
  meta?: { driverAdapterError?: unknown };
}

/** The codes of an error and its causes. Prisma gives every failure of plain SQL one code, and keeps the cause in `meta`. */
export function errorCodes(error: unknown, depth = 4): string[] {
  if (typeof error !== "object" || error === null || depth === 0) return [];
  const { code, kind, originalCode, rawCode, extendedCode, cause, meta } = error as Coded;
  // The low byte of an extended SQLite code is its primary code.
  const own = [code, kind, originalCode, SQLITE_NAMES[(rawCode ?? extendedCode ?? 0) & 0xff]];
  return [
    ...own.filter((each) => typeof each === "string"),
    ...errorCodes(meta?.driverAdapterError ?? cause, depth - 1),
  ];
}

/** Whether the error means that the database is down, full, read-only or overloaded. */
export function isOutage(error: unknown): boolean {
  return errorCodes(error).some((code) => OUTAGES.some((outage) => outage.test(code)));
}

/** SQLite reports a used-up quota as an I/O error. 53100 is PostgreSQL's full disk. */
const DISK_ERRORS = ["SQLITE_FULL", "SQLITE_IOERR", "SQLITE_READONLY", "53100"];
const DISK_ERROR_MEMORY = 10 * SECOND;
const diskError = (): { at: number } => shared("disk-error", () => ({ at: -Infinity }));

export function noteIfDiskError(error: unknown): void {
  if (errorCodes(error).some((code) => DISK_ERRORS.includes(code))) diskError().at = performance.now();
}

/** Whether the disk has just refused a write. That is the only sign of a quota, or of PostgreSQL's own disk. */
export const hadDiskError = (): boolean => performance.now() - diskError().at < DISK_ERROR_MEMORY;
