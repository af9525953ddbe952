import { setTimeout } from "node:timers/promises";
import { expect, test, vi } from "vitest";
import { requireAccount } from "@/lib/accounts/find";
import { lockAccount } from "@/lib/accounts/revision";
import { markStale } from "@/lib/accounts/view";
import { db } from "@/lib/database/client";
import { connect as connectDatabase, sqliteFile } from "@/lib/database/connect";
import { migrateSqlite } from "@/lib/database/migrate";
import { execute, insertIfAbsent, insertRow, select } from "@/lib/database/sql";
import { transaction } from "@/lib/database/transaction";
import { deleteExpired } from "@/lib/installation/cleanup";
import { createAccount } from "@/lib/installation/create-account";
import { isOutage } from "@/lib/platform/outage";
import { runtime } from "@/lib/platform/runtime";
import { DAY, fromNow, HOUR, MINUTE } from "@/lib/platform/time";
import { answer, connect, lastChecks, me, signIn, verify } from "@/test/support/idp";
import { PASSWORD, startSite, travel } from "@/test/support/site";

const site = await startSite();
const { id: accountId } = await requireAccount(null);
const row = (requestId) => ({ requestId, accountId, url: "/", expiresAt: fromNow(HOUR) });
const stored = async (prefix) =>
  (await db().returnUrl.findMany({ where: { requestId: { startsWith: prefix } } }))
    .map(({ requestId }) => requestId)
    .sort();
await connect(site.api, { allowIdpInitiated: true });

test("a write made while another transaction is open survives that one's rollback", async () => {
  const doomed = transaction(async (tx) => {
    await tx.returnUrl.create({ data: row("open-doomed") });
    await setTimeout(100);
    throw new Error("rolled back");
  });
  await setTimeout(30);
  await Promise.allSettled([
    doomed,
    db().returnUrl.create({ data: row("open-prisma") }),
    transaction((tx) => insertRow(tx, "ReturnUrl", row("open-sql"))),
  ]);
  expect(await stored("open")).toEqual(["open-prisma", "open-sql"]);
});

test("of transactions that share a commit, a failed one undoes only its own writes", async () => {
  const write = (name) =>
    transaction(async (tx) => {
      await insertRow(tx, "ReturnUrl", row(`group-${name}`));
      if (name === "c") throw new Error("failed");
    });
  const outcomes = await Promise.allSettled(["a", "b", "c", "d"].map(write));
  expect(outcomes.map(({ status }) => status)).toEqual(["fulfilled", "fulfilled", "rejected", "fulfilled"]);
  expect(await stored("group")).toEqual(["group-a", "group-b", "group-d"]);
});

test("an insert that conflicts fails, unless its caller asks otherwise", async () => {
  expect(await insertIfAbsent(db(), "ReturnUrl", row("once"))).toBe(true);
  expect(await insertIfAbsent(db(), "ReturnUrl", { ...row("once"), url: "/other" })).toBe(false);
  await expect(insertRow(db(), "ReturnUrl", row("once"))).rejects.toThrow(/unique/i);
  expect((await db().returnUrl.findUnique({ where: { requestId: "once" } })).url).toBe("/");
});

test("both databases list and page users in the same order", async () => {
  const names = ["o b", "o-a", "o.c", "o_a", "oa", "oz", "oé"];
  for (const username of names.toReversed()) await site.api.must("POST", "/users", { provider: "saml", username });
  const first = await site.api.must("GET", "/users?provider=saml&limit=4");
  const second = await site.api.must("GET", `/users?provider=saml&cursor=${first.next}`);
  expect([...first.items, ...second.items].map(({ username }) => username)).toEqual(names);
});

test.runIf(site.onPostgres)('every id, and every reference to one, has the collation "C"', async () => {
  const others = await db().$queryRaw`
    SELECT table_name || '.' || column_name AS "name" FROM information_schema.columns
    WHERE table_schema = current_schema() AND table_name <> '_prisma_migrations' AND collation_name IS DISTINCT FROM 'C'
      AND column_name IN ('id', 'accountId', 'userId', 'identityProviderId', 'roleId', 'groupId', 'sessionId', 'loginId')`;
  expect(others).toEqual([]);
});

test("a damaged JSON column admits nobody", async () => {
  const { id } = await me(await signIn(site, { nameId: "damaged" }));
  await db().identity.updateMany({ where: { userId: id }, data: { groups: '"Staff"' } });
  const browser = await signIn(site, { nameId: "other" });
  await db().session.updateMany({ where: { userId: (await me(browser)).id }, data: { userId: id } });
  await site.api.must("POST", "/roles", { name: "Empties the session cache" });
  expect((await verify(browser)).status).toBe(500);
  await db().user.delete({ where: { id } });
});

