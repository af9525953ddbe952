// Who may call what, on the production build. A new API route, server action or page fails this until it is listed.

import { readdirSync, readFileSync } from "node:fs";
import { afterAll, describe, expect, test } from "vitest";
import { apiClient } from "@/demo/api-client";
import { launch } from "@/demo/launch";
import { scimClient } from "@/demo/scim-client";
import { methodAndPath } from "@/lib/api/operation";
import { OPERATIONS } from "@/lib/api/operations/all";
import { databaseEnv } from "@/test/support/database";
import { HttpBrowser } from "@/test/support/http-browser";
import { connect, me, samlSettings } from "@/test/support/idp";
import { createLink } from "@/test/support/setup-link";
import { submitForm, submitLogin } from "@/test/support/submit-login";

const ROUTES = OPERATIONS.map((each) => ({ ...each, ...methodAndPath(each) }));

const gatehouse = await launch({ env: { ...(await databaseEnv()), GATEHOUSE_MULTI_TENANT: "true" } });
afterAll(() => gatehouse.remove());
const { address, url, password } = gatehouse;
await gatehouse.run(["account", "create", "other", "--admin", "boss"], { input: "the boss's password" });
const [owner, foreigner] = [await gatehouse.api(), await gatehouse.api("other", "boss")];

const MARK = "owners-own";
const saml = samlSettings();
await connect(owner, { idpEntityId: MARK });
await connect(foreigner);
const allButAdmin = (await owner.must("GET", "/roles")).items.map(({ name }) => name).slice(1);
await owner.must("POST", "/users", { username: "plain", password, roles: allButAdmin });
await owner.must("POST", "/keys", { use: "encryption" });
await submitLogin(new HttpBrowser(address), { username: MARK, password });
await owner.must("POST", "/identity-providers", { slug: "second", name: MARK, saml });
const link = await createLink(address, owner, { slug: "second", name: MARK });
await owner.must("PUT", "/authentication/draft", { saml: { idpEntityId: `${MARK}-draft` } });
const ids = {
  "identity-providers": link.id,
  "sign-ins": (await owner.must("GET", "/sign-ins")).items[0].id,
  users: (await owner.must("POST", "/users", { username: MARK, password, roles: ["User"] })).id,
  roles: (await owner.must("POST", "/roles", { name: MARK })).id,
  applications: (await owner.must("POST", "/applications", { name: MARK, url: "https://example.org" })).id,
  tokens: (await owner.must("POST", "/tokens", { name: MARK, username: "admin" })).id,
  "provisioning/tokens": (await owner.must("POST", "/provisioning/tokens", { name: MARK })).id,
  "provisioning/groups": (await (await scimClient(owner, address)).must("POST", "/Groups", { displayName: MARK })).id,
  keys: (await owner.must("GET", "/keys")).items.find(({ retiredAt }) => retiredAt).id,
  saml: (await owner.must("POST", "/saml/tests", { saml })).id,
};

/** The id of the account's own record of the kind that a path is about. */
const idFor = (path) => Object.entries(ids).find(([kind]) => path.startsWith(`${kind}/`))?.[1];

const pathOf = (template) =>
  template
    .replace("{id}", idFor(template.slice(1)))
    .replace("{name}", "User")
    .replace("{tokenId}", "any")
    .replace("{slug}", "second")
    .replace("{version}", "1")
    .replace(/\/proxy-config$/, "$&?proxy=nginx")
    .replace(/\/claims$/, "$&?username=admin");

async function browserOf(fields) {
  const browser = new HttpBrowser(address);
  await submitLogin(browser, fields);
  return browser;
}
const [nobody, plain, boss, admin] = [
  new HttpBrowser(address),
  await browserOf({ username: "plain", password }),
  await browserOf({ accountName: "other", username: "boss", password: "the boss's password" }),
  await browserOf({ username: "admin", password }),
];
await link.propose();
// This browser has whatever cookies a test sign-in through the link leaves behind.
const { browser: linkHolder } = await link.test();
const byCookie = (browser, origin = url) =>
  apiClient(address, { cookie: browser.cookiesFor("/controller/api"), origin });
ids.me = (await byCookie(admin).must("GET", "/me/sessions")).items[0].id;
const plainToken = (await owner.must("POST", "/tokens", { name: "x", username: "plain" })).token;
const withToken = (token) => apiClient(address, { authorization: `Bearer ${token}` });

