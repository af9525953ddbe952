import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { SqliteConnection } from "./sqlite-connection";
import { openSqlite, openSqliteWriter } from "./sqlite-file";

/** Begins a transaction, and inserts a row whose parent is checked only at the commit. */
async function begin(parent) {
  const folder = mkdtempSync(join(tmpdir(), "gatehouse-"));
  const reader = openSqlite(join(folder, "test.db"));
  reader.exec("CREATE TABLE t (id INTEGER PRIMARY KEY, parent REFERENCES t DEFERRABLE INITIALLY DEFERRED)");
  const connection = new SqliteConnection(await openSqliteWriter(join(folder, "test.db"), false));
  onTestFinished(async () => {
    await connection.close();
    reader.close();
    rmSync(folder, { recursive: true });
  });
  await connection.begin();
  const run = connection.statements();
  await run("INSERT INTO t VALUES (1, ?)", [parent]);
  return { connection, run, committedRows: () => reader.prepare("SELECT id FROM t").raw().all([]) };
}

test("a commit waits for the disk while the main thread goes on", async () => {
  const { connection, run, committedRows } = await begin(1);
  expect((await run("PRAGMA synchronous", [])).rows).toEqual([[2]]);
  let isCommitted = false;
  const committed = connection.commit().then(() => (isCommitted = true));
  // A commit on this thread would be reported within a few microtasks.
  for (let tick = 0; tick < 1000; tick++) await null;
  expect(isCommitted).toBe(false);
  await committed;
  expect(committedRows()).toEqual([[1]]);
});

test("a transaction that fails to commit gives SQLite's code, and is rolled back", async () => {
  const { connection } = await begin(2);
  await expect(connection.commit()).rejects.toMatchObject({ code: "SQLITE_CONSTRAINT_FOREIGNKEY" });
  expect((await connection.statements()("SELECT id FROM t", [])).rows).toEqual([]);
});

test("once SQLite itself has rolled a transaction back, its further statements are refused", async () => {
  const { run, committedRows } = await begin(1);
  await expect(run("INSERT OR ROLLBACK INTO t VALUES (1, 1)", [])).rejects.toThrow("UNIQUE");
  await expect(run("INSERT INTO t VALUES (2, 2)", [])).rejects.toThrow("The transaction has ended.");
  expect(committedRows()).toEqual([]);
});

test("every use of a closed connection throws, also one that was queued behind the close", async () => {
  const { connection, run, committedRows } = await begin(1);
  const closed = connection.close();
  for (const use of [() => run("SELECT 1", []), () => connection.commit(), () => connection.begin()])
    await expect(use()).rejects.toThrow("The database connection has ended.");
  await closed;
  expect(committedRows()).toEqual([]);
});
