// A trigger holds an apply at its last audit entry, after every setting has been written. The process is killed there.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { launch } from "@/demo/launch";
import { withClient } from "@/lib/database/postgres-url";
import { newSecret } from "@/lib/platform/ids";
import { samlSettings } from "@/test/support/idp";
import { startPostgres } from "@/test/support/postgres";
import { query } from "@/test/support/query";

const postgres = await startPostgres();
afterAll(() => postgres.remove());

/** Each number gives another value in each section, and renames, creates and deletes something. */
const configuration = (n) => ({
  version: 1,
  provider: "saml",
  roles: [{ name: `Renamed ${n}`, renamedFrom: `Renamed ${n - 1}` }, { name: `Role ${n}` }],
  identityProviders: ["default", `idp-${n}`].map((slug) => ({
    slug,
    name: `IdP ${n}`,
    saml: samlSettings({ mappings: [{ group: "Staff", roles: [`Role ${n}`] }] }),
  })),
  applications: ["kept", `app-${n}`].map((slug) => ({
    slug,
    name: `App ${n}`,
    url: "https://app.example.org",
    roles: [`Role ${n}`],
  })),
  branding: { name: `Brand ${n}`, logo: `data:image/jpeg;base64,/9j/000${n}` },
  alerts: { url: `http://127.0.0.1:9/${n}` },
  retention: { days: 100 + n },
  localLoginPolicy: { refuseCommonPasswords: n % 2 === 1 },
});

const TABLES = ["IdentityProvider", "Role", "Application", "Logo", "SettingsVersion", "AuditEntry", "CatalogEntry"];
const SELECTS = [
  'SELECT "provider", "branding", "alerts", "auditDays", "localLoginPolicy" FROM "Account"',
  'SELECT MAX("number") FROM "RulesVersion"',
  ...TABLES.map((table) => `SELECT * FROM "${table}"`),
];
async function rowsIn(env) {
  const tables = [];
  for (const select of SELECTS) tables.push((await query(env, select)).map((row) => JSON.stringify(row)).sort());
  return tables;
}

const TRIGGER = `CREATE TRIGGER hold AFTER INSERT ON "AuditEntry" FOR EACH ROW WHEN (NEW."action" = 'configuration.apply')`;
const BALLAST = 30_000_000;

/** The ballast does not fit SQLite's cache, so the journal's size shows that the trigger has begun to count. */
async function holdOnSqlite(env) {
  await query(
    env,
    `CREATE TABLE ballast (bytes BLOB);
     CREATE VIEW numbers AS WITH RECURSIVE up(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM up WHERE n < 2e9) SELECT n FROM up;
     ${TRIGGER} BEGIN INSERT INTO ballast VALUES (zeroblob(${2 * BALLAST})); SELECT COUNT(*) FROM numbers; END;
     PRAGMA wal_checkpoint(TRUNCATE);`,
  );
  const journal = join(env.GATEHOUSE_DATA_DIR, "gatehouse.db-wal");
  return {
    isReached: () => statSync(journal, { throwIfNoEntry: false })?.size > BALLAST,
    release: () => query(env, "DROP TRIGGER hold; DROP VIEW numbers; DROP TABLE ballast;"),
  };
}

/** The trigger waits for a lock that the test holds. */
async function holdOnPostgres(env) {
  await query(
    env,
    `CREATE FUNCTION wait() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_advisory_xact_lock(37); RETURN NULL; END'`,
  );
  await query(env, `${TRIGGER} EXECUTE FUNCTION wait()`);
  const unlock = await new Promise((locked) =>
    withClient(env.DATABASE_URL, (client) =>
      client.query("SELECT pg_advisory_lock(37)").then(() => new Promise(locked)),
    ),
  );
  onTestFinished(unlock);
  return {
    isReached: async () =>
      (await query(env, "SELECT 1 FROM pg_locks WHERE locktype = 'advisory' AND objid = 37 AND NOT granted")).length >
      0,
    // Dropping the trigger waits until the killed process's transaction has ended.
    release: () => {
      unlock();
      return query(env, "DROP FUNCTION wait CASCADE");
    },
  };
}

test.each([
  ["SQLite", {}, holdOnSqlite],
  ["PostgreSQL", { DATABASE_URL: postgres.url, GATEHOUSE_SECRET: newSecret() }, holdOnPostgres],
])("on %s, a SIGKILL of the command or the server leaves all of an apply or none", async (_, database, hold) => {
  const server = await launch({ env: database });
  onTestFinished(() => server.remove());
  const { env } = server;
  const api = await server.api();
  const apply = (n) => api.must("PUT", "/configuration?prune=true", configuration(n));
  const changes = async (n) => (await api.must("POST", "/configuration/plan?prune=true", configuration(n))).changes;
  await apply(1);
  const [stored, planned] = [await rowsIn(env), await changes(2)];
  expect(new Set(planned.map(({ kind }) => kind)).size).toBe(7);

  async function interrupt(begin, kill) {
    const { isReached, release } = await hold(env);
    expect(await isReached()).toBe(false);
    const running = begin();
    await expect.poll(isReached, { timeout: 60_000 }).toBe(true);
    await kill(running);
    await release();
    expect(await rowsIn(env)).toEqual(stored);
  }

  await interrupt(
    () => apply(2).catch((error) => error),
    async (answer) => {
      await server.stop("SIGKILL");
      expect((await answer).message).toBe("fetch failed");
    },
  );

  const file = join(server.folder, "gatehouse.json");
  writeFileSync(file, JSON.stringify(configuration(2)));
  await interrupt(
    () => {
      const child = spawn(process.execPath, ["dist/main.js", "config", "apply", file, "--prune"], {
        env,
        stdio: "ignore",
      });
      onTestFinished(() => void child.kill("SIGKILL"));
      return child;
    },
    async (child) => {
      child.kill("SIGKILL");
      expect(await once(child, "exit")).toEqual([null, "SIGKILL"]);
    },
  );

  await server.start();
  expect((await apply(2)).changes).toEqual(planned);
  await server.stop("SIGKILL");
  expect(await server.run(["config", "diff", file, "--prune"])).toMatchObject({ code: 0, stdout: "No changes.\n" });
});
