import { afterAll, expect, test } from "vitest";
import { requireAccount } from "@/lib/accounts/find";
import { recordAccessHistory, recordBatch } from "@/lib/accounts/history/catch-up";
import { sendLogoutTokens } from "@/lib/applications/oidc/backchannel-logout";
import { db } from "@/lib/database/client";
import { DAY, fromNow, HOUR, MINUTE, SECOND } from "@/lib/platform/time";
import { watchAlerts } from "@/test/support/alerts";
import { csvOf } from "@/test/support/csv";
import { me, roleNames, signIn } from "@/test/support/idp";
import { decoded } from "@/test/support/oidc";
import { everyReport, reportsAbout } from "@/test/support/reports";
import { startSite, travel } from "@/test/support/site";
import { everyWayIn } from "@/test/support/ways-in";

const ADMIN = "Account Administrator";
const site = await startSite({ GATEHOUSE_PRIVATE_HOSTS: "127.0.0.1" });
const { api } = site;
const ways = await everyWayIn(api, site.address, {}, afterAll);
await api.must("PATCH", `/applications/${ways.application.id}`, { allowTokens: true });
const newAlerts = await watchAlerts(api);

const after = (time) => fromNow(time).toISOString();
const assign = (id, role, body, headers) => api.call("PUT", `/users/${id}/roles/${role}`, body, headers);
const manualReason = ({ roles }, role) =>
  roles.find(({ name }) => name === role)?.reasons.find(({ source }) => source === "manual");

async function arrive(nameId, groups = []) {
  const browser = await signIn(site, { nameId, attributes: { groups } });
  return { browser, id: (await me(browser)).id };
}

test("an expiry holds for cached cookies, tokens and OpenID Connect, and in every report, with no job running", async () => {
  const { browser, id } = await arrive("ann");
  const expiresAt = after(10 * MINUTE);
  await assign(id, "User", { expiresAt });
  const { cookie, tokens } = await ways.open(browser);
  const { token } = await site
    .cookieApi(browser)
    .must("POST", "/me/application-tokens", { application: "wiki", name: "git" });
  const answers = async () => ({
    cookie: (await ways.atApplication(cookie)).status,
    token: (await ways.withToken(token)).status,
    introspection: (await ways.client.post("/introspect", { token: tokens.refresh_token })).body.active,
    refresh: (await ways.client.refresh(tokens)).status,
    authorization: (await browser.open(ways.client.authUrl())).status,
  });
  expect(decoded(tokens.id_token).exp * SECOND).toBeLessThanOrEqual(Date.parse(expiresAt));
  expect(tokens.expires_in).toBeLessThanOrEqual(600);

  travel(Date.parse(expiresAt) - Date.now() - 5 * SECOND);
  expect(await answers()).toEqual({ cookie: 200, token: 200, introspection: true, refresh: 200, authorization: 303 });
  travel(Date.parse(expiresAt) - Date.now());
  expect(await answers()).toEqual({ cookie: 403, token: 403, introspection: false, refresh: 400, authorization: 403 });
  expect((await api.must("GET", "/users?role=User")).items).toEqual([]);
  expect(await reportsAbout(api, id, ways.application)).toMatchObject({ mayOpen: everyReport(false) });

  await recordAccessHistory();
  await expect.poll(() => sendLogoutTokens().then(() => ways.receiver.told(tokens))).toBe(1);
  expect((await api.must("GET", `/access-history?user=${id}`)).items[0]).toMatchObject({
    change: "lost",
    cause: "expiry",
    at: expiresAt,
  });
  expect((await api.must("GET", "/audit?q=role+expired")).items).toMatchObject([
    { target: "ann", before: { role: "User", expiresAt } },
  ]);
  await assign(id, "User");
  expect((await ways.withToken(token)).status, "the token stays ended").toBe(401);
});

