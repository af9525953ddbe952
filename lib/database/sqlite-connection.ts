import type Database from "libsql";
import { LRUCache } from "lru-cache";
import pLimit from "p-limit";

type Statement = Database.Statement<unknown[]>;

/** What libSQL's synchronous API and its promise API have in common. */
export interface SqliteHandle {
  readonly inTransaction: boolean;
  prepare(sql: string): Statement | Promise<Statement>;
  exec(sql: string): unknown;
  close(): unknown;
}

interface Prepared {
  statement: Statement;
  columns: Database.ColumnDefinition[];
}

export interface SqliteResult extends Pick<Prepared, "columns"> {
  rows: unknown[][];
  changes: number;
}

export type RunStatement = (sql: string, args: unknown[]) => Promise<SqliteResult>;

/** The code is Prisma's own for this, so that it counts as an outage. */
const ended = (what: string): Error => Object.assign(new Error(`The ${what} has ended.`), { code: "P2028" });

/** Runs one statement at a time, and keeps the prepared ones. */
export class SqliteConnection {
  private readonly prepared = new LRUCache<string, Prepared>({ max: 200 });
  private readonly queue = pLimit(1);
  private isOpen = true;
  /** Tells the open transaction from earlier ones. */
  private transaction: symbol | null = null;

  constructor(
    private readonly handle: SqliteHandle,
    private readonly checkpoints = false,
  ) {}

  /** Every use goes through this, because libSQL aborts the process if a closed connection is used. */
  private use<T>(work: () => Promise<T>): Promise<T> {
    return this.queue(() => (this.isOpen ? work() : Promise.reject(ended("database connection"))));
  }

  private async prepare(sql: string): Promise<Prepared> {
    const statement = await this.handle.prepare(sql);
    const columns = statement.columns();
    const prepared = { statement: columns.length > 0 ? statement.raw(true) : statement, columns };
    this.prepared.set(sql, prepared);
    return prepared;
  }

  private async run(sql: string, args: unknown[]): Promise<SqliteResult> {
    const { statement, columns } = this.prepared.get(sql) ?? (await this.prepare(sql));
    const values = args.map((value) => (typeof value === "boolean" || value instanceof Date ? Number(value) : value));
    try {
      if (columns.length > 0) return { columns, rows: (await statement.all(values)) as unknown[][], changes: 0 };
      return { columns, rows: [], changes: statement.run(values).changes };
    } catch (error) {
      this.prepared.delete(sql);
      throw error;
    }
  }

  /** If a transaction is open, the statements run in it. They are refused once it has ended, also by a full disk. */
  statements(): RunStatement {
    const own = this.transaction;
    return (sql, args) =>
      this.use(async () => {
        if ((this.handle.inTransaction ? this.transaction : null) !== own) throw ended("transaction");
        return this.run(sql, args);
      });
  }

  exec(script: string): Promise<void> {
    return this.use(async () => void (await this.handle.exec(script)));
  }

  async begin(): Promise<void> {
    // IMMEDIATE waits for a writer in another process; a deferred transaction would fail halfway instead.
    await this.exec("BEGIN IMMEDIATE");
    this.transaction = Symbol();
  }

  commit(): Promise<void> {
    return this.exec("COMMIT").finally(() => this.rollback());
  }

  rollback(): Promise<void> {
    return this.use(async () => {
      this.transaction = null;
      if (this.handle.inTransaction) await this.handle.exec("ROLLBACK");
    });
  }

  close(): Promise<void> {
    return this.queue(async () => {
      if (!this.isOpen) return;
      this.isOpen = false;
      this.prepared.clear();
      if (this.handle.inTransaction) await this.handle.exec("ROLLBACK");
      // libSQL closes the file only once every statement is garbage collected, so SQLite's own last checkpoint never runs.
      if (this.checkpoints) await this.handle.exec("PRAGMA wal_checkpoint(TRUNCATE)");
      this.handle.close();
    });
  }
}
