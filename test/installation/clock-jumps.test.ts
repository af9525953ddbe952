import { expect, onTestFinished, test, vi } from "vitest";
import { sendDueAlerts } from "@/lib/activity/alert-delivery";
import { trim } from "@/lib/activity/row-limits";
import { whichSecret } from "@/lib/applications/client-secrets";
import { db } from "@/lib/database/client";
import { cleanUp } from "@/lib/installation/cleanup";
import { idAt, newId } from "@/lib/platform/ids";
import { shared } from "@/lib/platform/runtime";
import { DAY, fromNow, HOUR, MINUTE } from "@/lib/platform/time";
import { certificateDetails } from "@/lib/saml/certificates";
import { watchAlerts } from "@/test/support/alerts";
import { connect, KEYS, signIn, verify } from "@/test/support/idp";
import { startSite, travel } from "@/test/support/site";

const site = await startSite({ GATEHOUSE_PRIVATE_HOSTS: "127.0.0.1" });
const { api } = site;
await connect(api);
const newAlerts = await watchAlerts(api);
const YEARS = 30 * 365 * DAY;
const jumpBack = () => vi.useRealTimers();
const restart = () => Object.assign(shared("steady-clock"), { clock: undefined });
const counts = () =>
  Promise.all(["session", "usedMessage", "signIn", "auditEntry", "lastAssertion"].map((table) => db()[table].count()));

test("a jump deletes nothing, also across a restart, and sessions work again afterwards", async () => {
  await api.must("PUT", "/audit/retention", { days: 30 });
  const browser = await signIn(site);
  await cleanUp();
  const before = await counts();
  expect(Math.min(...before)).toBeGreaterThan(0);
  for (const jump of [20 * HOUR, YEARS, -YEARS]) {
    travel(jump);
    await cleanUp();
    restart();
    await cleanUp();
    jumpBack();
    await cleanUp();
    expect(await counts()).toEqual(before);
  }
  expect((await verify(browser)).status).toBe(200);
});

test("a wait that began while the clock was ahead stays within its bound, and guessing stays slow", async () => {
  await site.addUser("forgetful");
  const guess = () => site.logIn("forgetful", { password: "wrong" }).then(({ last }) => JSON.stringify(last), String);
  travel(2 * HOUR);
  for (let attempt = 0; attempt < 5; attempt++) await guess();
  expect(await guess()).toMatch(/Try again in \d seconds/);
  jumpBack();
  expect(await guess()).not.toContain("Try again in");
  expect(await guess()).toMatch(/Try again in \d+ seconds/);
});

test("a session that began while the clock was far ahead does not last until then", async () => {
  travel(YEARS);
  const browser = await site.logIn("admin");
  expect((await verify(browser)).status).toBe(200);
  jumpBack();
  expect((await verify(browser)).status).toBe(401);
});

test("ids follow the clock back, so that later entries are found by their date", () => {
  travel(YEARS);
  newId();
  jumpBack();
  expect(newId() < idAt(Date.now() + MINUTE)).toBe(true);
});

test("an expiry warning that a wrong clock set off does not suppress the real one", async () => {
  travel(YEARS);
  expect((await newAlerts())("custom_certificate")).toHaveLength(1);
  jumpBack();
  expect((await newAlerts())("custom_certificate")).toEqual([]);
  travel(Date.parse(certificateDetails(KEYS.certificate).notAfter) - Date.now() + HOUR);
  expect((await newAlerts())("custom_certificate")).toHaveLength(1);
});

test("refusals from the future are no burst now, and a retry that was put off too far is made", async () => {
  travel(YEARS);
  for (let count = 0; count < 20; count++) await signIn(site, { audience: "urn:other" });
  jumpBack();
  expect((await newAlerts())("custom_refusals")).toEqual([]);

  const { id: accountId } = await db().account.findFirstOrThrow();
  const alert = { id: "late", accountId, type: "custom_test", text: "Late", createdAt: new Date(), attempts: 1 };
  await db().alert.create({ data: { ...alert, dueAt: fromNow(YEARS) } });
  await sendDueAlerts();
  expect((await newAlerts())("custom_test")).toEqual([expect.stringContaining("Late")]);
});

test("a jump leaves application tokens alone, and does not prolong a replaced client secret", async () => {
  const wiki = await api.must("POST", "/applications", {
    name: "Wiki",
    url: "https://wiki.example.org",
    roles: ["User"],
    allowTokens: true,
  });
  const { id } = await site.addUser("robot", { roles: ["User"] });
  await api.must("POST", `/users/${id}/application-tokens`, {
    application: wiki.slug,
    name: "Probe",
    expiresAt: fromNow(DAY).toISOString(),
  });
  const client = await api.must("POST", "/applications", {
    name: "Client",
    url: "https://app.example.org",
    roles: [],
    oidc: { redirectUris: ["https://app.example.org/back"] },
  });
  for (const jump of [-YEARS, YEARS]) {
    jumpBack();
    travel(jump);
    await api.must("POST", "/roles", { name: `Checks every token ${jump}` });
    expect(await db().applicationToken.count()).toBe(1);
  }
  await api.must("POST", `/applications/${client.id}/secret`);
  jumpBack();
  expect(whichSecret(await db().application.findUnique({ where: { id: client.id } }), client.oidc.clientSecret)).toBe(
    "ended",
  );
});

test("entries from the future do not push new ones out of the log", async () => {
  const { id: accountId } = await db().account.findFirstOrThrow();
  travel(YEARS);
  await signIn(site, { audience: "urn:other", nameId: "future" });
  jumpBack();
  await signIn(site, { audience: "urn:other", nameId: "present" });
  await trim(accountId, "refused", 1);
  expect((await api.must("GET", "/sign-ins?outcome=refused")).items.map(({ username }) => username)).toEqual([
    "future",
    "present",
  ]);
});

test("a jump is believed after a day of running, across restarts, and a further one needs a day of its own", async () => {
  const [uptime, started] = [vi.spyOn(performance, "now"), performance.now()];
  onTestFinished(() => uptime.mockRestore());
  let elapsed = 0;
  const runFor = async (time) => {
    elapsed += time;
    uptime.mockReturnValue(started + elapsed);
    travel(time);
    await cleanUp();
    restart();
    await cleanUp();
  };
  await signIn(site);
  travel(20 * MINUTE);
  await runFor(0);
  await runFor(DAY - MINUTE);
  travel(2 * YEARS);
  await runFor(2 * MINUTE);
  await runFor(DAY / 2);
  expect(await db().signIn.count()).toBeGreaterThan(0);
  await runFor(DAY / 2 + MINUTE);
  expect(await counts()).toEqual([0, 0, 0, 0, 0]);
});