test("the clean-up keeps a replay record while any setting could accept its assertion, and then removes all that expired", async () => {
  await signIn(site);
  const browser = site.browser();
  const asked = { ...(await browser.begin("next=/x")), id: null };
  const xml = answer(asked);
  await browser.post(asked, xml);
  await site.logIn("admin", { password: "wrong" });

  travel(50 * MINUTE);
  await deleteExpired(Date.now());
  expect((await lastChecks(site.api)).request).toContain("never followed the redirect");
  await connect(site.api, { allowIdpInitiated: true, clockSkewSeconds: 3600 });
  await browser.finish(asked, xml);
  expect(Object.keys(await lastChecks(site.api))).toEqual(["replay"]);

  travel(91 * DAY);
  await deleteExpired(Date.now());
  const tables = ["session", "usedMessage", "returnUrl", "throttle", "signIn"];
  expect(await Promise.all(tables.map((table) => db()[table].count()))).toEqual([0, 0, 0, 0, 0]);
});

test("the clean-up removes more rows than one batch holds", async () => {
  const expired = Array.from({ length: 1200 }, (_, n) => ({ ...row(`many-${n}`), expiresAt: fromNow(-HOUR) }));
  await db().returnUrl.createMany({ data: [...expired, row("many-current")] });
  await deleteExpired(Date.now());
  expect(await stored("many-")).toEqual(["many-current"]);
});

test.runIf(site.onPostgres).for(["session", "lastAssertion"])(
  "the clean-up does not wait for a %s row that a transaction has locked, which could deadlock",
  async (table) => {
    const ids = [];
    for (const nameId of ["locked", "free"]) ids.push((await me(await signIn(site, { nameId }))).id);
    const left = async () =>
      (await db()[table].findMany({ where: { userId: { in: ids } } })).map((each) => each.userId);
    const later = Date.now() + 91 * DAY;
    await transaction(async (tx) => {
      await tx[table].updateMany({ where: { userId: ids[0] }, data: { userId: ids[0] } });
      await deleteExpired(later);
      expect(await left()).toEqual([ids[0]]);
    });
    await deleteExpired(later);
    expect(await left()).toEqual([]);
  },
);

test("plain SQL gives the same values as Prisma, and cannot outlive its transaction", async () => {
  const [plain] = await select(
    db(),
  )`SELECT * FROM "User" WHERE "username" = ${"admin"} AND "createdAt" < ${new Date()} AND "disabled" = ${false}`;
  expect(plain).toEqual(await db().user.findFirst({ where: { username: "admin" } }));
  const ended = await transaction(async (tx) => ({ tx }));
  const write = async () => execute(ended.tx)`UPDATE "User" SET "disabled" = ${true}`;
  await expect(write()).rejects.toMatchObject({ code: "P2028" });
  await transaction(() => expect(write()).rejects.toMatchObject({ code: "P2028" }));
});

test.skipIf(runtime().config.postgresUrl)(
  "a write that waits 30 seconds for SQLite's writer is refused, and never runs",
  async () => {
    const work = vi.fn();
    await transaction(async () => {
      vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
      const waiting = transaction(work).catch((error) => error);
      await vi.advanceTimersByTimeAsync(31_000);
      vi.useRealTimers();
      expect(isOutage(await waiting)).toBe(true);
    });
    await transaction((tx) => insertRow(tx, "ReturnUrl", row("after-the-wait")));
    expect(work).not.toHaveBeenCalled();
  },
);

test("a long transaction delays no session check", async () => {
  const browser = await signIn(site, { nameId: "waiting" });
  const { id } = await db().account.findFirstOrThrow();
  await transaction(async (tx) => {
    await lockAccount(tx, id);
    markStale(id);
    expect((await verify(browser)).status).toBe(200);
  });
});

test("a database that goes back in time under a running server takes what was cached with it", async () => {
  await site.addUser("member", { roles: ["User"] });
  const { revision, accountWideRevision } = await db().account.findFirstOrThrow();
  await site.api.must("POST", "/applications", { name: "Later", url: "http://localhost:9", roles: ["User"] });
  const person = await site.logIn("member");
  const status = async () => (await verify(person, "&app=later")).status;
  expect(await status()).toBe(200);

  await db().application.deleteMany();
  await db().account.updateMany({ data: { revision, accountWideRevision } });
  await expect.poll(status, { timeout: 10_000 }).toBe(403);
});

test("single-tenant mode takes no second account", async () => {
  await expect(createAccount({ name: "second", username: "x", password: PASSWORD })).rejects.toThrow(
    "GATEHOUSE_MULTI_TENANT",
  );
});

test("a database from a newer version is refused", async () => {
  await db()
    .$executeRaw`INSERT INTO "_prisma_migrations" ("id", "checksum", "migration_name") VALUES ('x', '', '9999_future')`;
  const migrate = async () =>
    site.onPostgres ? connectDatabase("prisma/migrations") : migrateSqlite(sqliteFile(), "prisma/migrations");
  await expect(migrate()).rejects.toThrow("A newer Gatehouse");
});
