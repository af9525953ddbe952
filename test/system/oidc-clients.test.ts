// Clients that others wrote, against the production server; and two instances on one PostgreSQL.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { NextRequest } from "next/server";
import NextAuth from "next-auth";
import * as openid from "openid-client";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { nextAuthProvider } from "@/components/applications/client-settings";
import { launch } from "@/demo/launch";
import { startPostgres } from "@/test/support/postgres";
import { connect, me, signIn } from "../support/idp";
import { addClient, CALLBACK, startReceiver } from "../support/oidc";

const postgres = await startPostgres();
const env = { DATABASE_URL: postgres.url, GATEHOUSE_SECRET: crypto.randomUUID(), GATEHOUSE_PRIVATE_HOSTS: "127.0.0.1" };
const one = await launch({ env });
const two = await launch({ env: { ...env, GATEHOUSE_URL: one.url } });
afterAll(async () => {
  await Promise.all([one.remove(), two.remove()]);
  postgres.remove();
});
const api = await one.api();
await connect(api, { mappings: [{ group: "staff", roles: ["User"] }] });
const person = (nameId, groups = ["staff"]) =>
  signIn(one, { nameId, attributes: { groups, email: [`${nameId}@example.org`] } });

test("openid-client signs in, is refused without the role, refreshes and logs out", async () => {
  const { issuer, clientId, clientSecret } = await addClient(api, one.address, { postLogoutRedirectUris: [CALLBACK] });
  const execute = [openid.allowInsecureRequests, openid.enableNonRepudiationChecks];
  const config = await openid.discovery(new URL(issuer), clientId, undefined, openid.ClientSecretBasic(clientSecret), {
    execute,
  });
  const start = openid.buildAuthorizationUrl(config, {
    redirect_uri: CALLBACK,
    scope: "openid",
    nonce: "n",
    max_age: "600",
  }).href;
  expect((await (await person("outsider", [])).open(start)).status).toBe(403);

  const browser = await person("ana");
  const back = new URL((await browser.open(start)).headers.location);
  const tokens = await openid.authorizationCodeGrant(config, back, { expectedNonce: "n", maxAge: 600 });
  const { access_token } = await openid.refreshTokenGrant(config, tokens.refresh_token);
  expect((await openid.fetchUserInfo(config, access_token, tokens.claims().sub)).roles).toEqual(["User"]);
  const end = openid.buildEndSessionUrl(config, { id_token_hint: tokens.id_token, post_logout_redirect_uri: CALLBACK });
  expect([(await browser.open(end.href)).headers.location, await me(browser)]).toEqual([CALLBACK, null]);
  await expect(openid.refreshTokenGrant(config, tokens.refresh_token)).rejects.toMatchObject({
    error: "invalid_grant",
  });
});

test("next-auth's generic provider signs in with the console's settings, and enforces a role of its own", async () => {
  const base = "http://localhost:9/api/auth";
  const client = await addClient(api, one.address, { redirectUris: [`${base}/callback/gatehouse`] });
  const { handlers } = NextAuth({
    secret: crypto.randomUUID(),
    trustHost: true,
    logger: { error() {} },
    providers: [{ ...nextAuthProvider(client), clientSecret: client.clientSecret }],
    callbacks: { signIn: ({ profile }) => profile.roles.includes("Workflow Executor") },
  });
  async function sessionOf(browser) {
    const jar = new Map();
    const call = async (url, options = {}) => {
      const headers = { cookie: [...jar.values()].join("; "), "content-type": "application/x-www-form-urlencoded" };
      const response = await handlers[options.method ?? "GET"](new NextRequest(url, { ...options, headers }));
      for (const cookie of response.headers.getSetCookie()) jar.set(cookie.split("=")[0], cookie.split(";")[0]);
      return response;
    };
    const body = new URLSearchParams(await (await call(`${base}/csrf`)).json());
    const atGatehouse = (await call(`${base}/signin/gatehouse`, { method: "POST", body })).headers.get("location");
    await call((await browser.open(atGatehouse)).headers.location);
    return (await call(`${base}/session`)).json();
  }
  const browser = await person("bo");
  expect(await sessionOf(browser)).toBeNull();
  await api.must("PUT", `/users/${(await me(browser)).id}/roles/Workflow Executor`);
  expect((await sessionOf(browser)).user.email).toBe("bo@example.org");
});

test("one code sent to two instances at once is redeemed once, 30 times over", async () => {
  const [client, browser] = [await addClient(api, one.address), await person("racer")];
  await expect.poll(async () => (await client.post("/revoke", { token: "x" }, { at: two.address })).status).toBe(200);
  for (let round = 0; round < 30; round++) {
    const { code } = await client.authorize(browser);
    const answers = await Promise.all([one, two].map(({ address }) => client.redeem(code, {}, { at: address })));
    expect(answers.map(({ status }) => status).sort()).toEqual([200, 400]);
  }
});

test("one refresh token of a public client sent to two instances at once works at both, 30 times over", async () => {
  const client = await addClient(api, one.address, { public: true });
  await expect.poll(async () => (await client.post("/revoke", { token: "x" }, { at: two.address })).status).toBe(200);
  let tokens = await client.tokens(await person("tabs"));
  for (let round = 0; round < 30; round++) {
    const answers = await Promise.all([one, two].map(({ address }) => client.refresh(tokens, { at: address })));
    expect(answers.map(({ status }) => status)).toEqual([200, 200]);
    tokens = answers[round % 2].body;
  }
});

test("a logout token outlives both instances being killed, and is sent once", async () => {
  const receiver = await startReceiver();
  onTestFinished(receiver.stop);
  const [client, browser] = [
    await addClient(api, one.address, { backchannelLogoutUri: receiver.uri }),
    await person("killed"),
  ];
  const tokens = await client.tokens(browser);
  receiver.status = 503;
  await api.must("PATCH", `/users/${(await me(browser)).id}`, { disabled: true });
  await Promise.all([one.stop("SIGKILL"), two.stop("SIGKILL")]);
  receiver.status = 200;
  await Promise.all([one.start(), two.start()]);
  await expect.poll(() => receiver.told(tokens), { timeout: 30_000 }).toBe(1);
  expect([(await client.refresh(tokens, { at: two.address })).status, receiver.told(tokens)]).toEqual([400, 1]);
});

test("the library is loaded only once an application needs it, and the log stays JSON", async () => {
  const hook = join(one.folder, "hook.mjs");
  const resolve = `import { writeSync } from "node:fs";
    export const resolve = (name, context, next) => (name === "oidc-provider" && writeSync(1, '{"loaded":true}\\n'), next(name, context));`;
  writeFileSync(
    hook,
    `import { register } from "node:module"; register(${JSON.stringify(`data:text/javascript,${encodeURIComponent(resolve)}`)});`,
  );
  const lone = await launch({ env: { NODE_OPTIONS: `--import ${hook}`, NO_COLOR: undefined } });
  onTestFinished(() => lone.remove());
  const own = await lone.api();
  const discovery = async () =>
    (await fetch(`${lone.address}/controller/oidc/default/.well-known/openid-configuration`)).status;
  await own.must("POST", "/applications", { name: "Proxied", url: "https://example.org" });
  expect([await discovery(), lone.output.includes("loaded")]).toEqual([404, false]);
  await addClient(own, lone.address);
  expect(await discovery()).toBe(200);
  await lone.stop();
  expect(
    lone.output
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line)),
  ).toContainEqual({ loaded: true });
});
