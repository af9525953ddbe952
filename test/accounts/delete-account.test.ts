import { expect, onTestFinished, test, vi } from "vitest";
import { operator } from "@/lib/accounts/actor";
import { queueAlert } from "@/lib/accounts/alert-queue";
import { findEvenIfDisabled, requireAccount } from "@/lib/accounts/find";
import { recordAccessHistory } from "@/lib/accounts/history/catch-up";
import { sendDueAlerts } from "@/lib/activity/alert-delivery";
import { storeApplicationUse } from "@/lib/activity/application-use";
import { recordRefusal } from "@/lib/activity/sign-in-log";
import { sendLogoutTokens } from "@/lib/applications/oidc/backchannel-logout";
import { db } from "@/lib/database/client";
import { select } from "@/lib/database/sql";
import { resumeMigrations } from "@/lib/directory/migration/complete";
import * as accountRows from "@/lib/installation/account-rows";
import { cleanUp } from "@/lib/installation/cleanup";
import { createAccount } from "@/lib/installation/create-account";
import { deleteAccount } from "@/lib/installation/delete-account";
import { disableAccount, enableAccount } from "@/lib/installation/disable-account";
import { listAccounts } from "@/lib/installation/list-accounts";
import { runtime } from "@/lib/platform/runtime";
import { raiseAlerts } from "@/lib/reports/alert-conditions";
import { newAuthenticator } from "@/test/support/authenticator";
import { ALL_CLOSED, ALL_OPEN, busyAccount } from "@/test/support/busy-account";
import { samlSettings, signIn } from "@/test/support/idp";
import { severalIdps } from "@/test/support/several-idps";
import { PASSWORD, startSite } from "@/test/support/site";

const site = await startSite({ GATEHOUSE_MULTI_TENANT: "true", GATEHOUSE_PRIVATE_HOSTS: "127.0.0.1" });

/** Every row of every table that the database has, except for the installation's own. */
async function dump(): Promise<Record<string, string[]>> {
  const tables = await (site.onPostgres
    ? select(db())`SELECT tablename::text AS name FROM pg_tables WHERE schemaname = current_schema()`
    : select(db())`SELECT name FROM sqlite_master WHERE type = 'table'`);
  const rows = {};
  for (const { name } of tables)
    if (!/^(sqlite_.*|_prisma_migrations|Cleanup)$/.test(name))
      rows[name] = (await select(db())([`SELECT * FROM "${name}"`])).map((row) => JSON.stringify(row)).sort();
  return rows;
}

async function newAccount(name) {
  await createAccount({ name, username: "admin", password: PASSWORD });
  const { id } = await requireAccount(name);
  return { id, name, actor: operator(id, "command line"), ...(await busyAccount(site, await site.apiOf(name), name)) };
}

/** Gives the account a row in every table. */
async function filledAccount(name) {
  const account = await newAccount(name);
  const { api, scim, link, id } = account;
  const idps = severalIdps({ api, address: site.address });
  await api.must("PUT", "/branding/logo", Buffer.from("89504e470d0a1a0aff00fe", "hex"));
  await api.must("POST", "/saml/tests", { saml: samlSettings() });
  await link.propose({ loginUrl: "https://idp.example.org/other" });
  await site.browser().begin(`accountName=${name}&next=${encodeURIComponent("http://wiki.example.net/page")}`);
  await queueAlert(db(), id, { type: "custom_test", key: "test", text: "Test" });

  const own = site.cookieApi(await site.logIn("admin", { account: name }));
  const { challenge } = await own.must("POST", "/me/passkeys/begin", { currentPassword: PASSWORD });
  await own.must("POST", "/me/passkeys", {
    name: "Key",
    credential: await newAuthenticator(site.url).create(challenge),
  });

  const user = await scim.must("POST", "/Users", { userName: "bob" });
  const addGroup = (displayName) => scim.must("POST", "/Groups", { displayName, members: [{ value: user.id }] });
  await addGroup("Staff");
  await scim.must("DELETE", `/Groups/${(await addGroup("Former")).id}`);
  await api.must("PATCH", `/users/${user.id}`, { disabled: true });
  await scim.patch(`/Users/${user.id}`, { op: "replace", path: "userName", value: "robert" });

  await idps.add("new");
  await idps.migrate("default", "new");
  await api.must("PUT", "/identity-providers/new/migration/pairs", { pairs: [{ from: "ann", to: "anna" }] });
  await signIn(site, { query: `accountName=${name}&idp=new`, nameId: "eve", attributes: { accountName: [name] } });

  await idps.add("gone");
  const removal = { userId: "", groupKey: "staff", at: new Date() };
  const gone = await db().identityProvider.findFirstOrThrow({ where: { accountId: id, slug: "gone" } });
  await db().groupRemoval.create({ data: { ...removal, identityProviderId: gone.id } });
  await api.must("DELETE", "/identity-providers/gone");

  expect(await account.statuses()).toEqual(ALL_OPEN);
  await storeApplicationUse();
  await recordAccessHistory();
  return account;
}