test("an expired Account Administrator loses the console, and so do the tokens that they made", async () => {
  const { browser, id } = await arrive("bob");
  await assign(id, ADMIN, { expiresAt: after(HOUR) });
  const own = site.cookieApi(browser);
  const { token } = await own.must("POST", "/tokens", { name: "Script", username: "admin" });
  travel(HOUR);
  expect((await own.call("GET", "/roles")).status).toBe(403);
  expect((await api.call("GET", "/roles", undefined, { authorization: `Bearer ${token}` })).status).toBe(401);
});

test("a local user's role expires for the SAML user who shares it too", async () => {
  const local = await site.addUser("cy", { shareRoles: true });
  const { browser, id } = await arrive("cy");
  await assign(local.id, "User", { expiresAt: after(HOUR) });
  const { cookie } = await ways.open(browser);
  expect((await ways.atApplication(cookie)).status).toBe(200);
  travel(HOUR);
  expect((await ways.atApplication(cookie)).status).toBe(403);
  expect((await api.must("GET", `/access-history?user=${id}`)).items).toMatchObject([
    { cause: "expiry" },
    { cause: "manual" },
  ]);
});

test("a write settles only its own user's expiries, the job takes the rest in batches, and each is recorded once", async () => {
  const local = await site.addUser("jan", { shareRoles: true });
  const people = [await arrive("jan"), await arrive("kit"), await arrive("lou")];
  await assign(local.id, "User", { expiresAt: after(HOUR) });
  await assign(local.id, "Administrator", { expiresAt: after(HOUR + MINUTE) });
  for (const { id } of people.slice(1)) await assign(id, "User", { expiresAt: after(2 * HOUR) });
  await recordAccessHistory();
  travel(2 * HOUR);
  const left = () => db().roleAssignment.count({ where: { expiresAt: { lte: new Date() } } });
  for (const displayName of ["Jan", "Jan J."]) await api.must("PATCH", `/users/${people[0].id}`, { displayName });
  expect(await left()).toBe(4);
  await recordBatch((await requireAccount(null)).id, 1);
  expect(await left()).toBe(2);
  const { items } = await api.must("GET", `/access-history?user=${people[0].id}&sort=at`);
  expect(items.map(({ change, cause }) => `${change} ${cause}`)).toEqual([
    "gained manual",
    "gained manual",
    "lost expiry",
    "lost expiry",
  ]);
});

test("a role that a group also gives outlasts its assignment, and a bulk change says so", async () => {
  const [inGroup, other] = [await arrive("dee", ["Staff"]), await arrive("eve")];
  const change = {
    ids: [inGroup.id, other.id],
    action: "assign-role",
    role: "User",
    expiresAt: after(HOUR),
    reason: "Audit",
  };
  expect((await api.must("POST", "/bulk/users", change)).results).toMatchObject([
    { outcome: "changed", note: expect.stringContaining("keep it after the expiry") },
    { outcome: "changed", note: null },
  ]);
  expect((await ways.open(inGroup.browser)).tokens.expires_in).toBe(3600);
  travel(HOUR);
  expect([roleNames(await me(inGroup.browser)), roleNames(await me(other.browser))]).toEqual([["User"], []]);
  expect((await api.must("GET", `/access-history?user=${inGroup.id}`)).items).toHaveLength(1);
});

test("the user's page shows the terms and who set them, the user sees only the expiry, and a PUT replaces them", async () => {
  const { browser, id } = await arrive("fay");
  const expiresAt = after(DAY);
  const first = manualReason((await assign(id, "User", { expiresAt, reason: "Ticket 42" })).body, "User");
  expect(first).toEqual({
    source: "manual",
    expiresAt,
    reason: "Ticket 42",
    assignedBy: "admin",
    assignedAt: expect.any(String),
  });
  expect(manualReason(await me(browser), "User")).toEqual({ source: "manual", expiresAt });

  expect((await assign(id, "User", {}, { "if-match": '"none"' })).status, "a stale tab").toBe(412);
  const permanent = (await assign(id, "User", { reason: "Hired" }, { "if-match": `"${first.assignedAt}"` })).body;
  expect(manualReason(permanent, "User")).not.toHaveProperty("expiresAt");
  expect((await assign(id, "User")).body, "a repeated PUT without a body").toEqual(permanent);
  expect(manualReason((await assign(id, "User", { expiresAt })).body, "User")).toMatchObject({ reason: "Hired" });
  expect(manualReason((await assign(id, "User")).body, "User")).not.toHaveProperty("expiresAt");
});

