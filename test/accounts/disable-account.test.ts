import { expect, onTestFinished, test, vi } from "vitest";
import { serveOnLoopback } from "@/demo/serve";
import { operator } from "@/lib/accounts/actor";
import { queueAlert } from "@/lib/accounts/alert-queue";
import * as audit from "@/lib/accounts/audit";
import { findAccount, requireAccount } from "@/lib/accounts/find";
import { recordAccessHistory } from "@/lib/accounts/history/catch-up";
import { sendDueAlerts } from "@/lib/activity/alert-delivery";
import * as signInLog from "@/lib/activity/sign-in-log";
import { sendLogoutTokens } from "@/lib/applications/oidc/backchannel-logout";
import { db } from "@/lib/database/client";
import { createToken } from "@/lib/directory/credentials/api-tokens";
import { refreshDueMetadata } from "@/lib/identity-providers/metadata";
import { createAccount } from "@/lib/installation/create-account";
import { disableAccount, enableAccount } from "@/lib/installation/disable-account";
import { sha256 } from "@/lib/platform/ids";
import { sealJson } from "@/lib/platform/seal";
import { MINUTE } from "@/lib/platform/time";
import { raiseAlerts } from "@/lib/reports/alert-conditions";
import { signInSecondStep } from "@/lib/sign-in/local/password-login";
import * as throttle from "@/lib/sign-in/local/throttle";
import { ALL_CLOSED, ALL_ENDED, ALL_OPEN, busyAccount } from "@/test/support/busy-account";
import { connect, ISSUER, me, newKeys } from "@/test/support/idp";
import { PASSWORD, startSite } from "@/test/support/site";
import { stallNextTransaction } from "@/test/support/stall";

const site = await startSite({ GATEHOUSE_MULTI_TENANT: "true", GATEHOUSE_PRIVATE_HOSTS: "127.0.0.1" });
const DISABLED = "The account of this organisation is disabled";
let made = 0;

async function newAccount() {
  const name = `tenant-${++made}`;
  await createAccount({ name, username: "admin", password: PASSWORD });
  const { id } = await requireAccount(name);
  return { id, name, actor: operator(id, "command line"), api: await site.apiOf(name) };
}

async function newBusyAccount() {
  const account = await newAccount();
  return { ...account, ...(await busyAccount(site, account.api, account.name)) };
}

/** Holds the next call of `module[name]`, and with it the transaction that makes the call. */
function holdNextCall(module, name) {
  const original = module[name];
  let release: () => void;
  const released = new Promise<void>((resolve) => {
    release = resolve;
  });
  const spy = vi.spyOn(module, name).mockImplementationOnce((...args) => released.then(() => original(...args)));
  onTestFinished(() => {
    release();
    spy.mockRestore();
  });
  return { release, reached: () => vi.waitFor(() => expect(spy).toHaveBeenCalled(), { timeout: 10_000 }) };
}

/** Resolves once `work` has ended, or waits for a lock. */
async function endedOrBlocked(work) {
  let ended = false;
  Promise.allSettled([work]).then(() => {
    ended = true;
  });
  const waiting = () =>
    db().$queryRaw`SELECT 1 FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'`;
  await expect.poll(async () => ended || (await waiting()).length > 0, { timeout: 10_000 }).toBe(true);
}

