// What clients need of the provider, and the library's defaults that would be wrong here.

import { createLocalJWKSet, jwtVerify } from "jose";
import { describe, expect, test } from "vitest";
import { publishNextKeys } from "@/lib/applications/oidc/keys";
import { db } from "@/lib/database/client";
import { createAccount } from "@/lib/installation/create-account";
import { HOUR, MINUTE } from "@/lib/platform/time";
import { connect, lastChecks, me, signIn } from "@/test/support/idp";
import { addClient, CALLBACK, decoded } from "@/test/support/oidc";
import { PASSWORD, startSite, travel } from "@/test/support/site";
import { stallTransactions } from "@/test/support/stall";

const site = await startSite({ GATEHOUSE_URL: "https://sso.example.org", GATEHOUSE_MULTI_TENANT: "true" });
const { api, address } = site;
await connect(api, { mappings: [{ group: "staff", roles: ["User", "Dashboard Viewer"] }] });
const ISSUER = "https://sso.example.org/controller/oidc/default";
const member = (nameId = "jdoe", more = {}) =>
  signIn(site, { nameId, attributes: { accountName: ["default"], groups: ["staff"], ...more } });
const read = async (path, options) =>
  JSON.parse((await site.browser().open(`/controller/oidc/default${path}`, options)).text);

const beforeAny = await read("/.well-known/openid-configuration");
const app = await addClient(api, address);

test("without an OpenID Connect application there is no issuer", () => {
  expect(beforeAny).toMatchObject({ status: 404 });
});

test("discovery has our own addresses whatever the Host, and offers only what works", async () => {
  const headers = { host: "evil.test", "x-forwarded-host": "evil.test" };
  const found = await read("/.well-known/openid-configuration", { headers });
  expect(
    Object.entries(found)
      .filter(([name]) => /_endpoint$|_uri$/.test(name))
      .map(([, url]) => url)
      .sort(),
  ).toEqual(["auth", "introspect", "jwks", "logout", "revoke", "token", "userinfo"].map((name) => `${ISSUER}/${name}`));
  expect(found).toMatchObject({
    issuer: ISSUER,
    response_types_supported: ["code"],
    response_modes_supported: ["query", "form_post"],
    grant_types_supported: ["authorization_code", "refresh_token"],
    backchannel_logout_session_supported: true,
  });
  expect(JSON.stringify(found)).not.toMatch(/dpop|pushed|implicit/);
});

test("the ID token and userinfo have the same claims, also with scopes that are unknown", async () => {
  const browser = await member("zoe", { email: ["zoe@example.org"], name: ["Zoë"] });
  const tokens = await app.tokens(browser, {
    scope: "openid federated:id offline_access",
    prompt: "consent",
    nonce: "n",
  });
  const { payload } = await jwtVerify(tokens.id_token, createLocalJWKSet(await read("/jwks")), { issuer: ISSUER });
  const roles = ["Dashboard Viewer", "User"];
  const claims = {
    sub: (await me(browser)).id,
    sid: expect.any(String),
    preferred_username: "zoe",
    nickname: "zoe",
    idp: "default",
    name: "Zoë",
    email: "zoe@example.org",
    email_verified: true,
    roles,
    groups: roles,
  };
  expect(payload).toMatchObject({ ...claims, aud: app.clientId, nonce: "n", auth_time: expect.any(Number) });
  expect((await app.userinfo(tokens)).body).toEqual({ ...claims, sid: payload.sid });
  expect(browser.cookiesFor("/controller/")).not.toContain(payload.sid);
  const { sid: _, ...stable } = claims;
  expect(await api.must("GET", `/applications/${app.id}/claims?username=ZOE`)).toEqual({
    mayEnter: true,
    claims: stable,
    headers: expect.any(Object),
  });
});

test("an address that was typed here is not verified, and nobody has no groups claim", async () => {
  const browser = await member("typed", { email: ["idp@example.org"] });
  await api.must("PATCH", `/users/${(await me(browser)).id}`, { email: "ceo@example.org" });
  expect(decoded((await app.tokens(browser)).id_token)).toMatchObject({
    email: "ceo@example.org",
    email_verified: false,
  });
  await site.addUser("roleless", { email: "r@example.org" });
  expect(await api.must("GET", `/applications/${app.id}/claims?username=roleless`)).toMatchObject({
    mayEnter: false,
    claims: { groups: [], email_verified: false },
  });
});

