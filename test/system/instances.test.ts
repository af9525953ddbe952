// Two production servers on one PostgreSQL.
import { verify as verifySignature } from "node:crypto";
import { Client } from "pg";
import { afterAll, expect, test } from "vitest";
import { apiClient } from "@/demo/api-client";
import { launch } from "@/demo/launch";
import { HttpBrowser, send } from "@/test/support/http-browser";
import { startPostgres } from "@/test/support/postgres";
import { submitLogin } from "@/test/support/submit-login";
import { answer, connect, me, signIn, verify } from "../support/idp";

const postgres = await startPostgres();
const env = {
  DATABASE_URL: postgres.url,
  GATEHOUSE_SECRET: crypto.randomUUID(),
  GATEHOUSE_URL: "http://localhost:9",
  GATEHOUSE_ADMIN_PASSWORD: crypto.randomUUID(),
};
const [one, two] = await Promise.all([launch({ env }), launch({ env })]);
const api = await one.api();
await api.must("POST", "/applications", { name: "App", url: "http://localhost:9/app", roles: ["User"] });
const SETTINGS = { allowIdpInitiated: true, mappings: [{ group: "g", roles: ["User"] }] };
await connect(api, SETTINGS);
afterAll(async () => {
  await Promise.all([one.remove(), two.remove()]);
  postgres.remove();
});

const at = ({ address }, browser) => Object.assign(new HttpBrowser(address), { jar: browser.jar });
const soon = (read) => expect.poll(read, { timeout: 10_000 });

async function count(from) {
  const client = new Client(postgres.url);
  await client.connect();
  const { rows } = await client.query(`SELECT count(*)::int FROM ${from}`);
  await client.end();
  return rows[0].count;
}

test("started together, they migrated once and made one account and one administrator", async () => {
  expect([await count('"Account"'), await count('"User"'), await count('"Key"')]).toEqual([1, 1, 2]);
  await soon(async () => (await send(two.address, "/controller/saml-login")).headers.location).toContain("SAMLRequest");
});

test("a sign-in begun on one ends on the other", async () => {
  const browser = new HttpBrowser(one.address);
  const asked = await browser.begin("next=/app/deep");
  const { headers } = await at(two, browser).finish(asked, answer(asked));
  expect([headers.location, (await me(browser)).username]).toEqual(["http://localhost:9/app/deep", "jdoe"]);
});

test("they share one next signing key, and both sign with it once it is activated", async () => {
  const apis = [api, apiClient(two.address, api.credentials)];
  const onBoth = async (path, body) =>
    (await Promise.all(apis.map((each) => each.call("POST", path, body)))).sort((a, b) => a.status - b.status);
  const published = await onBoth("/keys", { use: "signing", activate: false });
  expect(published.map(({ status }) => status)).toEqual([201, 409]);
  const { id, pem } = published[0].body;
  const certificate = pem.replace(/-----.*-----|\s/g, "");
  for (const { address } of [one, two])
    await soon(async () => (await send(address, "/controller/saml-metadata")).text).toContain(certificate);

  await connect(api, { ...SETTINGS, signRequests: true });
  expect((await onBoth(`/keys/${id}/activate`)).map(({ status }) => status)).toEqual([200, 409]);
  const signsWithIt = async ({ address }) => {
    const { location } = (await send(address, "/controller/saml-login")).headers;
    const [query, signature = ""] = location.slice(location.indexOf("?") + 1).split("&Signature=");
    return verifySignature("sha256", Buffer.from(query), pem, Buffer.from(decodeURIComponent(signature), "base64"));
  };
  for (const instance of [one, two]) await soon(() => signsWithIt(instance)).toBe(true);
  // A later sign-in would be refused if it began with the settings from before this save.
  await connect(api, SETTINGS);
  await soon(() => signsWithIt(two)).toBe(false);
});

test("one response posted to both at once, 50 times over, makes exactly one session each time", async () => {
  for (let round = 0; round < 50; round++) {
    const browser = new HttpBrowser(one.address);
    const asked = await browser.begin();
    const xml = answer(round % 2 ? asked : { ...asked, id: null }, { nameId: "twice" });
    const copies = [one, two].map((instance) => at(instance, { jar: new Map(browser.jar) }));
    const answers = await Promise.all(copies.map((copy) => copy.finish(asked, xml)));
    expect(answers.map(({ status }) => status).sort()).toEqual([303, 403]);
  }
  expect(await count(`"Session" JOIN "User" ON "User"."id" = "userId" WHERE "username" = 'twice'`)).toBe(50);
});

