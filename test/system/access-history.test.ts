// The access history and expiring roles on real servers: after a SIGKILL, and with two instances.

import { setTimeout } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { launch } from "@/demo/launch";
import { scimClient } from "@/demo/scim-client";
import { copyUser } from "../support/copy-user";
import { connect, me, signIn } from "../support/idp";
import { startPostgres } from "../support/postgres";
import { query } from "../support/query";
import { everyWayIn } from "../support/ways-in";

const USERS = 20_000;

async function start(database, more = {}) {
  const postgres = database === "PostgreSQL" ? await startPostgres() : undefined;
  const env = { DATABASE_URL: postgres?.url, GATEHOUSE_SECRET: crypto.randomUUID(), ...more };
  const gatehouse = await launch({ env });
  onTestFinished(() => gatehouse.remove().then(() => postgres?.remove()));
  return { gatehouse, env, api: await gatehouse.api() };
}

test.each(["SQLite", "PostgreSQL"])(
  "on %s, a save's history is completed after a SIGKILL, each entry once",
  async (database) => {
    const { gatehouse, api } = await start(database);
    const count = async (rows) => Number((await query(gatehouse.env, `SELECT COUNT(*) FROM ${rows}`))[0][0]);
    await connect(api);
    const scim = await scimClient(api, gatehouse.address);
    const { id } = await scim.must("POST", "/Users", { userName: "person-0" });
    await scim.must("POST", "/Groups", { displayName: "Staff", members: [{ value: id }] });
    await copyUser(gatehouse.env, id, ["User", "Identity", "Membership"], USERS);

    await connect(api, { mappings: [{ group: "Staff", roles: ["User"] }] });
    const saved = new Date().toISOString();
    const entries = () => count(`"AccessChange" WHERE "cause" = 'settings'`);
    await expect.poll(entries, { timeout: 30_000, interval: 20 }).toBeGreaterThan(0);
    await gatehouse.stop("SIGKILL");
    expect(await entries()).toBeLessThan(USERS);

    await gatehouse.start();
    const last = `${id}-9999`;
    await api.must("PATCH", `/users/${last}`, { disabled: true });
    await expect.poll(() => count('"RulesVersion" WHERE NOT "done"'), { timeout: 60_000 }).toBe(0);
    expect(await entries()).toBe(USERS);
    const { items } = await api.must("GET", `/access-history?user=${last}&sort=at`);
    expect(items.map(({ change, at }) => [change, at <= saved])).toEqual([
      ["gained", true],
      ["lost", false],
    ]);
  },
);

test("two instances both refuse at a role's expiry, and log a session once", async () => {
  const { gatehouse: first, env, api } = await start("PostgreSQL", { GATEHOUSE_PRIVATE_HOSTS: "127.0.0.1" });
  const second = await launch({ env: { ...env, GATEHOUSE_URL: first.url } });
  onTestFinished(() => second.remove());
  const ways = await everyWayIn(api, first.address);
  const browser = await signIn(first, { nameId: "ann" });
  const [{ id }, expiry] = [await me(browser), Date.now() + 6000];
  await api.must("PUT", `/users/${id}/roles/User`, { expiresAt: new Date(expiry).toISOString() });
  const { cookie, tokens } = await ways.open(browser);
  const statuses = () =>
    Promise.all([first, second].map(async ({ address }) => (await ways.atApplication(cookie, address)).status));
  await expect.poll(statuses).toEqual([200, 200]);

  await setTimeout(expiry - Date.now() + 2);
  expect(await statuses()).toEqual([403, 403]);
  await expect.poll(() => ways.receiver.told(tokens), { timeout: 10_000 }).toBe(1);
  // An instance stores what it has queued before it stops.
  await second.stop();
  expect((await api.must("GET", "/application-sign-ins?application=wiki")).items).toMatchObject([
    { allowed: false },
    { allowed: true },
  ]);
  expect((await api.must("GET", `/access-history?user=${id}`)).items).toMatchObject([
    { cause: "expiry" },
    { cause: "manual" },
  ]);
});