const tablesWithoutNewRows = (before, after) =>
  Object.keys(after).filter((table) => after[table].length <= before[table].length);

/** Runs the background jobs, and returns the errors that they log. */
async function errorsOfJobs() {
  const logged = vi.spyOn(runtime().log, "error");
  onTestFinished(() => logged.mockRestore());
  const jobs = [resumeMigrations, recordAccessHistory, storeApplicationUse, raiseAlerts, sendDueAlerts];
  for (const job of [...jobs, sendLogoutTokens, cleanUp]) await job();
  return logged.mock.calls;
}

test("deleting an account leaves no row of it in any table, and touches no other account", async () => {
  const empty = await dump();
  const kept = await filledAccount("kept");
  const before = await dump();
  const doomed = await filledAccount("doomed");
  expect(tablesWithoutNewRows(empty, before)).toEqual([]);
  expect(tablesWithoutNewRows(before, await dump())).toEqual([]);

  // Disable would empty some of the tables, and a sign-in that races with it can leave rows in them.
  await db().account.update({ where: { id: doomed.id }, data: { disabledAt: new Date() } });
  await deleteAccount(doomed);
  expect(await dump()).toEqual(before);
  expect(await kept.statuses()).toEqual(ALL_OPEN);
  await storeApplicationUse();
});

test("an enabled account cannot be deleted", async () => {
  const account = await newAccount("enabled");
  await storeApplicationUse();
  const before = await dump();
  await expect(deleteAccount(account)).rejects.toThrow("Only a disabled account");
  expect(await dump()).toEqual(before);
});

const rowsNaming = async ({ id }) =>
  Object.entries(await dump()).flatMap(([table, rows]) => (rows.some((row) => row.includes(id)) ? table : []));

test("queued writes are dropped, and the clean-up removes what a slow request adds", async () => {
  const account = await newAccount("late");
  await account.statuses();
  await disableAccount(account.actor);
  expect(await deleteAccount(account)).toEqual({ unsentLogouts: 1 });
  await storeApplicationUse();
  expect(await rowsNaming(account)).toEqual([]);

  const attempt = { accountId: account.id, provider: "local", username: "admin", verified: false, checks: [] };
  await recordRefusal(attempt, { requestId: "slow", address: "" });
  await queueAlert(db(), account.id, { type: "custom_test", key: "late", text: "Late" });
  const others = await db().signIn.count({ where: { accountId: { not: account.id } } });
  expect(await errorsOfJobs()).toEqual([]);
  expect(await rowsNaming(account)).toEqual([]);
  expect(await db().signIn.count()).toBe(others);
});

test("after an interrupted deletion, the account is gone for the server and nothing changes it", async () => {
  const account = await newAccount("halfway");
  await disableAccount(account.actor);
  const spy = vi.spyOn(accountRows, "deleteRowsOf").mockRejectedValueOnce(new Error("Interrupted"));
  onTestFinished(() => spy.mockRestore());
  await expect(deleteAccount(account)).rejects.toThrow("Interrupted");

  expect(await listAccounts()).toContainEqual(expect.objectContaining({ name: "halfway", status: "deleting" }));
  expect(await findEvenIfDisabled("halfway")).toBeNull();
  expect(await account.statuses()).toEqual({ ...ALL_CLOSED, userinfo: 404 });
  await expect(enableAccount(account.actor)).rejects.toThrow("There is no such account.");
  const where = { accountId: account.id };
  const changes = await db().accessChange.count({ where });
  expect(await errorsOfJobs()).toEqual([]);
  expect(await db().accessChange.count({ where })).toBe(changes);
  expect(await db().key.count({ where })).toBe(0);

  await deleteAccount(account);
  expect(await rowsNaming(account)).toEqual([]);
});