test("a secret of letters and digits works by Basic and by POST, and is stored only as a hash, as are tokens and keys", async () => {
  const browser = await member();
  expect(app.clientId + app.clientSecret).toMatch(/^[a-z0-9]+$/);
  const headers = { authorization: `Basic ${btoa(`${app.clientId}:${app.clientSecret}`)}` };
  const { code } = await app.authorize(browser);
  const { status, body } = await app.redeem(code, { client_secret: undefined }, { headers });
  expect([status, (await app.refresh(body)).status]).toEqual([200, 200]);
  const stored = JSON.stringify(
    await Promise.all(
      ["oidcToken", "oidcLogin", "application", "key", "auditEntry"].map((table) => db()[table].findMany()),
    ),
  );
  for (const secret of [code, body.access_token, body.refresh_token, app.clientSecret, "PRIVATE KEY"])
    expect(stored).not.toContain(secret);
  expect(JSON.stringify(await api.must("GET", `/applications/${app.id}`))).not.toContain("clientSecret");
});

describe("a secret both by Basic and in the body", () => {
  const basic = (id, secret) => `Basic ${btoa(`${id}:${secret}`)}`;

  test("is accepted at every endpoint if the two agree, however Basic is encoded", async () => {
    const encoded = Buffer.from(app.clientSecret).toString("hex").replace(/../g, "%$&");
    for (const secret of [app.clientSecret, encoded]) {
      const options = { headers: { authorization: basic(app.clientId, secret) } };
      const { body } = await app.redeem((await app.authorize(await member())).code, {}, options);
      expect((await app.post("/introspect", { token: body.access_token }, options)).body.active).toBe(true);
      expect((await app.post("/revoke", { token: body.access_token }, options)).status).toBe(200);
    }
  });

  test.each([
    ["secret", "one secret by Basic, and another", 400, ({ clientId }) => [basic(clientId, "wrong")]],
    ["secret", "one secret by Basic, and another", 400, (own) => [basic(own.clientId, own.clientSecret), "wrong"]],
    ["secret", "a wrong secret", 401, ({ clientId }) => [basic(clientId, "wrong"), "wrong"]],
    ["client", "one client ID by Basic, and another", 400, ({ clientSecret }) => [basic("other", clientSecret)]],
    ["secret", "without Basic credentials", 400, () => ["Bearer x"]],
  ])("is otherwise refused, and logged under %s: %s", async (check, cause, status, credentials) => {
    const client = await addClient(api, address);
    const [authorization, client_secret = client.clientSecret] = credentials(client);
    const { code } = await client.authorize(await member());
    expect((await client.redeem(code, { client_secret }, { headers: { authorization } })).status).toBe(status);
    const logged = (await lastChecks(api))[check];
    expect(logged).toMatch(new RegExp(`${client.name}.* ${cause}`));
    expect(logged).not.toContain(client.clientSecret);
  });
});

test("an unknown client ID that comes by Basic is logged, without the secret", async () => {
  const headers = { authorization: `Basic ${btoa("no%2Dbody:its-secret")}` };
  await app.redeem("any", { client_id: "", client_secret: "" }, { headers });
  const { client } = await lastChecks(api);
  expect(client).toContain('the client ID "no-body"');
  expect(client).not.toContain("its-secret");
});

test("a confidential client's refresh token is not rotated, works twice at once, has current roles and outlives a new sign-in", async () => {
  const browser = await member("refreshed");
  const tokens = await app.tokens(browser);
  await app.tokens(browser);
  await api.must("PUT", `/users/${(await me(browser)).id}/roles/Workflow Executor`);
  for (const { body } of await Promise.all([app.refresh(tokens), app.refresh(tokens)]))
    expect([body.refresh_token, decoded(body.id_token).roles]).toEqual([
      tokens.refresh_token,
      expect.arrayContaining(["Workflow Executor"]),
    ]);
  await app.post("/revoke", { token: tokens.refresh_token });
  expect([(await app.refresh(tokens)).status, (await app.userinfo(tokens)).status]).toEqual([400, 401]);
});

