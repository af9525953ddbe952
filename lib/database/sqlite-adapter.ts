// Prisma's driver adapter interface, for SQLite. The stock adapter for libSQL reconnects after every transaction,
// without our pragmas, and caches no prepared statement.

import {
  type ColumnType,
  ColumnTypeEnum,
  DriverAdapterError,
  type SqlDriverAdapter,
  type SqlDriverAdapterFactory,
  type SqlQuery,
  type SqlQueryable,
  type SqlResultSet,
} from "@prisma/driver-adapter-utils";
import pLimit from "p-limit";
import type { RunStatement, SqliteConnection, SqliteResult } from "./sqlite-connection";
import { sqliteDate } from "./sqlite-date";

const INFO = { provider: "sqlite", adapterName: "gatehouse-libsql" } as const;

const DECLARED_TYPES: Record<string, ColumnType> = {
  TEXT: ColumnTypeEnum.Text,
  INTEGER: ColumnTypeEnum.Int32,
  REAL: ColumnTypeEnum.Double,
  BOOLEAN: ColumnTypeEnum.Boolean,
  DATETIME: ColumnTypeEnum.DateTime,
};

function toResultSet({ columns, rows }: SqliteResult): SqlResultSet {
  // An expression has no declared type.
  const byValues = (at: number): ColumnType =>
    rows.some((row) => typeof row[at] === "string") ? ColumnTypeEnum.Text : ColumnTypeEnum.UnknownNumber;
  const columnTypes = columns.map(({ type }, at) => DECLARED_TYPES[type ?? ""] ?? byValues(at));
  const read = (value: unknown, at: number): unknown =>
    value !== null && columnTypes[at] === ColumnTypeEnum.DateTime ? sqliteDate(value).toISOString() : value;
  return { columnNames: columns.map(({ name }) => name), columnTypes, rows: rows.map((row) => row.map(read)) };
}

/** SQLite's extended codes for a unique index and a primary key. */
const UNIQUE_VIOLATIONS = [2067, 1555];

function throwForPrisma(error: Error & { rawCode?: number }): never {
  const { rawCode, message } = error;
  if (rawCode === undefined) throw error;
  throw new DriverAdapterError(
    UNIQUE_VIOLATIONS.includes(rawCode)
      ? { kind: "UniqueConstraintViolation", originalMessage: message }
      : { kind: "sqlite", extendedCode: rawCode, message, originalMessage: message },
  );
}

function queryable(run: RunStatement): SqlQueryable {
  const perform = ({ sql, args, argTypes }: SqlQuery): Promise<SqliteResult> => {
    const isDate = (at: number): boolean => argTypes[at]?.scalarType === "datetime";
    const values = args.map((arg, at) => (typeof arg === "string" && isDate(at) ? new Date(arg) : arg));
    return run(sql, values).catch(throwForPrisma);
  };
  return {
    ...INFO,
    queryRaw: async (query) => toResultSet(await perform(query)),
    executeRaw: async (query) => (await perform(query)).changes,
  };
}

/** Reads have a connection of their own, so that a long transaction delays no session check. */
export function sqliteAdapter(writer: SqliteConnection, reader: SqliteConnection): SqlDriverAdapterFactory {
  // A write must wait for the open transaction, or it would become a part of it.
  const exclusive = pLimit(1);
  const [read, write] = [reader.statements(), writer.statements()];
  const adapter: SqlDriverAdapter = {
    ...queryable((sql, args) => (/^\s*SELECT\b/.test(sql) ? read(sql, args) : exclusive(write, sql, args))),
    executeScript: (script) => exclusive(() => writer.exec(script)).catch(throwForPrisma),
    async startTransaction() {
      const release = await new Promise<() => void>((acquired) => exclusive(() => new Promise<void>(acquired)));
      await writer.begin().catch((error: Error) => {
        release();
        throwForPrisma(error);
      });
      return {
        ...queryable(writer.statements()),
        options: { usePhantomQuery: true },
        commit: () => writer.commit().catch(throwForPrisma).finally(release),
        rollback: () => writer.rollback().catch(throwForPrisma).finally(release),
      };
    },
    dispose: () => reader.close().then(() => writer.close()),
  };
  return { ...INFO, connect: async () => adapter };
}
