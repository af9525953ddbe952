import { execFile, spawn } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { statSync } from "node:fs";
import { promisify } from "node:util";
import { expect, onTestFinished, test } from "vitest";
import { createOldDatabase } from "@/test/support/format-2-database";

/** Any command migrates the database first. */
const COMMAND = ["dist/main.js", "settings", "history"];

const BEFORE = [
  `SELECT "id", "username", "lastingId", "groups", "inactive", "scim", "externalId", "passwordHash" FROM "User"`, // deprecated columns
  'SELECT * FROM "Grant"',
  'SELECT "accountId", "key", "userId" FROM "FormerName"',
  `SELECT "id", "userId", CASE WHEN "samlEpoch" = 0 THEN "accountId" END FROM "Session"`,
  'SELECT * FROM "Membership"',
  'SELECT "id", "username" FROM "SignIn"',
];
const AFTER = [
  `SELECT "id", "username", "immutableId", COALESCE("groups", '[]'), COALESCE("inactive", FALSE), "scimResource", "externalId", "passwordHash"
   FROM "User" LEFT JOIN "Identity" i ON i."userId" = "id" LEFT JOIN "Credential" c ON c."userId" = "id"`,
  'SELECT "accountId", "userId", "roleId", "source" FROM "RoleAssignment"',
  'SELECT "identityProviderId", "key", "userId" FROM "PreviousIdentifier"',
  'SELECT "id", "userId", "identityProviderId" FROM "Session"',
  ...BEFORE.slice(4),
];

// PostgreSQL is slower, so fewer users leave as much time for the kill.
test.each([
  ["SQLite", 100_000],
  ["PostgreSQL", 40_000],
])("a SIGKILL while %s migrates %i users loses nothing", async (kind, users) => {
  const { env, file, query, remove } = await createOldDatabase(kind === "PostgreSQL", users);
  onTestFinished(remove);
  const digest = async (sql) => {
    const rows = (await query(sql)).map((row) => JSON.stringify(row)).sort();
    return [rows.length, createHash("sha256").update(rows.join()).digest("hex")];
  };
  const stored = await Promise.all(BEFORE.map(digest));
  expect(stored[0][0]).toBe(users);

  const isMigrating = async () =>
    file
      ? statSync(`${file}-wal`).size > 20_000_000
      : (await query(`SELECT 1 FROM pg_stat_activity WHERE query LIKE '-- Moves the SAML%' AND state = 'active'`))
          .length > 0;
  const child = spawn(process.execPath, COMMAND, { env, stdio: "ignore" });
  const exited = once(child, "exit");
  await expect.poll(isMigrating, { timeout: 60_000, interval: 20 }).toBe(true);
  child.kill("SIGKILL");
  expect(await exited).toEqual([null, "SIGKILL"]);

  expect((await query('SELECT "migration_name" FROM "_prisma_migrations"')).length).toBe(7);
  expect(await Promise.all(BEFORE.map(digest))).toEqual(stored);

  await promisify(execFile)(process.execPath, COMMAND, { env });
  expect(await Promise.all(AFTER.map(digest))).toEqual(stored);
  if (file)
    expect([await query("PRAGMA integrity_check"), await query("PRAGMA foreign_key_check")]).toEqual([[["ok"]], []]);
});