test("Disable closes every way into one account, and Enable brings no session or token back", async () => {
  const [account, other] = [await newBusyAccount(), await newBusyAccount()];
  const { actor, client, tokens, code, receiver } = account;
  expect(await account.statuses()).toEqual(ALL_OPEN);

  const ended = { sessions: 1, apiTokens: 1, applicationTokens: 1, oidcTokens: 3, scimTokens: 1, setupLinks: 1 };
  expect(await disableAccount(actor)).toEqual(ended);
  expect(await account.statuses()).toEqual(ALL_CLOSED);
  expect((await client.refresh(tokens)).body.error).toBe("invalid_grant");
  expect(await other.statuses()).toEqual(ALL_OPEN);
  expect(await disableAccount(actor)).toBeNull();

  await sendLogoutTokens();
  await expect.poll(() => receiver.told(tokens)).toBe(1);
  expect((await site.browser().open(`${client.base}/jwks`)).status).toBe(200);

  expect(await enableAccount(actor)).toBe(true);
  expect(await enableAccount(actor)).toBe(false);
  expect(await account.statuses()).toEqual(ALL_ENDED);
  expect((await client.redeem(code)).body.error).toBe("invalid_grant");
  expect(await me(await account.arrive())).toMatchObject({ username: "ann" });

  const { items } = await (await site.apiOf(account.name)).must("GET", "/audit?q=account.");
  expect(items.slice(0, 2)).toMatchObject([
    { label: "Account enabled", via: "command line" },
    { label: "Account disabled", via: "command line", after: ended },
  ]);
});

test("a local session stays ended after Enable", async () => {
  const { actor, name } = await newAccount();
  const browser = await site.logIn("admin", { account: name });
  expect(await me(browser)).not.toBeNull();
  await disableAccount(actor);
  await enableAccount(actor);
  expect(await me(browser)).toBeNull();
});

test("nobody can begin a sign-in or create a token, and each is told why", async () => {
  const { actor, id, name, begin } = await newBusyAccount();
  const browser = site.browser();
  const { asked, xml } = await begin(browser);
  const { userId, passwordHash } = await db().credential.findFirstOrThrow({ where: { user: { accountId: id } } });
  const challenge = sealJson("second-step", [userId, sha256(passwordHash), Date.now() + MINUTE, id]);
  await disableAccount(actor);

  expect(await findAccount(name)).toBeNull();
  for (const path of ["saml-login", "auth/enter", "auth/verify"])
    expect(await browser.open(`/controller/${path}?accountName=${name}&app=wiki`), path).toMatchObject({
      status: 403,
      text: expect.stringContaining(DISABLED),
    });
  expect((await browser.post(asked, xml)).text).toContain(DISABLED);
  await expect(site.logIn("admin", { account: name })).rejects.toThrow(DISABLED);
  await expect(signInSecondStep({ challenge, code: "000000" }, site.callerOf(browser))).rejects.toThrow(DISABLED);
  await expect(createToken(actor, { name: "x", username: "admin", expiresAt: null })).rejects.toThrow("is disabled");
});

test("a SAML sign-in that is under way completes neither while the account is disabled nor afterwards", async () => {
  const { actor, id, begin } = await newBusyAccount();
  const [early, late, atIdp] = [site.browser(), site.browser(), site.browser()];
  const pastAcs = async (browser) => {
    const { asked, xml } = await begin(browser);
    return (await browser.post(asked, xml)).headers.location;
  };
  const [first, second, waiting] = [await pastAcs(early), await pastAcs(late), await begin(atIdp)];
  await disableAccount(actor);
  await early.open(first);
  const refusal = await db().signIn.findFirstOrThrow({ where: { accountId: id }, orderBy: { id: "desc" } });
  expect(refusal.checks).toContain("The account was disabled while");
  await enableAccount(actor);
  await late.open(second);
  await atIdp.finish(waiting.asked, waiting.xml);
  expect(await db().session.count({ where: { accountId: id } })).toBe(0);
});

test("a local sign-in whose password was checked before Disable opens no session", async () => {
  const { actor, id, name } = await newAccount();
  const stall = holdNextCall(throttle, "resetAttempts");
  const signingIn = site.logIn("admin", { account: name });
  await stall.reached();
  await disableAccount(actor);
  stall.release();
  await expect(signingIn).rejects.toThrow(DISABLED);
  expect(await db().session.count({ where: { accountId: id } })).toBe(0);
});

