import { setTimeout } from "node:timers/promises";
import { expect, test } from "vitest";
import { requireAccount } from "@/lib/accounts/find";
import { DAY, fromNow, HOUR, MINUTE } from "@/lib/core/time";
import { db, transaction } from "@/lib/db/client";
import { connect as connectDatabase } from "@/lib/db/connect";
import { sqlTransaction } from "@/lib/db/sql-transaction";
import { createAccount } from "@/lib/installation/create-account";
import { sweep } from "@/lib/sign-in/sweep";
import { answer, connect, lastChecks, signIn, verify } from "./support/idp";
import { PASSWORD, startSite, travel } from "./support/site";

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
    sqlTransaction((tx) => tx.insert("ReturnUrl", row("open-sql"))),
  ]);
  expect(await stored("open")).toEqual(["open-prisma", "open-sql"]);
});

test("of transactions that share a commit, a failed one undoes only its own writes", async () => {
  const write = (name) =>
    sqlTransaction(async (tx) => {
      await tx.insert("ReturnUrl", row(`group-${name}`));
      if (name === "c") throw new Error("failed");
    });
  const outcomes = await Promise.allSettled(["a", "b", "c", "d"].map(write));
  expect(outcomes.map(({ status }) => status)).toEqual(["fulfilled", "fulfilled", "rejected", "fulfilled"]);
  expect(await stored("group")).toEqual(["group-a", "group-b", "group-d"]);
});

test("the sweep keeps a replay record while any setting could accept its assertion, and then removes all that expired", async () => {
  await signIn(site);
  const browser = site.browser();
  const asked = { ...(await browser.begin("next=/x")), id: null };
  const xml = answer(asked);
  await browser.post(asked, xml);
  await site.logIn("admin", { password: "wrong" });

  travel(50 * MINUTE);
  await sweep();
  expect((await lastChecks(site.api)).request).toContain("never followed the redirect");
  await connect(site.api, { allowIdpInitiated: true, clockSkewSeconds: 3600 });
  await browser.finish(asked, xml);
  expect(Object.keys(await lastChecks(site.api))).toEqual(["replay"]);

  travel(91 * DAY);
  await sweep();
  const tables = ["session", "usedMessage", "returnUrl", "throttle", "signIn"];
  expect(await Promise.all(tables.map((table) => db()[table].count()))).toEqual([0, 0, 0, 0, 0]);
});

test("a database that goes back in time under a running server takes what was cached with it", async () => {
  await site.addUser("member", { roles: ["User"] });
  const { revision, wideRevision } = await db().account.findFirstOrThrow();
  await site.api.must("POST", "/applications", { name: "Later", url: "http://localhost:9", roles: ["User"] });
  const person = await site.logIn("member");
  const status = async () => (await verify(person, "&app=later")).status;
  expect(await status()).toBe(200);

  await db().application.deleteMany();
  await db().account.updateMany({ data: { revision, wideRevision } });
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
  await expect(connectDatabase("prisma/migrations")).rejects.toThrow("A newer Gatehouse");
});