describe("a code", () => {
  test("is redeemed once, and a replay revokes its tokens, also one at the same moment", async () => {
    const browser = await member();
    const [first, second] = [await app.authorize(browser), await app.authorize(browser)];
    const { body } = await app.redeem(first.code);
    expect([(await app.redeem(first.code)).status, (await app.refresh(body)).status]).toEqual([400, 400]);

    const stall = stallTransactions();
    const racing = [1, 2].map(() => app.redeem(second.code));
    await stall.reached(2);
    stall.release();
    const [won, lost] = (await Promise.all(racing)).sort((a, b) => a.status - b.status);
    expect([won.status, lost.status, (await app.refresh(won.body)).status]).toEqual([200, 400, 400]);
  });

  test("lasts a minute, and is no good to another application or account, nor is a session", async () => {
    await createAccount({ name: "other", username: "boss", password: PASSWORD });
    const [sibling, foreign] = [
      await addClient(api, address),
      await addClient(await site.apiOf("other", "boss"), address),
    ];
    const browser = await member();
    const [{ code }, tokens] = [await app.authorize(browser), await app.tokens(browser)];
    const answers = [
      await sibling.redeem(code),
      await foreign.redeem(code),
      await foreign.redeem(code, { client_id: app.clientId, client_secret: app.clientSecret }),
      await foreign.userinfo(tokens),
    ];
    expect(answers.map(({ status }) => status)).toEqual([400, 400, 401, 401]);
    expect((await sibling.post("/revoke", { token: tokens.refresh_token })).status).toBe(400);
    await (await addClient(api, address, { public: true })).post("/revoke", { token: tokens.refresh_token });
    expect((await app.refresh(tokens)).status).toBe(200);
    expect((await foreign.authorize(browser, { prompt: "none" })).error).toBe("login_required");
    travel(MINUTE + 1000);
    expect((await app.redeem(code)).status).toBe(400);
  });
});

test("a public client needs PKCE, may use any loopback port and nothing else, and its refresh token is rotated", async () => {
  const cli = await addClient(api, address, {
    public: true,
    redirectUris: ["http://127.0.0.1/cb", "http://spa.test/cb", CALLBACK],
  });
  const browser = await member();
  const status = async (client, redirect_uri) => (await browser.open(client.authUrl({ redirect_uri }))).status;
  expect([
    await status(cli, "http://127.0.0.1:49152/cb"),
    await status(cli, "http://127.0.0.1:49152/cb/"),
    await status(cli, "http://spa.test:81/cb"),
    await status(cli, "http://127.0.0.1:49152/cb#fragment"),
    await status(cli, "http://user@127.0.0.1:49152/cb"),
    await status(cli, "http://spa.test/cb"),
  ]).toEqual([200, 400, 400, 400, 400, 303]);
  expect(
    await status(await addClient(api, address, { redirectUris: ["http://127.0.0.1/cb"] }), "http://127.0.0.1:49152/cb"),
  ).toBe(400);
  expect((await cli.authorize(browser, { code_challenge: undefined, code_challenge_method: undefined })).error).toBe(
    "invalid_request",
  );
  expect((await lastChecks(api)).pkce).toContain("Turn PKCE on");

  const first = await cli.tokens(browser);
  const second = (await cli.refresh(first)).body;
  travel(HOUR);
  expect([(await cli.refresh(first)).status, (await cli.refresh(second)).status]).toEqual([400, 400]);
});

test("after a new secret the previous one works for a day, or until it is revoked", async () => {
  const client = await addClient(api, address);
  const works = async (client_secret) => (await client.post("/revoke", { token: "x", client_secret })).status === 200;
  const replace = async () => (await api.must("POST", `/applications/${client.id}/secret`)).clientSecret;
  const second = await replace();
  expect([await works(client.clientSecret), await works(second), await works("unused")]).toEqual([true, true, false]);
  await api.must("DELETE", `/applications/${client.id}/secret/previous`);
  expect(await works(client.clientSecret)).toBe(false);
  expect((await lastChecks(api)).secret).toContain("previous secret");
  const third = await replace();
  travel(25 * HOUR);
  expect([await works(second), await works(third)]).toEqual([false, true]);
});

test("a client that becomes public, or stops being so, keeps no token and no secret", async () => {
  const client = await addClient(api, address);
  const { refresh_token } = await client.tokens(await member());
  await api.must("POST", `/applications/${client.id}/secret`);
  const become = (isPublic) => api.must("PATCH", `/applications/${client.id}`, { oidc: { public: isPublic } });
  await become(true);
  const refreshing = { grant_type: "refresh_token", refresh_token, client_secret: undefined };
  expect((await client.post("/token", refreshing)).body.error).toBe("invalid_grant");
  await become(false);
  expect((await client.post("/revoke", { token: "x" })).status).toBe(401);
});

