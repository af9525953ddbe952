// Where plain SQL runs. Prisma's raw queries cost several times what SQLite needs for a short statement, so on SQLite
// they go straight to the connection that Prisma would use.

import { shared } from "@/lib/platform/runtime";
import type { Tx } from "./client";
import type { RunStatement, SqliteResult } from "./sqlite-connection";
import { sqliteDate } from "./sqlite-date";

/** `values` are bound between the `parts`. */
export interface PlainSql {
  select(parts: readonly string[], values: unknown[]): Promise<unknown[]>;
  /** Resolves to the number of rows changed. */
  execute(parts: readonly string[], values: unknown[]): Promise<number>;
}

const direct = (): WeakMap<Tx, PlainSql> => shared("direct-sql", () => new WeakMap());

const template = (parts: readonly string[]): TemplateStringsArray => Object.assign([...parts], { raw: parts });

export function throughPrisma(client: Tx): PlainSql {
  return {
    select: (parts, values) => client.$queryRaw(template(parts), ...values),
    execute: (parts, values) => client.$executeRaw(template(parts), ...values),
  };
}

/** SQLite has no dates or booleans, so the declared type of a column says how to read it. */
function toObjects({ columns, rows }: SqliteResult): unknown[] {
  return rows.map((values) => {
    const row: Record<string, unknown> = {};
    columns.forEach(({ name, type }, index) => {
      const value = values[index];
      row[name] =
        value === null ? null : type === "DATETIME" ? sqliteDate(value) : type === "BOOLEAN" ? Boolean(value) : value;
    });
    return row;
  });
}

export function onSqlite(run: RunStatement): PlainSql {
  return {
    select: async (parts, values) => toObjects(await run(parts.join("?"), values)),
    execute: async (parts, values) => (await run(parts.join("?"), values)).changes,
  };
}

export const plainSqlOf = (client: Tx): PlainSql => direct().get(client) ?? throughPrisma(client);

export function setPlainSql(client: Tx, sql: PlainSql): void {
  direct().set(client, sql);
}