test("one enabled local administrator always keeps the role without an expiry", async () => {
  const { id: first } = await api.must("GET", "/me");
  const codeOf = async (answer) => (await answer).body?.code;
  expect(await codeOf(assign(first, ADMIN, { expiresAt: after(DAY) }))).toBe("last_administrator");
  const second = await site.addUser("second");
  expect((await assign(second.id, ADMIN, { expiresAt: after(DAY) })).status).toBe(200);
  expect({
    expire: await codeOf(assign(first, ADMIN, { expiresAt: after(DAY) })),
    remove: await codeOf(api.call("DELETE", `/users/${first}/roles/${ADMIN}`)),
    disable: await codeOf(api.call("PATCH", `/users/${first}`, { disabled: true })),
    delete: await codeOf(api.call("DELETE", `/users/${first}`)),
  }).toEqual({
    expire: "last_administrator",
    remove: "last_administrator",
    disable: "last_administrator",
    delete: "last_administrator",
  });
  await api.must("DELETE", `/users/${second.id}`);
});

test("the Overview lists what expires in the next seven days, soonest first", async () => {
  const { id } = await arrive("gil");
  for (const [role, days] of [
    ["User", 6],
    ["Administrator", 8],
    ["Dashboard Viewer", 5],
  ])
    await assign(id, role, { expiresAt: after(days * DAY) });
  const { items } = (await api.must("GET", "/overview")).expiringRoles;
  expect(items.filter(({ userId }) => userId === id).map(({ role }) => role)).toEqual(["Dashboard Viewer", "User"]);
});

test.each([
  [{ expiresAt: "2020-01-01T00:00:00Z" }, "expiresAt"],
  [{ expiresAt: "2999-02-30T00:00:00Z" }, "expiresAt"],
  [{ expiresAt: "2999-01-01T10:00" }, "expiresAt"],
  [{ expiresAt: "9999-12-31T23:59:59-05:00" }, "expiresAt"],
  [{ expiresAt: "" }, "expiresAt"],
  [{ expiresAt: 4102444800 }, "expiresAt"],
  [{ expires: "2999-01-01" }, "expires"],
  [{ reason: "x".repeat(501) }, "reason"],
  [{ reason: "two\nlines" }, "reason"],
])("%j is a 400 on %s, alone and in bulk, and assigns nothing", async (body, path) => {
  const { id } = await arrive("hal");
  const bulk = await api.call("POST", "/bulk/users", { ids: [id], action: "assign-role", role: "User", ...body });
  for (const answer of [await assign(id, "User", body), bulk])
    expect(answer).toMatchObject({ status: 400, body: { errors: [{ path }] } });
  expect((await api.must("GET", `/users/${id}`)).roles).toEqual([]);
});

test("a reason stays text in alerts and exports", async () => {
  const [{ id }, reason] = [await arrive("ida"), '=1+1, "<!channel>" [x](https://example.org)'];
  await newAlerts();
  await assign(id, ADMIN, { reason });
  const [alert] = (await newAlerts())("custom_administrator_added");
  expect(alert).toContain("&lt;!channel&gt;");
  expect(alert).not.toMatch(/\]\(|:\/\//);
  for (const path of [`/access-history?user=${id}`, `/access-review?application=@console&user=${id}`])
    expect(await csvOf(site, path)).toMatchObject([{ Reason: `Assigned manually by admin: "${reason}"` }]);
});