/** By route: a body, and what another account's administrator gets. Without an id, they act on their own account. */
const API = {
  "GET /me": [undefined, 200],
  "PUT /me/password": [{ currentPassword: "not theirs", password }, 400],
  "POST /me/second-factor": [{ currentPassword: "not theirs" }, 400],
  "PUT /me/second-factor": [{ enrolment: "x", code: "1" }, 400],
  "POST /me/second-factor/remove": [{ currentPassword: "not theirs" }, 400],
  "GET /me/passkeys": [undefined, 200],
  "POST /me/passkeys/begin": [{ currentPassword: "not theirs" }, 400],
  "POST /me/passkeys": [{ name: "x", credential: {} }, 400],
  "DELETE /me/passkeys/{id}": [undefined, 404],
  "GET /me/application-tokens": [undefined, 200],
  "POST /me/application-tokens": [{ application: "any", name: "x" }, 400],
  "DELETE /me/application-tokens/{id}": [undefined, 404],
  "GET /users/{id}/application-tokens": [undefined, 404],
  "POST /users/{id}/application-tokens": [{ application: MARK, name: "x" }, 404],
  "DELETE /users/{id}/application-tokens/{tokenId}": [undefined, 404],
  "GET /me/sessions": [undefined, 200],
  "DELETE /me/sessions/{id}": [undefined, 404],
  "GET /authentication/history": [undefined, 200],
  "GET /authentication/history/{version}": [undefined, 200],
  "POST /authentication/history/{version}/restore": [undefined, 200],
  "GET /authentication/mappings": [undefined, 200],
  "POST /authentication/read-mappings": [{}, 400],
  "DELETE /saml/tests": [undefined, 204],
  "GET /overview": [undefined, 200],
  "GET /access-review": [undefined, 200],
  "GET /access-review/explain": [undefined, 400],
  "GET /access-history": [undefined, 200],
  "GET /application-sign-ins": [undefined, 200],
  "GET /local-login-policy": [undefined, 200],
  "PUT /local-login-policy": [{}, 200],
  "GET /configuration": [undefined, 200],
  "POST /configuration/plan": [{ version: 1, roles: [] }, 200],
  "PUT /configuration": [{ version: 1 }, 200],
  "GET /branding": [undefined, 200],
  "PUT /branding": [{}, 200],
  "PUT /branding/logo": [{}, 400],
  "DELETE /branding/logo": [undefined, 204],
  "GET /alerts": [undefined, 200],
  "PUT /alerts": [{ url: null }, 200],
  "GET /alerts/secret": [undefined, 200],
  "POST /alerts/test": [undefined, 400],
  "GET /audit/retention": [undefined, 200],
  "PUT /audit/retention": [{ days: null }, 200],
  "GET /authentication": [undefined, 200],
  "PUT /authentication": [{ provider: "local" }, 200],
  "GET /authentication/draft": [undefined, 404],
  "GET /authentication/draft/review": [undefined, 404],
  "DELETE /authentication/draft": [undefined, 404],
  "PUT /authentication/draft": [{}, 200],
  "GET /identity-providers/{slug}/setup-links": [undefined, 404],
  "POST /identity-providers/{slug}/setup-links": [{ name: "x" }, 404],
  "DELETE /identity-providers/{slug}/setup-links/{id}": [undefined, 404],
  "GET /authentication/status": [undefined, 200],
  "POST /authentication/impact": [{ provider: "local" }, 200],
  "GET /authentication/health": [undefined, 200],
  "GET /authentication/recovery": [undefined, 200],
  "POST /authentication/replay": [{ provider: "local" }, 200],
  "POST /authentication/history/{version}/replay": [undefined, 200],
  "GET /authentication/matches": [undefined, 400],
  "GET /authentication/groups": [undefined, 200],
  "POST /saml/read-metadata": [{}, 400],
  "POST /saml/fetch-metadata": [{}, 400],
  "POST /saml/refresh-metadata": [undefined, 409],
  "POST /saml/read-certificates": [saml, 200],
  "POST /saml/inspect": [{ response: "x" }, 200],
  "POST /saml/tests": [{ saml }, 201],
  "GET /saml/tests/{id}": [undefined, 404],
  "GET /identity-providers": [undefined, 200],
  "POST /identity-providers": [{ slug: "third", name: "x", saml }, 201],
  "GET /identity-providers/{slug}": [undefined, 404],
  "PUT /identity-providers/{slug}": [{ hidden: true }, 404],
  "DELETE /identity-providers/{slug}": [undefined, 404],
  "GET /identity-providers/{slug}/access": [undefined, 404],
  "GET /identity-providers/{slug}/migration": [undefined, 404],
  "POST /identity-providers/{slug}/migration": [{ from: "default", matchBy: "email" }, 404],
  "PATCH /identity-providers/{slug}/migration": [{ state: "live" }, 404],
  "DELETE /identity-providers/{slug}/migration": [undefined, 404],
  "GET /identity-providers/{slug}/migration/finish-impact": [undefined, 404],
  "GET /identity-providers/{slug}/migration/cancel-impact": [undefined, 404],
  "GET /identity-providers/{slug}/migration/pairs": [undefined, 404],
  "PUT /identity-providers/{slug}/migration/pairs": [{ pairs: [] }, 404],
  "POST /identity-providers/{slug}/migration/read-pairs": [{}, 404],
  "POST /identity-providers/{slug}/migration/merge": [{ from: "a", to: "b" }, 404],
  "GET /keys": [undefined, 200],
  "POST /keys": [{ use: "signing" }, 201],
  "POST /keys/{id}/activate": [undefined, 404],
  "DELETE /keys/{id}": [undefined, 404],
  "GET /users": [undefined, 200],
  "POST /users": [{ username: "new", password }, 201],
  "GET /users/{id}": [undefined, 404],
  "PATCH /users/{id}": [{ disabled: true }, 404],
  "DELETE /users/{id}": [undefined, 404],
  "GET /users/{id}/access": [undefined, 404],
  "POST /users/{id}/held-roles": [{ keep: true }, 404],
  "DELETE /users/{id}/sessions": [undefined, 404],
  "PUT /users/{id}/roles/{name}": [undefined, 404],
  "DELETE /users/{id}/roles/{name}": [undefined, 404],
  "GET /tokens": [undefined, 200],
  "POST /tokens": [{ name: "x", username: "admin" }, 400],
  "DELETE /tokens/{id}": [undefined, 404],
  "GET /roles": [undefined, 200],
  "POST /roles": [{ name: "new" }, 201],
  "GET /roles/{id}": [undefined, 404],
  "POST /bulk/users": [{ ids: ["nobody"], action: "enable" }, 200],
  "PATCH /roles/{id}": [{ name: "renamed" }, 404],
  "DELETE /roles/{id}": [undefined, 404],
  "GET /roles/{id}/impact": [undefined, 404],
  "POST /applications/{id}/impact": [{}, 404],
  "GET /role-usage": [undefined, 200],
  "GET /applications": [undefined, 200],
  "POST /applications": [{ name: "new", url: "https://example.org" }, 201],
  "GET /applications/{id}": [undefined, 404],
  "PATCH /applications/{id}": [{ roles: ["User"] }, 404],
  "DELETE /applications/{id}": [undefined, 404],
  "GET /applications/{id}/proxy-config": [undefined, 404],
  "GET /applications/{id}/protection": [undefined, 404],
  "POST /applications/{id}/protection": [{}, 404],
  "POST /applications/{id}/secret": [undefined, 404],
  "DELETE /applications/{id}/secret/previous": [undefined, 404],
  "GET /applications/{id}/claims": [undefined, 404],
  "POST /oidc/keys": [undefined, 201],
  "GET /provisioning": [undefined, 200],
  "PUT /provisioning": [{ matchBy: "userName" }, 200],
  "GET /provisioning/status": [undefined, 200],
  "GET /provisioning/requests": [undefined, 200],
  "GET /provisioning/groups": [undefined, 200],
  "GET /provisioning/groups/{id}/members": [undefined, 404],
  "DELETE /provisioning/groups/{id}": [undefined, 404],
  "POST /provisioning/groups/{id}/follow": [undefined, 404],
  "GET /provisioning/tokens": [undefined, 200],
  "POST /provisioning/tokens": [{ name: "x" }, 201],
  "DELETE /provisioning/tokens/{id}": [undefined, 404],
  "GET /sign-ins": [undefined, 200],
  "POST /sign-ins/{id}/resolve": [{ person: "same" }, 404],
  "POST /sign-ins/{id}/settle": [{ person: "same" }, 404], // deprecated
  "DELETE /immutable-ids": [undefined, 200],
  "DELETE /lasting-ids": [undefined, 200], // deprecated
  "GET /audit": [undefined, 200],
  "GET /openapi.json": [undefined, 200],
};
const TABS = [
  "authentication",
  "authentication/providers",
  "authentication/migration",
  "overview",
  "history",
  "recovery",
  "branding",
  "configuration",
  "local-login",
  "access-review",
  "access-history",
  "application-sign-ins",
  "alerts",
  "provisioning",
  "provisioning/groups",
  "provisioning/groups/[id]",
  "users",
  "users/[id]",
  "roles",
  "roles/[id]",
  "applications",
  "applications/[id]",
  "sign-ins",
  "inspector",
  "audit",
  "tokens",
];
/** All but the two APIs' are open to anyone, and have tests of their own. */
const HANDLERS = [
  ...["auth", "complete", "login", "logout", "metadata", "test"].map((name) => `(saml)/saml-${name}`),
  "api/setup-link/[...path]",
  "api/v1/[[...path]]",
  "auth/enter",
  "auth/verify",
  "healthz",
  "language",
  "logo",
  "logout",
  "metrics",
  "oidc/[account]/[...path]",
  "scim/[...path]",
].map((folder) => `${folder}/route.ts`);
const ACTIONS = {
  logIn: { accountName: "default", username: "boss", password: "the boss's password" },
  createFirstAdministrator: { token: "", username: "usurper", password },
};
const actionIds = Object.fromEntries(
  Object.entries(JSON.parse(readFileSync(".next/server/server-reference-manifest.json", "utf8")).node).map(
    ([id, { exportedName }]) => [exportedName, id],
  ),
);
const lastChange = async () => (await owner.must("GET", "/audit?limit=1")).items;

