import { createHmac, randomUUID } from "node:crypto";
import { text } from "node:stream/consumers";
import { setTimeout } from "node:timers/promises";
import { afterAll, expect, test } from "vitest";
import { scimClient } from "@/demo/scim-client";
import { serveOnLoopback } from "@/demo/serve";
import { queueAlert } from "@/lib/accounts/alert-queue";
import { sendDueAlerts } from "@/lib/activity/alert-delivery";
import { recordRefusal } from "@/lib/activity/sign-in-log";
import { db } from "@/lib/database/client";
import { DAY, MINUTE } from "@/lib/platform/time";
import { raiseAlerts } from "@/lib/reports/alert-conditions";
import { connect, signIn } from "@/test/support/idp";
import { startSite, travel } from "@/test/support/site";

const site = await startSite({ GATEHOUSE_PRIVATE_HOSTS: "127.0.0.1" });
const { api } = site;
let [status, received, retryAfter] = [200, [], ""];
const { port, stop } = await serveOnLoopback(async (request, response) => {
  const body = await text(request);
  if (status === 200) received.push({ ...JSON.parse(body), body, headers: request.headers, path: request.url });
  response.writeHead(status, { "retry-after": retryAfter }).end();
});
afterAll(stop);
const url = `http://127.0.0.1:${port}/hooks/a-secret-path`;

/** What arrives when three instances run the jobs at once, twice. */
async function delivered() {
  received = [];
  for (const job of [raiseAlerts, sendDueAlerts, raiseAlerts, sendDueAlerts]) await Promise.all([job(), job(), job()]);
  return received.map(({ type }) => type);
}

/** Queues one alert of each type, a moment apart. */
async function queue(...types) {
  const { id } = await db().account.findFirst();
  for (const type of types) {
    await queueAlert(db(), id, { type, key: randomUUID(), text: type });
    await setTimeout(2);
  }
}

test("a test alert is signed, follows the address rules, and the URL stays out of the database and the audit log", async () => {
  await api.must("PUT", "/alerts", { url: `https://localhost:${port}/x` });
  expect((await api.call("POST", "/alerts/test")).body.detail).toContain("GATEHOUSE_PRIVATE_HOSTS");
  expect(await api.must("PUT", "/alerts", { url })).toEqual({ url, format: "slack" });
  await api.must("POST", "/alerts/test");
  const [{ type, account, body, headers }] = received;
  const key = Buffer.from((await api.must("GET", "/alerts/secret")).secret.slice(6), "base64");
  const signature = createHmac("sha256", key)
    .update(`${headers["webhook-id"]}.${headers["webhook-timestamp"]}.${body}`)
    .digest("base64");
  expect([type, account, headers["webhook-signature"]]).toEqual(["custom_test", "default", `v1,${signature}`]);
  expect(JSON.stringify([await db().account.findMany(), await db().auditEntry.findMany()])).not.toContain(
    "a-secret-path",
  );
});

