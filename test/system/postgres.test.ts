// PostgreSQL as companies run it: with TLS, schemas and a pooler, and filled from SQLite.

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { apiClient } from "@/demo/api-client";
import { launch } from "@/demo/launch";
import { scimClient } from "@/demo/scim-client";
import { copyToPostgres } from "@/lib/database/copy";
import { reachPostgres, withClient } from "@/lib/database/postgres-url";
import { openSqlite } from "@/lib/database/sqlite-file";
import { send } from "@/test/support/http-browser";
import { startPgBouncer } from "@/test/support/pgbouncer";
import { startPostgres } from "@/test/support/postgres";
import { connect, me, newKeys, signIn } from "../support/idp";
import { everyWayIn } from "../support/ways-in";

const postgres = await startPostgres();
afterAll(postgres.remove);
const SHARED = {
  GATEHOUSE_SECRET: crypto.randomUUID(),
  GATEHOUSE_URL: "http://localhost:9",
  GATEHOUSE_PRIVATE_HOSTS: "127.0.0.1",
};

const query = (url, text) => withClient(url, async (client) => (await client.query(text)).rows);
const health = ({ address }) => send(address, "/controller/healthz");
const schemasIn = async (url) =>
  (
    await query(
      url,
      "SELECT DISTINCT schemaname FROM pg_tables WHERE tablename IN ('User', '_prisma_migrations') ORDER BY 1",
    )
  ).map(({ schemaname }) => schemaname);
async function newDatabase(name) {
  await query(postgres.url, `CREATE DATABASE ${name}`);
  return postgres.url.replace(/postgres$/, name);
}
async function started(env, port) {
  const gatehouse = await launch({ env: { ...SHARED, ...env }, port });
  onTestFinished(() => gatehouse.remove());
  return gatehouse;
}

test("sslmode means what it means to libpq", async () => {
  const encrypted = async (mode) =>
    (
      await query(
        (
          await reachPostgres(`${postgres.url}?${mode}`)
        ).connectionString,
        "SELECT ssl FROM pg_stat_ssl WHERE pid = pg_backend_pid()",
      )
    )[0].ssl;
  expect(await encrypted("sslmode=prefer")).toBe(false);
  await expect(encrypted("sslmode=require")).rejects.toThrow("does not support SSL");

  const [{ certificate, privateKey }, [{ data_directory }]] = [
    await newKeys(),
    await query(postgres.url, "SHOW data_directory"),
  ];
  const lines = (pem) => `SELECT unnest(string_to_array('${pem}', E'\\n'))`;
  await query(postgres.url, `COPY (${lines(certificate)}) TO '${data_directory}/server.crt'`);
  await query(postgres.url, `COPY (${lines(privateKey)}) TO '${data_directory}/server.key'`);
  chmodSync(join(data_directory, "server.key"), 0o600);
  await query(postgres.url, "ALTER SYSTEM SET ssl = on");
  postgres.stop();
  postgres.start();
  for (const mode of [
    "sslmode=require",
    "sslmode=prefer",
    `sslmode=verify-ca&sslrootcert=${data_directory}/server.crt`,
  ])
    expect(await encrypted(mode), mode).toBe(true);
  for (const mode of ["sslmode=verify-full", "sslmode=require&sslaccept=strict"])
    await expect(encrypted(mode)).rejects.toThrow("Name the server's CA in sslrootcert");
  await expect(encrypted("sslmode=on")).rejects.toThrow("must be one of");
});

test("schema= keeps an installation apart from one in public, and the manual's dump and restore bring it back", async () => {
  const url = await newDatabase("gatehouse");
  await started({ DATABASE_URL: url });
  const apart = await started({ DATABASE_URL: `${url}?schema=Gh` });
  await connect(await apart.api());
  const browser = await signIn(apart);
  expect((await me(browser)).username).toBe("jdoe");
  expect([await schemasIn(url), await query(url, 'SELECT 1 FROM public."Session"')]).toEqual([["Gh", "public"], []]);

  const commands = readFileSync("docs/backup.md", "utf8").match(/^(pg_dump|createdb|pg_restore) .*/gm);
  const env = { ...process.env, PGHOST: "127.0.0.1", PGPORT: new URL(url).port, PGUSER: "gatehouse" };
  execFileSync("sh", ["-ec", commands.join("\n")], { cwd: apart.folder, env });
  browser.address = (await started({ DATABASE_URL: `${url}_restored?schema=Gh` })).address;
  expect((await me(browser)).username).toBe("jdoe");
});

test("a primary that has become read-only gets 503, and the next connection finds the new one", async () => {
  const gatehouse = await started({ DATABASE_URL: await newDatabase("failover") });
  const api = await gatehouse.api();
  const addRole = async (name) => (await api.call("POST", "/roles", { name })).status;
  const setReadOnly = async (value) => {
    await query(postgres.url, `ALTER SYSTEM SET default_transaction_read_only = ${value}`);
    await query(postgres.url, "SELECT pg_reload_conf()");
    await expect
      .poll(() => query(postgres.url, "SHOW transaction_read_only"))
      .toEqual([{ transaction_read_only: value }]);
  };
  onTestFinished(() => setReadOnly("off"));
  await Promise.all(["A", "B", "C", "D"].map(addRole));

  await setReadOnly("on");
  // Reads end too, because an old primary does not learn who has been disabled.
  await expect.poll(() => api.call("GET", "/users"), { timeout: 10_000 }).toMatchObject({ status: 503 });
  expect([await addRole("Refused"), await health(gatehouse)]).toMatchObject([
    503,
    { status: 503, text: expect.stringContaining("read-only") },
  ]);

  // Only new connections get this setting, as only they would reach a new primary.
  await query(
    postgres.url,
    "BEGIN READ WRITE; ALTER DATABASE failover SET default_transaction_read_only = off; COMMIT",
  );
  expect([await addRole("Accepted"), (await health(gatehouse)).status]).toEqual([201, 200]);
  expect(gatehouse.output).not.toContain("unexpected error");
});

