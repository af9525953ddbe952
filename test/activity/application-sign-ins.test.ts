import { afterAll, expect, test, vi } from "vitest";
import { requireAccount } from "@/lib/accounts/find";
import { storeApplicationUse } from "@/lib/activity/application-use";
import { trim } from "@/lib/activity/row-limits";
import { db } from "@/lib/database/client";
import * as transactions from "@/lib/database/transaction";
import { deleteExpired } from "@/lib/installation/cleanup";
import { shared } from "@/lib/platform/runtime";
import { DAY, HOUR, MINUTE } from "@/lib/platform/time";
import { csvOf } from "@/test/support/csv";
import { me, signIn } from "@/test/support/idp";
import { startSite, travel } from "@/test/support/site";
import { everyWayIn } from "@/test/support/ways-in";

const site = await startSite({ GATEHOUSE_PRIVATE_HOSTS: "127.0.0.1" });
const { api } = site;
const ways = await everyWayIn(api, site.address, {}, afterAll);
await api.must("PATCH", `/applications/${ways.application.id}`, { allowTokens: true });

async function arrive(nameId, groups = ["Staff"]) {
  const browser = await signIn(site, { nameId, attributes: { groups } });
  return { browser, id: (await me(browser)).id };
}
const log = async (query) => (await api.must("GET", `/application-sign-ins?sort=at&${query}`)).items;
const lines = async (query) => (await log(query)).map(({ via, reason }) => `${via} ${reason}`);
const wikiRow = async (id, query = "") =>
  (await api.must("GET", `/access-review?application=wiki&user=${id}&${query}`)).items[0];

test("each way in gets one entry for a session, and one for its refusal", async () => {
  const { browser, id } = await arrive("ann");
  const { cookie, tokens } = await ways.open(browser);
  for (let turn = 0; turn < 3; turn++) {
    await ways.atApplication(cookie);
    await ways.client.refresh(tokens);
    travel(2 * MINUTE);
  }
  await arrive("ann", []);
  for (let turn = 0; turn < 2; turn++)
    await Promise.all([ways.atApplication(cookie), browser.open(ways.client.authUrl())]);
  expect((await lines(`user=${id}`)).sort()).toEqual([
    "forward-auth allowed",
    "forward-auth missing-role",
    "oidc allowed",
    "oidc missing-role",
  ]);
  expect(await log(`user=${id}&application=wiki&allowed=false`)).toMatchObject([
    { username: "ann", application: "wiki", allowed: false },
  ]);
  expect(await csvOf(site, `/application-sign-ins?user=${id}&via=forward-auth`)).toMatchObject([
    { Outcome: "refused" },
    { Outcome: "allowed" },
  ]);
});

test("a second instance, or a restart, adds no second entry", async () => {
  const { browser, id } = await arrive("bob");
  const { cookie } = await ways.open(browser);
  await ways.atApplication(cookie);
  await storeApplicationUse();
  shared("application-use").noted.clear();
  await ways.atApplication(cookie);
  expect(await lines(`user=${id}&application=wiki`)).toEqual(["forward-auth allowed"]);
});

test("a token gets one entry a day", async () => {
  const { browser, id } = await arrive("cy");
  const { token } = await site
    .cookieApi(browser)
    .must("POST", "/me/application-tokens", { application: "wiki", name: "git" });
  travel(DAY - (Date.now() % DAY) + HOUR);
  for (const wait of [HOUR, DAY, HOUR, 0]) await ways.withToken(token).then(() => travel(wait));
  expect(await lines(`user=${id}`)).toEqual(["token allowed", "token allowed"]);
});

test("the review has the last use, also as of a past time, and finds access that is not used", async () => {
  const { browser, id } = await arrive("dee");
  const { cookie } = await ways.open(browser);
  expect(await wikiRow(id, "unusedDays=30")).toMatchObject({ lastUsedAt: null });
  travel(MINUTE);
  const beforeUse = new Date().toISOString();
  travel(MINUTE);
  await ways.atApplication(cookie);
  const [{ at: first }] = await log(`user=${id}&application=wiki`);
  travel(HOUR);
  const between = new Date().toISOString();
  travel(HOUR);
  await ways.atApplication(cookie);

  expect(Date.now() - Date.parse((await wikiRow(id)).lastUsedAt)).toBeLessThan(MINUTE);
  expect(await wikiRow(id, `at=${between}`)).toMatchObject({ lastUsedAt: first, lastUsedOrLater: true });
  expect((await wikiRow(id, `at=${new Date().toISOString()}`)).lastUsedOrLater).toBe(false);
  expect((await wikiRow(id, `at=${beforeUse}`)).lastUsedAt).toBeNull();
  await db().applicationSignIn.deleteMany({ where: { userId: id } });
  expect((await wikiRow(id, `at=${between}`)).lastUsedAt, "once the log has lost the entry").toBe(first);
  travel(29 * DAY);
  expect(await wikiRow(id, "unusedDays=30")).toBeUndefined();
  travel(2 * DAY);
  expect(await wikiRow(id, "unusedDays=30")).toMatchObject({ username: "dee" });
});

test("a refusal is no use, and use of the console is listed only on request", async () => {
  const { browser, id } = await arrive("eve", []);
  await browser.open(ways.client.authUrl());
  await site.cookieApi(browser).call("GET", "/roles");
  for (const role of ["User", "Account Administrator"]) await api.must("PUT", `/users/${id}/roles/${role}`);
  const used = async () =>
    (await api.must("GET", `/access-review?includeConsole=true&user=${id}`)).items.flatMap((row) =>
      row.lastUsedAt ? row.applicationId : [],
    );
  expect(await used()).toEqual([]);
  await site.cookieApi(browser).must("GET", "/roles");
  expect(await used()).toEqual(["@console"]);
  expect(await lines(`user=${id}`)).toEqual(["oidc missing-role"]);
  expect(await lines(`user=${id}&application=@console`)).toEqual(["console allowed"]);
});

test("a session check is answered while the database takes no write, and its entry follows", async () => {
  const { browser, id } = await arrive("fay");
  const { cookie } = await ways.open(browser);
  const spy = vi.spyOn(transactions, "transaction").mockRejectedValue(new Error("The disk is full."));
  expect((await ways.atApplication(cookie)).status).toBe(200);
  await expect(storeApplicationUse()).rejects.toThrow("full");
  spy.mockRestore();
  expect(await lines(`user=${id}&application=wiki`)).toEqual(["forward-auth allowed"]);
});

test("the log is bounded and follows the retention, while a present user's last use stays", async () => {
  const [stays, gone] = [await arrive("gil"), await arrive("hal")];
  for (const { browser } of [stays, gone]) await ways.atApplication((await ways.open(browser)).cookie);
  await api.must("DELETE", `/users/${gone.id}`);
  await storeApplicationUse();
  travel(40 * DAY);
  await trim((await requireAccount(null)).id, "applicationSignIn", 3);
  expect(await db().applicationSignIn.count()).toBeLessThanOrEqual(4);
  await api.must("PUT", "/audit/retention", { days: 1 });
  await deleteExpired(Date.now());
  expect(await log("")).toEqual([]);
  expect((await wikiRow(stays.id)).lastUsedAt).not.toBeNull();
  expect(await db().applicationUse.count({ where: { userId: gone.id } })).toBe(0);
});
