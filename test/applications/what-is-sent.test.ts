import { describe, expect, test } from "vitest";
import { operator } from "@/lib/accounts/actor";
import { requireAccount } from "@/lib/accounts/find";
import { sendLogoutTokens } from "@/lib/applications/oidc/backchannel-logout";
import { db } from "@/lib/database/client";
import { fromNow } from "@/lib/platform/time";
import { applicationWarnings } from "@/lib/reports/application-preview";
import { NAVIGATION } from "@/test/support/enter";
import { send } from "@/test/support/http-browser";
import { connect, me, signIn, verify } from "@/test/support/idp";
import { addClient, CALLBACK, decoded, startReceiver } from "@/test/support/oidc";
import { startSite } from "@/test/support/site";

const site = await startSite({ GATEHOUSE_PRIVATE_HOSTS: "127.0.0.1" });
const { api, address } = site;
const sales = await api.must("POST", "/roles", { name: "Sales,readwrite" });
await connect(api, { mappings: [{ group: "Staff", roles: ["User", "Administrator", sales.name] }] });
const zoe = (attributes) =>
  signIn(site, {
    nameId: "zoë",
    attributes: { groups: ["Staff"], name: ["Zoë 100%"], email: ["z@example.org"], ...attributes },
  });
const proxied = (slug, fields) =>
  api.must("POST", "/applications", { slug, name: slug, url: `http://${slug}.test`, roles: ["User"], ...fields });
const warningsOf = async (application) =>
  (await applicationWarnings(operator((await requireAccount("default")).id, "system"), application)).join();

test("sendRoles and roleAliases apply to headers and claims, and an alias follows a rename", async () => {
  const fields = { roles: ["User", sales.name], sendRoles: "allowed" };
  const [client, browser] = [await addClient(api, address, {}, fields), await zoe()];
  expect(await warningsOf(client)).toContain('"Sales,readwrite"');
  const roleAliases = { "sales,READWRITE": "sales", Administrator: "admin" };
  expect(await warningsOf(await api.must("PATCH", `/applications/${client.id}`, { roleAliases }))).toBe("");
  await proxied("aliased", { ...fields, roleAliases });
  await api.must("PATCH", `/roles/${sales.id}`, { name: "Selling" });
  expect(decoded((await client.tokens(browser)).id_token)).toMatchObject({
    roles: ["sales", "User"],
    groups: ["sales", "User"],
  });
  expect((await verify(browser, "&app=aliased")).headers["remote-roles"]).toBe("sales,User");
  expect((await verify(browser)).headers["remote-roles"]).toBe("Administrator,Selling,User");
});

test("attributes go only to the application that asks, follow the IdP, and are previewed exactly", async () => {
  const attributes = [
    { attribute: "urn:dept", name: "department" },
    { attribute: "sites", name: "site_ids" },
  ];
  const [client, other] = [await addClient(api, address, {}, { attributes }), await addClient(api, address)];
  const { id } = await proxied("hr", { attributes, headerEncoding: "utf8" });
  const browser = await zoe({ "urn:dept": ["R&D,\nRemote-User: x"], sites: ["a", "b"], salary: ["secret"] });
  expect(decoded((await client.tokens(browser)).id_token)).toMatchObject({
    department: "R&D,\nRemote-User: x",
    site_ids: ["a", "b"],
  });
  expect(decoded((await other.tokens(browser)).id_token)).not.toHaveProperty("department");
  expect(JSON.stringify(await db().identity.findMany())).not.toContain("secret");

  const sent = async () => {
    const { headers } = await verify(browser, "&app=hr");
    return Object.fromEntries(
      Object.entries(headers)
        .filter(([name]) => name.startsWith("remote-"))
        .map(([name, value]) => [name, Buffer.from(value, "latin1").toString()]),
    );
  };
  expect(await sent()).toMatchObject({
    "remote-id": (await me(browser)).id,
    "remote-user": "zoë",
    "remote-name": "Zoë 100%",
    "remote-attr-department": "R&D%2C%0ARemote-User: x",
    "remote-attr-site_ids": "a,b",
  });
  const { headers } = await api.must("GET", `/applications/${id}/claims?username=zo%C3%AB`);
  expect(Object.fromEntries(Object.entries(headers).map(([name, value]) => [name.toLowerCase(), value]))).toEqual(
    await sent(),
  );
  await zoe({ sites: ["x".repeat(1025)] });
  expect(await sent()).toMatchObject({ "remote-attr-department": "", "remote-attr-site_ids": "" });
});