test("a write that is refused as read-only replaces the connections, also where the server announced nothing", async () => {
  const url = await newDatabase("unannounced");
  const api = await (await started({ DATABASE_URL: url })).api();
  await query(
    url,
    `CREATE FUNCTION refuse() RETURNS trigger AS 'BEGIN RAISE read_only_sql_transaction; END' LANGUAGE plpgsql;
     CREATE TRIGGER refuse BEFORE INSERT ON "Role" EXECUTE FUNCTION refuse()`,
  );
  const [{ now }] = await query(url, "SELECT now()::text");
  const earlierConnections = `SELECT pid FROM pg_stat_activity
    WHERE datname = 'unannounced' AND backend_type = 'client backend' AND backend_start < '${now}'`;
  expect(await query(url, earlierConnections)).not.toEqual([]);
  expect((await api.call("POST", "/roles", { name: "Refused" })).status).toBe(503);
  await expect.poll(() => query(url, earlierConnections), { timeout: 5000 }).toEqual([]);
});

/** Returns the URL of a new database behind PgBouncer, in transaction mode. */
test("two instances work behind PgBouncer, and answer 503 while it has lost its server", async () => {
  const settings = ["default_pool_size = 3", "server_login_retry = 1", "query_wait_timeout = 2"];
  const { url, remove } = await startPgBouncer(await newDatabase("pooled"), settings);
  onTestFinished(remove);
  await expect(reachPostgres(`${url}?schema=gh`)).rejects.toThrow("ALTER ROLE");

  const [one, two] = await Promise.all([started({ DATABASE_URL: url }), started({ DATABASE_URL: url })]);
  const api = await one.api();
  const [{ arrive }, scim] = [await everyWayIn(api, one.address), await scimClient(api, two.address)];
  const people = await Promise.all(Array.from({ length: 12 }, (_, n) => arrive(`person${n}`)));
  await scim.must("DELETE", `/Users/${people[0].id}`);
  expect(await Promise.all(people.map(({ statuses }) => statuses(two.address)))).toEqual([
    [401, 401, 400],
    ...Array(11).fill([200, 200, 200]),
  ]);
  expect(one.output + two.output).not.toMatch(/unexpected error|unavailable/);

  postgres.stop();
  const calls = [
    api.call("GET", "/users"),
    api.call("POST", "/roles", { name: "Lost" }),
    scim.call("GET", "/Users"),
    health(one),
  ];
  const statuses = (await Promise.all(calls)).map(({ status }) => status);
  postgres.start();
  expect(statuses).toEqual([503, 503, 503, 503]);
  await expect.poll(() => health(one), { timeout: 20_000 }).toMatchObject({ status: 200 });
  expect(one.output + two.output).not.toContain("unexpected error");
});

test("database copy moves everything and leaves the source alone; one that is killed or overtaken leaves nothing", async () => {
  const [old, url] = [await started({}), await newDatabase("copied")];
  const api = await old.api();
  const [{ arrive }, scim] = [await everyWayIn(api, old.address), await scimClient(api, old.address)];
  const [active, deprovisioned] = [await arrive("Zoë 😀"), await arrive("deprovisioned")];
  await scim.patch(`/Users/${deprovisioned.id}`, { op: "replace", path: "active", value: false });
  await scim.must("POST", "/Groups", { displayName: "Pushed", members: [{ value: active.id }] });
  const read = () =>
    Promise.all(
      ["/users", "/keys", "/audit", "/sign-ins", "/authentication/history"].map((path) => api.must("GET", path)),
    );
  const before = await read();
  await old.stop("SIGKILL");

  const file = join(old.env.GATEHOUSE_DATA_DIR, "gatehouse.db");
  const writer = openSqlite(file);
  const overtake = () => writer.exec('UPDATE "Account" SET "revision" = "revision" + 1');
  await expect(copyToPostgres(file, url, "prisma/migrations", overtake)).rejects.toThrow("changed during the copy");
  const bytes = () => [readFileSync(file), readFileSync(`${file}-wal`)].map((each) => each.toString("base64"));
  const source = bytes();
  const killed = spawn(process.execPath, ["dist/main.js", "database", "copy", "--to", url], { env: old.env });
  await once(killed.stderr, "data");
  killed.kill("SIGKILL");
  await once(killed, "close");
  expect(await schemasIn(url)).toEqual([]);

  const copy = () => old.run(["database", "copy", "--to", url]);
  expect(await copy()).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("Done"),
    stderr: expect.stringMatching(
      /^(?=.*Membership: 1 row)(?=.*Identity: 2 rows)(?=.*Credential: 1 row)(?=.*IdentityProvider: 1 row)/s,
    ),
  });
  expect([(await copy()).stderr.includes("not empty"), bytes()]).toEqual([true, source]);
  writer.close();

  const moved = await started({ DATABASE_URL: url }, Number(new URL(old.address).port));
  expect(await read()).toEqual(before);
  expect([await active.statuses(), await deprovisioned.statuses()]).toEqual([
    [200, 200, 200],
    [401, 401, 400],
  ]);
  expect((await apiClient(moved.address, api.credentials).call("POST", "/roles", { name: "New" })).status).toBe(201);
  expect((await scim.must("GET", "/Groups")).totalResults).toBe(1);
});