test("the tables are complete", () => {
  expect(Object.keys(API).sort()).toEqual(ROUTES.map(({ method, path }) => `${method} ${path}`).sort());
  expect(Object.keys(ACTIONS).sort()).toEqual(Object.keys(actionIds).sort());
  const files = readdirSync("app", { recursive: true });
  expect(files.filter((file) => /route\.tsx?$/.test(file)).sort()).toEqual(HANDLERS);
  expect(files.flatMap((file) => /administration\/(.+)\/page/.exec(file)?.[1] ?? []).sort()).toEqual(TABS.toSorted());
});

test.each(Object.entries(API))("%s", async (route, [body, foreignStatus]) => {
  const [method, template] = route.split(" ");
  const path = pathOf(template);
  const status = async (caller) => (await caller.call(method, path, body)).status;
  const before = await lastChange();

  expect([await status(byCookie(nobody)), await status(withToken("gatehouse_made-up"))]).toEqual([401, 401]);
  for (const caller of [withToken(link.token), byCookie(linkHolder)]) expect(await status(caller)).toBe(401);
  expect(await status(byCookie(plain))).toBe(path.startsWith("/me") ? foreignStatus : 403);
  if (!path.startsWith("/me")) expect(await status(withToken(plainToken))).toBe(403);
  if (method !== "GET")
    expect((await byCookie(admin, "https://evil.example.org").call(method, path, body)).body.code).toBe("cross_origin");
  const foreign = await foreigner.call(method, path, body);
  expect(foreign.status).toBe(foreignStatus);
  expect(JSON.stringify(foreign.body)).not.toContain(MARK);
  expect(await lastChange()).toEqual(before);
});

