import { runtime, shared } from "@/lib/platform/runtime";
import { MINUTE, SECOND } from "@/lib/platform/time";
import type { Tx } from "./client";
import { db } from "./client";
import { onSqlite, setPlainSql } from "./plain-sql";
import { IDLE_IN_TRANSACTION_TIMEOUT, STATEMENT_TIMEOUT } from "./postgres-timeouts";
import { execute } from "./sql";
import type { SqliteConnection } from "./sqlite-connection";

type Work<T> = (tx: Tx) => Promise<T>;

interface QueuedTransaction {
  work: Work<unknown>;
  resolve(value: unknown): void;
  reject(error: unknown): void;
}

/** The timeout leaves room for a SCIM request with 100,000 members. */
const LIMITS = { maxWait: 10 * SECOND, timeout: 2 * MINUTE };

/** SQLite has one writer, so a transaction may have to wait for several such requests. */
const SQLITE_LIMITS = { ...LIMITS, maxWait: 30 * SECOND };

interface Hooks {
  /** By the key that each was registered under. */
  before: Map<string, { state: unknown; run(): Promise<void> }>;
  after: (() => void)[];
}

const hooks = (): WeakMap<Tx, Hooks> => shared("commit-hooks", () => new WeakMap());

/** Runs `action` once the transaction is durable, and never if it is rolled back. */
export function afterCommit(tx: Tx, action: () => void): void {
  const own = hooks().get(tx);
  if (own) own.after.push(action);
  else action();
}

/**
 * Runs `action` as the transaction's last step, once for each `key`. Returns the state that it will get: `initial` on
 * the first call, and the same object on later ones. Throws if `tx` is not from `transaction()`.
 */
export function beforeCommit<State>(
  tx: Tx,
  key: string,
  initial: State,
  action: (state: State) => Promise<void>,
): State {
  const before = hooks().get(tx)?.before;
  if (!before) throw new Error("This needs a transaction.");
  if (!before.has(key)) before.set(key, { state: initial, run: () => action(initial) });
  return before.get(key)?.state as State;
}

/** After this many ms of work the rest of a group gets a commit of its own, so that the first need not wait for it. */
const LONGEST_GROUP = 250;
/** A commit costs as much CPU time as several small transactions, so under load groups begin this many ms apart. */
const GROUP_INTERVAL = 12;

/** `open` is the group that has not begun yet, which a transaction can still join. */
const groups = (): { open: QueuedTransaction[] | null; nextAt: number } =>
  shared("commit-groups", () => ({ open: null, nextAt: 0 }));

/** Commits the transactions as one. Each has a savepoint, so that its failure undoes only its own writes. */
async function commitTogether(group: QueuedTransaction[]): Promise<void> {
  const answers: (() => void)[] = [];
  const close = (): void => {
    if (groups().open === group) groups().open = null;
  };
  try {
    await db().$transaction(async (tx) => {
      close();
      const beganAt = performance.now();
      if (group.length > 1) groups().nextAt = beganAt + GROUP_INTERVAL;
      setPlainSql(tx, onSqlite(shared<SqliteConnection>("sqlite-writer").statements()));
      for (const { work, resolve, reject } of group) {
        if (answers.length > 0 && performance.now() - beganAt > LONGEST_GROUP) break;
        await execute(tx)`SAVEPOINT queued`;
        try {
          const value = await work(tx);
          answers.push(() => resolve(value));
        } catch (error) {
          // This fails where SQLite has rolled back the whole transaction, as on a full disk.
          await execute(tx)`ROLLBACK TO queued`.catch(() => Promise.reject(error));
          answers.push(() => reject(error));
        }
      }
    }, SQLITE_LIMITS);
    // Nobody is answered before the commit is on the disk.
    for (const answer of answers) answer();
  } catch (error) {
    close();
    for (const { reject } of group) reject(error);
    return;
  }
  if (answers.length < group.length) await commitTogether(group.slice(answers.length));
}

/** Group commit: the transactions that arrive while the writer is busy share its next commit. */
function queueForGroupCommit<T>(work: Work<T>): Promise<T> {
  return new Promise<T>((resolve, reject) => {
    const state = groups();
    state.open ??= [];
    if (state.open.push({ work, resolve, reject }) > 1) return;
    const wait = state.nextAt - performance.now();
    if (wait > 0) setTimeout(commitTogether, wait, state.open);
    else void commitTogether(state.open);
  });
}

function onPostgres<T>(work: Work<T>): Promise<T> {
  return db().$transaction(async (tx) => {
    // Behind a pooler, a transaction may get a server connection that has none of our settings.
    await tx.$executeRaw`SELECT
      set_config('idle_in_transaction_session_timeout', ${String(IDLE_IN_TRANSACTION_TIMEOUT)}, true),
      set_config('statement_timeout', ${String(STATEMENT_TIMEOUT)}, true)`;
    return work(tx);
  }, LIMITS);
}

/**
 * Runs `work` in a transaction, and resolves once that is durable. It is rolled back if `work` throws.
 * Inside `work`, use only `tx`: on SQLite, a write through `db()` would wait for this transaction for ever.
 */
export async function transaction<T>(work: Work<T>): Promise<T> {
  const own: Hooks = { before: new Map(), after: [] };
  const run: Work<T> = async (tx) => {
    hooks().set(tx, own);
    const value = await work(tx);
    for (const hook of own.before.values()) await hook.run();
    return value;
  };
  const result = await (runtime().config.postgresUrl ? onPostgres(run) : queueForGroupCommit(run));
  for (const action of own.after) action();
  return result;
}