test("a key is published before it signs, the last one stays published, and all can be revoked", async () => {
  const kids = async () => (await read("/jwks")).keys.map(({ kid, d }) => d ?? kid);
  const signer = async () => decoded((await app.tokens(await member())).id_token, 0).kid;
  const [first, next] = await kids();
  await addClient(api, address);
  expect([await kids(), await signer()]).toEqual([[first, next], first]);
  expect((await api.must("POST", "/oidc/keys")).id).toBe(next);
  const before = await kids();
  expect([before, await signer()]).toEqual([[next, first, expect.any(String)], next]);
  const { id } = await api.must("POST", "/oidc/keys?revoke=true");
  expect([(await kids()).filter((kid) => before.includes(kid)), await signer()]).toEqual([[], id]);
  expect((await api.must("GET", "/keys")).items).toHaveLength(2);

  await db().key.deleteMany({ where: { use: "oidc-next" } });
  await publishNextKeys();
  expect([await kids(), await signer()]).toEqual([[id, expect.any(String)], id]);
});

describe("a refusal is logged with what came and what was expected", () => {
  const withCode = async (client, more) => client.redeem((await client.authorize(await member())).code, more);
  test.each([
    [
      "redirect-uri",
      /callback\/".*trailing slash/,
      (client) => site.browser().open(client.authUrl({ redirect_uri: `${CALLBACK}/` })),
    ],
    ["secret", /wrong secret, of 5 characters/, (client) => withCode(client, { client_secret: "wrong" })],
    ["secret", /sent no secret/, (client) => withCode(client, { client_secret: undefined })],
    ["pkce", /no code_verifier/, (client) => withCode(client, { code_verifier: undefined })],
    ["pkce", /does not fit/, (client) => withCode(client, { code_verifier: "v".repeat(43) })],
    ["client", /"nobody"/, (client) => site.browser().open(client.authUrl({ client_id: "nobody" }))],
    [
      "parameters",
      /response_type/,
      (client) => site.browser().open(client.authUrl({ response_type: "id_token token" })),
    ],
    ["parameters", /"fragment"/, (client) => site.browser().open(client.authUrl({ response_mode: "fragment" }))],
    ["parameters", /shorter state/, (client) => site.browser().open(client.authUrl({ state: "s".repeat(4100) }))],
  ])("%s: %s", async (check, cause, request) => {
    const { text = "" } = await request(await addClient(api, address));
    expect(text).not.toMatch(/googleapis|<script/);
    const [{ provider, checks }] = (await api.must("GET", "/sign-ins?provider=oidc&limit=1")).items;
    expect([provider, checks]).toEqual([
      "oidc",
      [{ id: check, result: "fail", message: expect.stringMatching(cause) }],
    ]);
  });

  test("someone without a role gets our page, which names it", async () => {
    const browser = await member("outsider", { groups: [] });
    const { status, text } = await browser.open(app.authUrl());
    expect([status, text]).toEqual([403, expect.stringContaining("&quot;User&quot;")]);
    expect((await lastChecks(api)).role).toContain('"outsider" has none');
    expect((await app.authorize(browser, { prompt: "none" })).error).toBe("access_denied");
  });
});

test("unauthenticated users can neither grow the database nor flood the log", async () => {
  const client = await addClient(api, address);
  const rows = async () =>
    (await db().oidcToken.count()) + (await db().oidcLogin.count()) + (await db().returnUrl.count());
  const [before, logged] = [await rows(), await db().signIn.count()];
  for (let n = 0; n < 60; n++) {
    const { headers } = await site.browser().open(client.authUrl({ state: `s${n}` }));
    expect([headers.location, headers["set-cookie"]]).toEqual([
      expect.stringContaining("/controller/saml-login"),
      undefined,
    ]);
    await site.browser().open(client.authUrl({ redirect_uri: `https://evil.test/${n}` }));
    await site.browser().open(client.authUrl({ client_id: `made-up-${n}` }));
  }
  expect(await rows()).toBe(before);
  expect((await db().signIn.count()) - logged).toBeLessThanOrEqual(20);
});

test("an OpenID Connect application cannot be asked about by a proxy", async () => {
  const { status } = await (await member()).open(`/controller/auth/verify?accountName=default&app=${app.slug}`);
  expect([status, (await api.call("GET", `/applications/${app.id}/proxy-config?proxy=nginx`)).status]).toEqual([
    403, 409,
  ]);
});

test("a refresh may repeat scopes that were ignored, and an empty response_mode is none", async () => {
  const [lenient, scope] = [await addClient(api, site.address), "openid offline_access odd"];
  const { refresh_token } = await lenient.tokens(await member(), { scope, response_mode: "" });
  expect((await lenient.post("/token", { grant_type: "refresh_token", refresh_token, scope })).status).toBe(200);
});