test.each([
  [{ attributes: [{ attribute: "a", name: "sub" }] }, "attributes.0.name"],
  [{ attributes: [{ attribute: "a", name: "Email-Verified" }] }, "attributes.0.name"],
  [{ attributes: [{ attribute: "a", name: "x;y" }] }, "attributes.0.name"],
  [{ attributes: ["a-b", "A_B"].map((name) => ({ attribute: "a", name })) }, "attributes.1.name"],
  [{ roleAliases: { Nobody: "x" } }, "roleAliases"],
  [{ oidc: { redirectUris: ["com.example.app:/callback"] } }, "oidc.redirectUris"],
  [{ oidc: { redirectUris: ["javascript:/x"], public: true } }, "oidc.redirectUris"],
])("%j is refused", async (fields, path) => {
  const { body } = await api.call("POST", "/applications", { name: "Bad", url: "http://bad.test", ...fields });
  expect(body.errors[0].path).toContain(path);
});

const forms = await proxied("forms", { publicPaths: ["/open"], attributes: [{ attribute: "a", name: "dept" }] });

describe("the session check", () => {
  const { id } = forms;
  const check = (path, headers, config = "3.dept") =>
    send(address, `/controller/auth/verify?app=forms&cookie=own&redirect=true&config=${config}`, {
      headers: { "x-original-url": `http://forms.test${path}`, ...headers },
    });

  test("says when the configuration must be pasted again", async () => {
    const outdated = async (config) => {
      const { url } = await api.must("POST", `/applications/${id}/protection`, {});
      await check(`/${new URL(url).search}`, {}, config);
      return (await api.must("GET", `/applications/${id}/protection`)).outdatedConfiguration;
    };
    expect([await outdated(""), await outdated("3"), await outdated("3.dept.gone")]).toEqual([true, true, false]);
  });

  test.each(["Remote-Id", "Remote_Id", "Remote-Attr-Dept", "remote_attr_other"])(
    "refuses a visitor's own %s",
    async (name) => {
      expect([(await check("/open", { [name]: "x" })).status, (await check("/open")).status]).toEqual([403, 200]);
    },
  );

  test("keeps a form that is posted without a session", async () => {
    const { status, text } = await check("/save", { ...NAVIGATION, "x-forwarded-method": "POST" });
    expect([status, text]).toEqual([401, expect.stringMatching(/has not been sent.*target="_blank"/s)]);
    expect(
      (await check("/return", { ...NAVIGATION, "x-forwarded-method": "POST", origin: "https://pay.test" })).status,
    ).toBe(302);
  });
});

test("a public client may have a native redirect URI beside a web one, and call from a loopback page", async () => {
  const native = "com.example.MyApp:/callback";
  const client = await addClient(api, address, {
    public: true,
    redirectUris: [native, CALLBACK, "http://127.0.0.1/cb"],
  });
  for (const redirect_uri of [native, CALLBACK]) {
    const browser = await zoe();
    if (redirect_uri === native) await client.confirm(browser, { redirect_uri });
    const { code } = await client.authorize(browser, { redirect_uri });
    expect((await client.redeem(code, { redirect_uri })).status).toBe(200);
  }
  expect((await (await zoe()).open(client.authUrl({ redirect_uri: "com.example.other:/callback" }))).status).toBe(400);
  const allowed = async (origin) =>
    (await client.redeem("x", {}, { headers: { origin } })).headers["access-control-allow-origin"];
  expect([
    await allowed("http://127.0.0.1:5173"),
    await allowed("null"),
    await allowed("https://app.example.org:8443"),
  ]).toEqual(["http://127.0.0.1:5173", undefined, undefined]);
});

