import { describe, expect, test } from "vitest";
import { apiClient } from "@/demo/api-client";
import { scimClient } from "@/demo/scim-client";
import { db } from "@/lib/database/client";
import { DAY } from "@/lib/platform/time";
import { NAME_ID_FORMAT } from "@/lib/saml/definitions/uris";
import { send } from "@/test/support/http-browser";
import { connect, me, signIn } from "@/test/support/idp";
import { DEACTIVATE } from "@/test/support/scim";
import { startSite, travel } from "@/test/support/site";

const site = await startSite();
const { api, address } = site;
const settings = { mappings: [{ group: "Staff", roles: ["User"] }] };
await connect(api, settings);
const add = (slug, fields) =>
  api.must("POST", "/applications", {
    slug,
    name: slug,
    url: `http://${slug}.test`,
    roles: ["User"],
    allowTokens: true,
    ...fields,
  });
await add("git", { publicPaths: ["/open"] });
await add("wiki");
await add("closed", { allowTokens: false });

const check = (authorization, { app = "git", path = "/", query = "&cookie=own&config=3", headers } = {}) =>
  send(address, `/controller/auth/verify?app=${app}&redirect=true${query}`, {
    headers: { "x-original-url": `http://${app}.test${path}`, ...(authorization && { authorization }), ...headers },
  });
const statusOf = async ({ token }, options) => (await check(`Bearer ${token}`, options)).status;

let people = 0;
async function holder(fields = {}) {
  const name = `person-${++people}`;
  const browser = await signIn(site, { nameId: name, attributes: { groups: ["Staff"] } });
  const own = site.cookieApi(browser);
  const made = await own.must("POST", "/me/application-tokens", { application: "git", name: "Laptop", ...fields });
  expect(await statusOf(made, { app: made.application })).toBe(200);
  return { ...made, own, browser, user: await me(browser) };
}

test("a token works by Bearer and Basic, with current roles, and is stored hashed and never passed on", async () => {
  const { token, user, own } = await holder();
  await api.must("PUT", `/users/${user.id}/roles/Administrator`);
  for (const authorization of [`Bearer ${token}`, `basic ${btoa(`anyone:${token}`)}`]) {
    const { headers } = await check(authorization);
    expect(headers).toMatchObject({
      "remote-id": user.id,
      "remote-roles": "Administrator,User",
      "gatehouse-token": "used",
    });
    expect(headers.authorization).toBeUndefined();
  }
  expect((await check(`Bearer ${token}`, { path: "/open" })).headers).toMatchObject({
    "remote-user": "",
    "gatehouse-token": "used",
  });
  expect((await check("Bearer the application's own", { path: "/open" })).headers.authorization).toBe(
    "Bearer the application's own",
  );
  await expect.poll(async () => (await own.must("GET", "/me/application-tokens")).items[0].lastUsedAt).not.toBeNull();
  const access = await api.must("GET", `/users/${user.id}/access`);
  expect(access.applicationTokens).toMatchObject([{ name: "Laptop", application: "git" }]);
  expect(
    JSON.stringify([access, await db().applicationToken.findMany(), await api.must("GET", "/audit")]),
  ).not.toContain(token);
});

test("it opens nothing else, and no proxy configuration that would pass it on", async () => {
  const made = await holder();
  await api.must("PUT", `/users/${made.user.id}/roles/Account%20Administrator`);
  expect([await statusOf(made, { app: "wiki" }), await statusOf(made, { app: "closed" })]).toEqual([401, 401]);
  expect((await apiClient(address, { authorization: `Bearer ${made.token}` }).call("GET", "/me")).status).toBe(401);
  const cookie = made.browser.cookiesFor("/");
  for (const query of ["&cookie=own", ""])
    expect(await statusOf(made, { query, path: "/open", headers: { cookie } })).toBe(403);
  expect((await check(api.credentials.authorization)).status).toBe(401);
});

describe("Gatehouse-Token", () => {
  const send4 = (token, authorization, options) =>
    check(authorization, {
      query: "&cookie=own&config=4",
      ...options,
      headers: { "gatehouse-token": token, ...options?.headers },
    });

  test("admits its user, and leaves Authorization to the application", async () => {
    const { token, user } = await holder();
    const { status, headers } = await send4(token, "Bearer its-own");
    expect([status, headers["remote-id"], headers.authorization]).toEqual([200, user.id, "Bearer its-own"]);
    expect(headers).not.toHaveProperty("gatehouse-token");
    expect((await send4(token, null, { app: "wiki" })).status).toBe(401);
    await api.must("PATCH", `/users/${user.id}`, { disabled: true });
    expect((await send4(token)).status).toBe(401);
  });

  test("counts ahead of a token in Authorization, which is still removed", async () => {
    const [one, other] = [await holder(), await holder()];
    const { headers } = await send4(one.token, `Bearer ${other.token}`);
    expect(headers).toMatchObject({ "remote-id": one.user.id, "gatehouse-token": "used" });
    expect(headers).not.toHaveProperty("authorization");
    expect((await send4("mistyped", `Bearer ${other.token}`)).status).toBe(401);
    expect((await send4("", `Bearer ${other.token}`)).status).toBe(200);
  });

  test.each(["&cookie=own&config=3", "&cookie=own&config=3.4", "&cookie=own&config=40", "&cookie=own", ""])(
    "is refused through the configuration %j, which would pass it on",
    async (query) => {
      const { token, browser } = await holder();
      for (const path of ["/", "/open"]) {
        const { status, text } = await send4(token, null, {
          query,
          path,
          headers: { cookie: browser.cookiesFor("/") },
        });
        expect([status, text]).toEqual([403, expect.stringContaining("would pass the token on")]);
      }
    },
  );

  test.each([3, 4])("does not make version %i an outdated configuration", async (version) => {
    const { id, slug } = await add(`version-${version}`);
    await check(null, { app: slug, query: `&cookie=own&config=${version}` });
    await expect
      .poll(() => api.must("GET", `/applications/${id}/protection`))
      .toMatchObject({ lastRequestAt: expect.any(String), outdatedConfiguration: false });
  });
});