test.each(
  ROUTES.filter(({ anyUser, path }) => !anyUser && path !== "/openapi.json").map((route) => [
    route.method,
    route.path,
    route,
  ]),
)("%s %s: the use case refuses by itself, without the router", async (_, __, { handle, csv = handle }) => {
  const call = { actor: { admin: false }, params: {}, query: {}, body: {} };
  await expect(csv(call)).rejects.toMatchObject({ code: "forbidden" });
  await expect(handle(call)).rejects.toMatchObject({ code: "forbidden" });
});

test.each([...TABS.map((tab) => `settings/administration/${tab.replace("[id]", idFor(tab))}`), "", "help/README.md"])(
  "a set-up link does not open the page /%s",
  async (page) => {
    const { status, headers, text } = await linkHolder.open(`/controller${page && "/"}${page}`, {
      headers: link.credentials,
    });
    expect(status).toBe(307);
    expect(headers.location).toContain("/login");
    expect(text).not.toContain(MARK);
  },
);

test("a set-up link passes no session check, is no SCIM token, and reaches no log", async () => {
  for (const path of ["auth/verify?accountName=default", "scim/v2/Users"])
    expect((await linkHolder.open(`/controller/${path}`, { headers: link.credentials })).status).toBe(401);
  expect(await link.works()).toBe(true);
  expect(gatehouse.output).toContain("/api/setup-link/");
  expect(gatehouse.output).not.toContain(link.token.slice(-20));
});