test("a local administrator's sign-in is told once, only while SAML is on, and their name calls nobody", async () => {
  const name = "<!channel> @all _@here_ [x](https://example.org)";
  await site.addUser(name, { roles: ["Account Administrator"] });
  await site.addUser("plain");
  await site.logIn(name);
  await connect(api);
  await site.logIn("plain");
  expect(await delivered()).toEqual(["custom_administrator_added"]);
  await site.logIn(name);
  expect(await delivered()).toEqual(["custom_local_sign_in"]);
  expect(received[0].text).not.toMatch(/<!|@all|@here|\]\(|:\/\//);
});

test("an alert that has failed for a day is given up, and the next one is sent", async () => {
  await queue("custom_saml_failing");
  status = 400;
  travel(DAY + MINUTE);
  await queue("custom_test");
  await sendDueAlerts();
  status = 200;
  expect(await delivered()).toEqual(["custom_test"]);
});

test("logout tokens that fail are no burst of refusals", async () => {
  const { id: accountId } = await db().account.findFirst();
  const checks = [{ id: "logout-notice", result: "fail", message: "400" }];
  const attempt = { accountId, provider: "oidc", username: null, verified: false, checks };
  for (let n = 0; n < 20; n++) await recordRefusal(attempt, { requestId: "test", address: "" });
  expect(await delivered()).toEqual([]);
});

test("a burst of refusals is told once, and tried again after a failure", async () => {
  for (let n = 0; n < 19; n++) await signIn(site, { make: () => "<x/>" });
  expect(await delivered()).toEqual([]);
  await signIn(site, { make: () => "<x/>" });
  status = 500;
  await delivered();
  expect((await api.must("GET", "/overview")).attention[0].text).toContain("answered 500");
  status = 200;
  travel(MINUTE);
  expect(await delivered()).toEqual(["custom_refusals"]);
});

test("an alert waits for an earlier one that is being retried", async () => {
  await queue("custom_saml_failing");
  status = 500;
  await delivered();
  status = 200;
  await queue("custom_saml_recovered", "custom_test");
  expect(await delivered()).toEqual([]);
  travel(MINUTE);
  expect(await delivered()).toEqual(["custom_saml_failing", "custom_saml_recovered", "custom_test"]);
});

test.each([
  ["seconds", () => "2400"],
  ["a date", () => new Date(Date.now() + 40 * MINUTE).toUTCString()],
])("after 429, nothing is sent before Retry-After in %s", async (_, header) => {
  await queue("custom_test");
  [status, retryAfter] = [429, header()];
  await delivered();
  status = 200;
  travel(39 * MINUTE);
  expect(await delivered()).toEqual([]);
  travel(2 * MINUTE);
  expect(await delivered()).toEqual(["custom_test"]);
});

test("a refused change from the IdP is told once, and a repeated deletion is none", async () => {
  const scim = await scimClient(api, site.address);
  await scim.call("DELETE", "/Users/gone");
  expect(await delivered()).toEqual([]);
  for (const _ of [1, 2]) await scim.call("PUT", "/Users/gone", { active: false });
  expect(await delivered()).toEqual(["custom_provisioning"]);
});

test("provisioning that fails, recovers and fails again is told each time, up to six times an hour", async () => {
  await db().scimRequest.deleteMany();
  await db().alert.deleteMany({ where: { type: "custom_provisioning" } });
  const scim = await scimClient(api, site.address);
  const { id } = await scim.must("POST", "/Users", { userName: "flapping" });
  const told = [];
  for (let round = 0; round < 7; round++) {
    await scim.call("PATCH", `/Users/${id}`, { Operations: [{ op: "replace", path: "active", value: "maybe" }] });
    told.push((await delivered()).length);
    await scim.patch(`/Users/${id}`, { op: "replace", path: "displayName", value: `Round ${round}` });
    expect(await delivered()).toEqual([]);
  }
  expect(told).toEqual([1, 1, 1, 1, 1, 1, 0]);
});

test("a test alert goes to the webhook that it is given, without the saved secret, and saves nothing", async () => {
  const saved = await api.must("GET", "/alerts");
  const { secret } = await api.must("GET", "/alerts/secret");
  received = [];
  await api.must("POST", "/alerts/test", { url: `${url}/typed` });
  const [{ path, headers, body }] = received;
  const withSavedSecret = createHmac("sha256", Buffer.from(secret.slice(6), "base64"))
    .update(`${headers["webhook-id"]}.${headers["webhook-timestamp"]}.${body}`)
    .digest("base64");
  expect(path).toBe("/hooks/a-secret-path/typed");
  expect(headers["webhook-signature"]).toMatch(/^v1,/);
  expect(headers["webhook-signature"]).not.toContain(withSavedSecret);
  expect(await api.must("GET", "/alerts")).toEqual(saved);
  const refused = await api.call("POST", "/alerts/test", { url: `https://localhost:${port}/x` });
  expect(refused.body.detail).toContain("GATEHOUSE_PRIVATE_HOSTS");
});

test("a failing refresh is told once, and a certificate once at each stage", async () => {
  await connect(api, { idpEntityId: "idp", metadataUrl: `https://localhost:${port}/metadata` });
  const { certificates } = await api.must("POST", "/saml/refresh-metadata");
  expect(await delivered()).toEqual(["custom_metadata"]);
  const told = [];
  for (const daysLeft of [61, 59, 40, 29, -1, -9]) {
    travel(Date.parse(certificates[0].notAfter) - daysLeft * DAY - Date.now());
    told.push(await delivered());
  }
  expect(told).toEqual([[], ["custom_certificate"], [], ["custom_certificate"], ["custom_certificate"], []]);
});

test.each([
  ["google-chat", ({ text }) => text, ["text"]],
  ["teams", ({ attachments }) => attachments[0].content.body[0].inlines[0].text, ["type", "attachments"]],
])("the format %s has its own body, without markup, and keeps the secret", async (format, textOf, fields) => {
  const { secret } = await api.must("GET", "/alerts/secret");
  await api.must("PUT", "/alerts", { url, format });
  await delivered();
  const name = `<users/all> @${format} [x](https://example.org)`;
  await site.addUser(name, { roles: ["Account Administrator"] });
  await connect(api);
  await site.logIn(name);
  await delivered();
  const body = JSON.parse(received.find((each) => each.body.includes("users/all")).body);
  expect(Object.keys(body)).toEqual(fields);
  expect(textOf(body)).not.toMatch(format === "teams" ? /\]\(|:\/\// : /<|\]\(|:\/\//);
  expect(await api.must("GET", "/alerts/secret")).toEqual({ secret });
});

test("an alert is tried again for a day, and then no more", async () => {
  await api.must("PUT", "/alerts", { url: `${url}/other` });
  const arrivesAfter = async (hours) => {
    status = 503;
    await site.logIn("admin");
    for (let quarter = 0; quarter < 4 * hours; quarter++) {
      await sendDueAlerts();
      travel(15 * MINUTE + 1000);
    }
    status = 200;
    received = [];
    await sendDueAlerts();
    return received.length;
  };
  expect([await arrivesAfter(23), await arrivesAfter(25)]).toEqual([1, 0]);
});