test("a program is challenged for a token, and a browser is not", async () => {
  const challenge = async (app, agent) =>
    (await check(null, { app, headers: { "user-agent": agent } })).headers["www-authenticate"];
  expect([
    await challenge("git", "git/2.39"),
    await challenge("git", "Mozilla/5.0"),
    await challenge("closed", "git/2.39"),
  ]).toEqual([expect.stringMatching(/^Basic /), undefined, undefined]);
});

const patchUser = (user, disabled) => api.must("PATCH", `/users/${user.id}`, { disabled });
test.each([
  ["Disable", ({ user }) => patchUser(user, true), ({ user }) => patchUser(user, false)],
  ["revoking", ({ own, id }) => own.must("DELETE", `/me/application-tokens/${id}`)],
  ["an administrator's revoking", ({ user, id }) => api.must("DELETE", `/users/${user.id}/application-tokens/${id}`)],
  ["deprovisioning", async ({ user }) => (await scimClient(api, address)).patch(`/Users/${user.id}`, DEACTIVATE)],
  ["the loss of the role", () => connect(api), () => connect(api, settings)],
  ["turning SAML off", () => api.must("PUT", "/authentication", { provider: "local" }), () => connect(api, settings)],
])("it ends for good with %s", async (_, end, undo) => {
  const made = await holder();
  await end(made);
  expect(await statusOf(made)).toBeOneOf([401, 403]);
  await undo?.(made);
  expect(await statusOf(made)).toBe(401);
});

test("it outlives logout and the clean-up, but not the application's permission", async () => {
  const { id } = await add("once");
  const made = await holder({ application: "once" });
  await api.must("DELETE", `/users/${made.user.id}/sessions`);
  expect(await statusOf(made, { app: "once" })).toBe(200);
  for (const allowTokens of [false, true]) await api.must("PATCH", `/applications/${id}`, { allowTokens });
  expect(await statusOf(made, { app: "once" })).toBe(401);
});

test("it ends when its user's name goes to a new person", async () => {
  const arrive = (nameId) =>
    signIn(site, {
      nameId,
      nameIdFormat: NAME_ID_FORMAT.persistent,
      attributes: { username: ["alice"], groups: ["Staff"] },
    });
  await connect(api, { ...settings, attributes: { username: "username" } });
  const made = await site
    .cookieApi(await arrive("first"))
    .must("POST", "/me/application-tokens", { application: "git", name: "x" });
  await arrive("second");
  await api.must("POST", `/sign-ins/${(await api.must("GET", "/sign-ins")).items[0].id}/resolve`, { person: "new" });
  expect(await statusOf(made)).toBe(401);
  await connect(api, settings);
});

test("a SAML user's token lasts 90 days at most", async () => {
  const made = await holder();
  const { body } = await made.own.call("POST", "/me/application-tokens", {
    application: "git",
    name: "Long",
    expiresAt: new Date(Date.now() + 91 * DAY).toISOString(),
  });
  expect(body.errors).toMatchObject([{ path: "expiresAt" }]);
  travel(89 * DAY);
  expect(await statusOf(made)).toBe(200);
  travel(2 * DAY);
  expect(await statusOf(made)).toBe(401);
});

test("who may create and revoke which", async () => {
  const [one, other] = [await holder(), await holder()];
  const create = async (by, base, application = "git") =>
    (await by.call("POST", `${base}/application-tokens`, { application, name: "x" })).status;
  expect({
    whereNotAllowed: await create(one.own, "/me", "closed"),
    withoutTheRole: await create(api, "/me"),
    forAnother: await create(one.own, `/users/${other.user.id}`),
    forSamlUser: await create(api, `/users/${one.user.id}`),
    anothers: (await one.own.call("DELETE", `/me/application-tokens/${other.id}`)).status,
  }).toEqual({ whereNotAllowed: 400, withoutTheRole: 400, forAnother: 403, forSamlUser: 409, anothers: 404 });
});

test.each([
  ["is disabled", ({ id }) => api.must("PATCH", `/users/${id}`, { disabled: true })],
  ["is no administrator any more", ({ id }) => api.must("DELETE", `/users/${id}/roles/Account%20Administrator`)],
])("one that was made for a local user ends when its creator %s", async (_, end) => {
  const [creator, probe] = [await holder(), await site.addUser(`probe-${people}`, { roles: ["User"] })];
  await api.must("PUT", `/users/${creator.user.id}/roles/Account%20Administrator`);
  const made = await creator.own.must("POST", `/users/${probe.id}/application-tokens`, {
    application: "git",
    name: "Probe",
  });
  expect([made.expiresAt, await statusOf(made)]).toEqual([null, 200]);
  await end(creator.user);
  expect(await statusOf(made)).toBe(401);
});

test("a local user's token cannot expire in the year 10000 either", async () => {
  const { id } = await site.addUser("far-ahead", { roles: ["User"] });
  const token = { application: "git", name: "Far", expiresAt: "9999-12-31T23:59:59-05:00" };
  expect((await api.call("POST", `/users/${id}/application-tokens`, token)).body.errors).toMatchObject([
    { path: "expiresAt" },
  ]);
});