test.runIf(site.onPostgres).each(["local", "SAML"])(
  "a %s sign-in that is being stored does not outlive Disable",
  async (kind) => {
    const { actor, name, arrive } = await newBusyAccount();
    const stall = holdNextCall(signInLog, "storeAttempt");
    const signingIn = kind === "local" ? site.logIn("admin", { account: name }) : arrive();
    await stall.reached();
    const disabling = disableAccount(actor);
    await endedOrBlocked(disabling);
    stall.release();
    const [browser] = await Promise.all([signingIn, disabling]);
    expect(await me(browser)).toBeNull();
    await enableAccount(actor);
    expect(await me(browser)).toBeNull();
  },
);

test("a request that was authenticated before Disable creates no token", async () => {
  const { actor, id, api } = await newAccount();
  const stall = stallNextTransaction();
  const creating = api.call("POST", "/provisioning/tokens", { name: "Late" });
  await stall.reached();
  await disableAccount(actor);
  stall.release();
  expect((await creating).status).toBe(401);
  expect(await db().scimToken.count({ where: { identityProvider: { accountId: id } } })).toBe(0);
});

test("the history shows that nobody had access meanwhile, also if no server ran", async () => {
  const { actor, name } = await newBusyAccount();
  await disableAccount(actor);
  const at = new Date().toISOString();
  await expect.poll(() => new Date().toISOString() > at).toBe(true);
  await enableAccount(actor);
  await recordAccessHistory();
  const api = await site.apiOf(name);
  const { items } = await api.must("GET", "/access-history?q=ann&sort=at");
  expect(items).toMatchObject([
    { change: "gained", lockout: null },
    { change: "lost", lockout: "account-disabled", actor: "operator" },
    { change: "gained", lockout: "account-disabled", actor: "operator" },
  ]);
  expect((await api.must("GET", `/access-review?at=${at}`)).items).toEqual([]);
  expect((await api.must("GET", "/access-review")).items).not.toEqual([]);
});

test("metadata refreshes and alerts wait until Enable", async () => {
  const { actor, id, api } = await newAccount();
  const paths = [];
  const { port, stop } = await serveOnLoopback(async (request, response) => {
    paths.push(request.url);
    response.end();
  });
  onTestFinished(stop);
  const expiring = await newKeys({ days: 3 });
  await connect(api, {
    metadataUrl: `https://127.0.0.1:${port}/metadata`,
    idpEntityId: ISSUER,
    certificates: [expiring.certificate],
  });
  await api.must("PUT", "/alerts", { url: `http://127.0.0.1:${port}/alert` });
  await db().identityProvider.updateMany({ where: { accountId: id }, data: { metadataCheckedAt: null } });
  await queueAlert(db(), id, { type: "custom_test", key: "queued", text: "Queued" });
  const runJobs = async () => {
    for (const job of [refreshDueMetadata, raiseAlerts, sendDueAlerts]) await job();
    const raised = await db().alert.count({ where: { accountId: id, type: "custom_certificate" } });
    const refreshed = await db().identityProvider.count({ where: { accountId: id, metadataCheckedAt: { not: null } } });
    return { requests: [...new Set(paths.splice(0))], raised, refreshed };
  };
  await disableAccount(actor);
  expect(await runJobs()).toEqual({ requests: [], raised: 0, refreshed: 0 });
  await enableAccount(actor);
  expect(await runJobs()).toEqual({ requests: ["/alert"], raised: 1, refreshed: 1 });
});

test("of the last two accounts, disabled at once, one stays enabled", async () => {
  const [first, second] = [await newAccount(), await newAccount()];
  for (const { id } of await db().account.findMany({ where: { id: { notIn: [first.id, second.id] } } }))
    await disableAccount(operator(id, "command line"));
  const stall = holdNextCall(audit, "writeAudit");
  const winning = disableAccount(first.actor);
  await stall.reached();
  const losing = disableAccount(second.actor);
  if (site.onPostgres) await endedOrBlocked(losing);
  stall.release();
  expect(await Promise.allSettled([winning, losing])).toMatchObject([
    { status: "fulfilled" },
    { reason: { message: expect.stringContaining("the last enabled account") } },
  ]);
  expect(await db().account.findMany({ where: { disabledAt: null } })).toMatchObject([{ id: second.id }]);
});