test("introspection tells a client of its own live tokens only", async () => {
  const [client, other, browser] = [await addClient(api, address), await addClient(api, address), await zoe()];
  const { access_token: token, id_token } = await client.tokens(browser);
  const ask = async (by, more) => (await by.post("/introspect", { token, ...more })).body;
  expect((await browser.open(`${client.base}/.well-known/openid-configuration`)).text).toContain(
    `"introspection_endpoint":"${client.issuer}/introspect"`,
  );
  expect(await ask(client)).toMatchObject({ active: true, sub: (await me(browser)).id, client_id: client.clientId });
  expect([await ask(other), (await ask(client, { client_secret: "wrong" })).error]).toEqual([
    { active: false },
    "invalid_client",
  ]);
  expect(await ask(client, { token: id_token })).toEqual({ active: false });
  await api.must("PATCH", `/applications/${client.id}`, { roles: [] });
  expect(await ask(client)).toEqual({ active: false });
  await api.must("PATCH", `/applications/${client.id}`, { roles: ["User"] });
  await api.must("DELETE", `/users/${(await me(browser)).id}/sessions`);
  expect(await ask(client)).toEqual({ active: false });
});

test("a logout token that is answered with 400 is listed under Sign-ins, and tried four times", async () => {
  const receiver = Object.assign(await startReceiver(), { status: 400 });
  const [client, browser] = [await addClient(api, address, { backchannelLogoutUri: receiver.uri }), await zoe()];
  await client.tokens(browser);
  await api.must("DELETE", `/users/${(await me(browser)).id}/sessions`);
  const pendingAfterJob = async () => {
    await sendLogoutTokens();
    const where = { applicationId: client.id };
    // It skips the pause before a retry, but not the longer lease of an attempt that is under way.
    // A time that is due already stays, because the job takes its lease only if that time is unchanged.
    const pausing = { gt: new Date(), lt: fromNow(5000) };
    await db().oidcLogin.updateMany({ where: { ...where, dueAt: pausing }, data: { dueAt: new Date() } });
    return db().oidcLogin.count({ where });
  };
  await expect.poll(pendingAfterJob, { timeout: 20_000 }).toBe(0);
  expect(receiver.attempts).toBe(4);
  const { items } = await api.must("GET", "/sign-ins?q=logout-notice");
  expect(items.map(({ checks }) => checks[0].message)).toEqual([
    expect.stringMatching(/got: 400.*has given up/),
    expect.stringMatching(/got: 400.*tries again a few times/),
  ]);
  receiver.stop();
});

test("the page warns when ID tokens grow large", async () => {
  const roles = Array.from({ length: 30 }, (_, index) => `A role with a rather long name and the number ${index}`);
  for (const name of roles) await api.must("POST", "/roles", { name });
  await connect(api, { mappings: [{ group: "Staff", roles: ["User", ...roles] }] });
  const client = await addClient(api, address);
  expect((await client.tokens(await zoe())).id_token.length).toBeGreaterThan(4000);
  expect([await warningsOf(client), await warningsOf({ ...client, sendRoles: "allowed" })]).toEqual([
    expect.stringContaining("over 4 KB"),
    "",
  ]);
});

test("the warning about large ID tokens counts SAML attributes too", async () => {
  await connect(api, { mappings: [{ group: "Staff", roles: ["User"] }] });
  const names = ["first", "second", "third"];
  const client = await addClient(api, address, {}, { attributes: names.map((name) => ({ attribute: name, name })) });
  const values = Object.fromEntries(names.map((name) => [name, ["x".repeat(900)]]));
  expect((await client.tokens(await zoe(values))).id_token.length).toBeGreaterThan(4000);
  expect(await warningsOf(client)).toContain("over 4 KB");
  expect(await warningsOf({ ...client, attributes: [] })).toBe("");
});

test("two applications with one URL get a warning", async () => {
  const first = await proxied("first");
  expect(await warningsOf(first)).toBe("");
  await proxied("second", { url: "http://first.test/" });
  expect(await warningsOf(first)).toContain('The URL is also that of "second".');
});

test.each([
  ["Équipe Wiki", "https://example.org", "equipe-wiki"],
  ["2024-25", "https://grades.example.org", "2024-25"],
  ["会計", "https://www.ledger.example.org", "ledger"],
  ["Вики 2", "https://example.org/tools/pages/", "pages"],
])("the application %s at %s gets the slug %s", async (name, url, slug) => {
  expect(await api.must("POST", "/applications", { name, url })).toMatchObject({ slug });
});
