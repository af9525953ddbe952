import * as openid from "openid-client";
import { expect, test } from "vitest";
import { connect, lastChecks, signIn } from "@/test/support/idp";
import { addClient, CALLBACK, postedForm } from "@/test/support/oidc";
import { startSite } from "@/test/support/site";

const site = await startSite();
const { api, address } = site;
await connect(api, { mappings: [{ group: "staff", roles: ["User"] }] });
const member = () => signIn(site, { attributes: { groups: ["staff"] } });

const [WITH_QUERY, LOOPBACK, SCHEME] = [`${CALLBACK}?a=1&b=2`, "http://127.0.0.1:49152/cb", "com.example.app:/cb"];
const FORM_POST = { response_mode: "form_post" };
const app = await addClient(api, address, { redirectUris: [CALLBACK, WITH_QUERY] });
const native = await addClient(api, address, { public: true, redirectUris: ["http://127.0.0.1/cb", SCHEME] });
const ask = (browser, more, client = app) => browser.open(client.authUrl({ ...FORM_POST, ...more }));

test("openid-client completes a sign-in, with a state that looks like HTML", async () => {
  const config = await openid.discovery(new URL(app.issuer), app.clientId, app.clientSecret, undefined, {
    execute: [openid.allowInsecureRequests],
    [openid.customFetch]: (url, options) => fetch(address + new URL(url).pathname, options),
  });
  const state = `"><script>alert('&')</script>`;
  const start = openid.buildAuthorizationUrl(config, { ...FORM_POST, redirect_uri: CALLBACK, scope: "openid", state });
  const page = await (await member()).open(start.href);
  expect(page.text).not.toContain("<script>alert");
  const { action, fields } = postedForm(page);
  const posted = new Request(action, { method: "POST", body: new URLSearchParams(fields) });
  const tokens = await openid.authorizationCodeGrant(config, posted, { expectedState: state });
  expect(tokens.claims().roles).toEqual(["User"]);
});

test("the page is not cached, may post its form, and keeps the redirect URI's own query", async () => {
  const page = await ask(await member(), { redirect_uri: WITH_QUERY });
  expect(page).toMatchObject({ status: 200, headers: { "cache-control": "no-store" } });
  expect(postedForm(page)).toEqual({
    action: WITH_QUERY,
    fields: { code: expect.any(String), state: "s", iss: app.issuer },
  });
  const policy = page.headers["content-security-policy"];
  expect(policy).toContain(`script-src 'nonce-${/<script nonce="(\w+)"/.exec(page.text)[1]}'`);
  expect(policy).not.toContain("form-action");
});

test("only the application may frame it, and only for prompt=none", async () => {
  const browser = await member();
  const ancestors = async (more) =>
    /frame-ancestors ([^;]+)/.exec((await ask(browser, more)).headers["content-security-policy"])[1];
  expect([await ancestors(), await ancestors({ prompt: "none" })]).toEqual(["'none'", "https://app.example.org"]);
});

test("the response mode outlasts the sign-in", async () => {
  const next = new URL((await ask(site.browser())).headers.location).searchParams.get("next");
  expect(postedForm(await (await member()).open(next)).fields).toHaveProperty("code");
});

test.each([
  ["login_required", { prompt: "none" }],
  ["unsupported_response_type", { response_type: "token" }],
  ["invalid_request", { code_challenge_method: "plain" }],
])("the error %s is posted too", async (error, more) => {
  expect(postedForm(await ask(site.browser(), more))).toMatchObject({
    action: CALLBACK,
    fields: { error, state: "s", iss: app.issuer },
  });
});

test.each([
  ["redirect-uri", "They must match", { redirect_uri: "https://other.example.org/" }],
  ["redirect-uri", "They must match", { redirect_uri: "https://another.example.org/", gatehouse_cancelled: "1" }],
  ["client", "no such application", { client_id: "nobody" }],
  ["parameters", '"gatehouse_form_post"', { response_mode: "gatehouse_form_post" }],
  ["parameters", "cannot post", { redirect_uri: SCHEME }, native],
])("nothing is posted after the failed check %s: %s", async (check, cause, more, client = app) => {
  const page = await ask(await member(), more, client);
  expect([page.status, postedForm(page)]).toEqual([400, null]);
  expect((await lastChecks(api))[check]).toContain(cause);
});

test("someone without a role gets our page, and prompt=none gets the error", async () => {
  const browser = await signIn(site, { nameId: "outsider", attributes: { groups: [] } });
  const page = await ask(browser);
  expect([page.status, postedForm(page)]).toEqual([403, null]);
  expect(postedForm(await ask(browser, { prompt: "none" })).fields.error).toBe("access_denied");
});

test("a native application is confirmed first, and both Cancel and Continue post their answer", async () => {
  const [browser, request] = [await member(), { ...FORM_POST, redirect_uri: LOOPBACK }];
  const { proceed, cancel } = await native.confirmationLinks(browser, request);
  const denied = { action: LOOPBACK, fields: { error: "access_denied", state: "s", iss: native.issuer } };
  expect(postedForm(await browser.open(cancel))).toEqual(denied);
  expect(postedForm(await ask(browser, { ...request, prompt: "none" }, native)).fields.error).toBe("consent_required");

  const { fields } = postedForm(await browser.open((await browser.open(proceed)).headers.location));
  expect((await native.redeem(fields.code, { redirect_uri: LOOPBACK })).status).toBe(200);
  expect(postedForm(await browser.open(cancel))).toEqual(denied);
});
