// An instance that stops answering while it holds the account's lock, as when its host is lost.
import { Client } from "pg";
import { afterAll, test } from "vitest";
import { apiClient } from "@/demo/api-client";
import { launch } from "@/demo/launch";
import { withClient } from "@/lib/database/postgres-url";
import { connect, me, signIn } from "../support/idp";
import { startPgBouncer } from "../support/pgbouncer";
import { startPostgres } from "../support/postgres";

const postgres = await startPostgres();
const started = [postgres];
afterAll(async () => {
  for (const each of started.toReversed()) await each.remove();
});
const track = async (starting) => started[started.push(await starting) - 1];

// These make PgBouncer forget a connection's settings after every transaction, as a new server connection has none.
const FORGETFUL = ["server_reset_query = RESET ALL", "server_reset_query_always = 1"];

test.concurrent.for([
  ["directly", false],
  ["through PgBouncer", true],
])(
  "connected %s, a frozen instance loses its lock, and Disable succeeds on another",
  async ([, pooled], { expect }) => {
    const name = pooled ? "pooled" : "direct";
    await withClient(postgres.url, (client) => client.query(`CREATE DATABASE ${name}`));
    const direct = postgres.url.replace(/postgres$/, name);
    const DATABASE_URL = pooled ? (await track(startPgBouncer(direct, FORGETFUL))).url : direct;
    const env = { DATABASE_URL, GATEHOUSE_SECRET: crypto.randomUUID(), GATEHOUSE_URL: "http://localhost:9" };
    const [frozen, other] = [await track(launch({ env })), await track(launch({ env }))];
    const api = await other.api();
    await connect(api);
    const browser = await signIn(other);
    const { id } = await me(browser);

    // The instance is stopped while it waits for the lock, so that it is sure to get it in that state.
    const locker = new Client(direct);
    await locker.connect();
    const sessions = (where) =>
      withClient(
        direct,
        async (client) =>
          (await client.query(`SELECT 1 FROM pg_stat_activity WHERE datname = '${name}' AND ${where}`)).rowCount,
      );
    await locker.query('BEGIN; SELECT 1 FROM "Account" FOR UPDATE');
    const cutOff = apiClient(frozen.address, api.credentials).call("POST", "/roles", { name: "Never" });
    await expect.poll(() => sessions("wait_event_type = 'Lock'"), { timeout: 10_000 }).toBe(1);
    frozen.process.kill("SIGSTOP");
    await locker.end();
    await expect.poll(() => sessions("state = 'idle in transaction' AND backend_xid IS NOT NULL")).toBe(1);

    expect((await api.call("PATCH", `/users/${id}`, { disabled: true })).status).toBe(200);
    expect(await me(browser)).toBeNull();

    frozen.process.kill("SIGCONT");
    expect((await cutOff).status).toBe(503);
    const roles = await apiClient(frozen.address, api.credentials).must("GET", "/roles");
    expect(JSON.stringify(roles)).not.toContain("Never");
    expect(frozen.output).not.toContain("unexpected error");
  },
);