test("20 first sign-ins of one person at once make one user", async () => {
  await connect(api, { ...SETTINGS, defaultRoles: ["Dashboard Viewer"] });
  await soon(async () => (await me(await signIn(two, { nameId: crypto.randomUUID() })))?.roles).toHaveLength(1);
  const browsers = await Promise.all(
    Array.from({ length: 20 }, (_, n) => signIn(n % 2 ? one : two, { nameId: "new-user" })),
  );
  const people = await Promise.all(browsers.map(me));
  expect(new Set(people.map(({ id, roles }) => `${id} ${roles.length}`))).toEqual(new Set([`${people[0].id} 1`]));
  expect(await count(`"User" WHERE "username" = 'new-user'`)).toBe(1);
});

test("changes on one reach the sessions that the other has cached", async () => {
  const status = (browser) => async () => (await verify(at(two, browser), "&app=app")).status;
  const member = (nameId) => signIn(one, { nameId, attributes: { groups: ["g"] } });
  const changes = [
    [() => signIn(one, { nameId: "p0" }), 403],
    [(browser) => browser.open("/controller/logout", { method: "POST", headers: { origin: env.GATEHOUSE_URL } }), 401],
    [async (browser) => api.must("PATCH", `/users/${(await me(browser)).id}`, { disabled: true }), 401],
    [() => connect(api), 403],
  ];
  for (const [index, [change, expected]] of changes.entries()) {
    const browser = await member(`p${index}`);
    const kept = { jar: new Map(browser.jar) };
    expect(await status(kept)()).toBe(200);
    await change(browser);
    // The promise is a second, and it is kept by age, not by speed: an older view is never used.
    await new Promise((resolve) => setTimeout(resolve, 1000));
    expect(await status(kept)()).toBe(expected);
  }
});

test("the next request sees a change at once, although it goes to the other", async () => {
  await connect(api, SETTINGS);
  const other = apiClient(two.address, api.credentials);
  const member = (nameId, browser) => signIn(one, { nameId, browser, attributes: { groups: ["g"] } });
  const statusAtTwo = async (jar) => (await verify(at(two, { jar }), "&app=app")).status;
  // Each round first has the other instance cache what is about to change.
  for (let round = 0; round < 3; round++) {
    const name = `Company ${round}`;
    await other.must("GET", "/branding");
    await api.must("PUT", "/branding", { name, signInLabel: null, help: null });
    expect((await other.must("GET", "/branding")).name, "by a token").toBe(name);

    const browser = await member(`switch-${round}`);
    await at(two, browser).open("/controller");
    await api.must("PUT", "/branding", { name: `${name} Ltd`, signInLabel: null, help: null });
    expect((await at(two, browser).open("/controller")).text, "on a page").toContain(`${name} Ltd`);

    const first = new Map(browser.jar);
    expect(await statusAtTwo(first)).toBe(200);
    await member(`someone-else-${round}`, browser);
    expect(await statusAtTwo(first), "after signing in as someone else").toBe(401);

    const bySaml = new Map(browser.jar);
    expect(await statusAtTwo(bySaml)).toBe(200);
    await submitLogin(browser, { username: "admin", password: env.GATEHOUSE_ADMIN_PASSWORD });
    expect(await statusAtTwo(bySaml), "after a local login").toBe(401);
    await member(`last-${round}`, browser);

    const second = new Map(browser.jar);
    expect(await statusAtTwo(second)).toBe(200);
    await browser.open("/controller/logout", { method: "POST", headers: { origin: env.GATEHOUSE_URL } });
    expect(await statusAtTwo(second), "after logout").toBe(401);
  }
});

test("wrong guesses are counted across both", async () => {
  const guesses = Array.from({ length: 8 }, (_, n) =>
    submitLogin(new HttpBrowser((n % 2 ? one : two).address), { username: "admin", password: "wrong" }),
  );
  expect((await Promise.all(guesses)).filter(({ text }) => text.includes("Too many wrong attempts"))).toHaveLength(3);
});

test("while PostgreSQL is down all get a clear 503, and afterwards both recover without a restart", async () => {
  const [browser, waiting] = [await signIn(one), new HttpBrowser(one.address)];
  const asked = await waiting.begin();
  expect((await verify(browser)).status).toBe(200);
  postgres.stop();
  await soon(async () => (await verify(browser)).status).toBe(503);
  const answers = [
    await waiting.post(asked, answer(asked)),
    ...(await Promise.all(
      ["/healthz", "/login", "", "/api/v1/me", "/saml-login"].map((path) => browser.open(`/controller${path}`)),
    )),
  ];
  expect(
    answers.map(({ status, headers, text }) => [
      status,
      headers["retry-after"],
      text.includes("cannot use its database"),
    ]),
  ).toEqual(Array(6).fill([503, "2", true]));
  expect((await api.call("PUT", "/authentication", { provider: "local" })).body.code).toBe("unavailable");

  postgres.start();
  await soon(async () => (await verify(browser)).status).toBe(200);
  for (const instance of [one, two]) expect(await me(await signIn(instance))).not.toBeNull();
  expect(one.output + two.output).not.toContain("unexpected error");
});