describe.each([
  ["nobody", nobody],
  ["a user without the role", plain],
  ["another account's administrator", boss],
])("as %s", (_, browser) => {
  test.each(TABS)("the page %s shows nothing of the account", async (tab) => {
    const path = `/controller/settings/administration/${tab.replace("[id]", idFor(tab))}`;
    const expected = browser === nobody ? 307 : browser === plain ? 403 : tab.includes("[id]") ? 404 : 200;
    const { status, text } = await browser.open(path);
    expect(status).toBe(expected);
    expect(text + (await browser.open(`${path}?_rsc`, { headers: { rsc: "1" } })).text).not.toContain(MARK);
  });

  test.each(Object.entries(ACTIONS))("the server action %s gives nothing", async (name, fields) => {
    const path = name === "logIn" ? "/controller/login?accountName=default&local=1" : "/controller/setup";
    const form = (await nobody.open("/controller/login?accountName=default&local=1")).text.replaceAll(
      actionIds.logIn,
      actionIds[name],
    );
    const before = [await lastChange(), await me(browser)];
    const { status, headers } = await submitForm(browser, path, form, fields);
    expect([status, headers["set-cookie"]]).toEqual([200, undefined]);
    expect([await lastChange(), await me(browser)]).toEqual(before);
  });
});

await owner.must("POST", "/roles", { name: "Auditor", consoleAccess: "read" });
await owner.must("POST", "/users", { username: "auditor", password, roles: ["Auditor"] });
await owner.must("PUT", "/alerts", { url: "https://hooks.example.org/secret-path" });
const client = await owner.must("POST", "/applications", {
  name: "Client",
  url: "https://client.example.org",
  oidc: { redirectUris: ["https://client.example.org/back"] },
});
const { token: auditorToken } = await owner.must("POST", "/tokens", { name: "audit", username: "auditor" });
const auditor = await browserOf({ username: "auditor", password });
const { secret } = await owner.must("GET", "/alerts/secret");
const SECRETS = new RegExp(
  [
    secret.slice(-20).replace(/\W/g, "."),
    client.oidc.clientSecret,
    auditorToken,
    "secret-path",
    "argon2",
    "PRIVATE KEY",
  ].join("|"),
);
// These return a secret, or the assertion of a test sign-in.
const CLOSED = ["/alerts/secret", "/authentication/draft/review", "/saml/tests/{id}"];

describe("a read-only role", () => {
  test.each(ROUTES.filter(({ anyUser }) => !anyUser).map(({ method, path }) => [method, path]))(
    "%s %s",
    async (method, template) => {
      const before = await lastChange();
      for (const caller of [byCookie(auditor), withToken(auditorToken)]) {
        const [body] = API[`${method} ${template}`] ?? [];
        const path = pathOf(template.replace(/(?<=^\/applications\/)\{id\}/, client.id));
        const answer = await caller.call(method, path, body);
        const refused = method !== "GET" || CLOSED.includes(template);
        expect(answer.status).toBe(refused ? 403 : (await owner.call(method, path)).status);
        expect(JSON.stringify(answer.body)).not.toMatch(SECRETS);
      }
      expect(await lastChange()).toEqual(before);
    },
  );

  test.each(
    ROUTES.filter(({ anyUser, method }) => !anyUser && method !== "GET").map((route) => [
      route.method,
      route.path,
      route,
    ]),
  )("%s %s is refused without the router too", async (_, __, { handle }) => {
    const call = { actor: { admin: false, reader: true }, params: {}, query: {}, body: {} };
    await expect(handle(call)).rejects.toMatchObject({ code: "forbidden" });
  });

  test.each(TABS)("opens the page %s, which shows no secret", async (tab) => {
    const { status, text } = await auditor.open(
      `/controller/settings/administration/${tab.replace("[id]", idFor(tab))}`,
    );
    expect(status).toBe(200);
    expect(text).not.toMatch(SECRETS);
  });
});

test("the login form cannot be posted from another site", async () => {
  const browser = new HttpBrowser(address);
  expect(
    (await submitLogin(browser, { username: "admin", password }, { origin: "https://evil.example.org" })).status,
  ).toBe(403);
  expect(browser.jar.size).toBe(0);
});
