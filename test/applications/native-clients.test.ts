import { expect, test } from "vitest";
import { db } from "@/lib/database/client";
import { connect, signIn } from "@/test/support/idp";
import { addClient, CALLBACK } from "@/test/support/oidc";
import { startSite } from "@/test/support/site";

const site = await startSite();
const { api, address } = site;
await connect(api, { defaultRoles: ["User"] });

const [SCHEME, LOOPBACK] = ["com.example.app:/callback", "http://127.0.0.1:49152/cb"];
const addNative = (more) =>
  addClient(api, address, { public: true, redirectUris: [SCHEME, "http://127.0.0.1/cb", CALLBACK], ...more });
const app = await addNative();
const silently = (client, browser, redirect_uri = SCHEME) =>
  client.authorize(browser, { redirect_uri, prompt: "none" });

test.each([SCHEME, LOOPBACK])("%s gets a code only after the person has confirmed, once", async (redirect_uri) => {
  const browser = await signIn(site);
  const tokensBefore = await db().oidcToken.count();
  expect(await silently(app, browser, redirect_uri)).toMatchObject({ error: "consent_required", state: "s" });
  const asked = await browser.open(app.authUrl({ redirect_uri }));
  expect(asked).toMatchObject({ status: 200, text: expect.stringContaining(`Sign in to ${app.name}?`) });
  expect(await db().oidcToken.count()).toBe(tokensBefore);

  await app.confirm(browser, { redirect_uri });
  const { code } = await silently(app, browser, redirect_uri);
  expect((await app.redeem(code, { redirect_uri })).status).toBe(200);
  expect((await api.must("GET", "/sign-ins?outcome=refused")).items).toEqual([]);
});

test("a confirmation holds for one application in one session, and a program cannot make one up", async () => {
  const [browser, other] = [await signIn(site), await addNative()];
  await browser.open(app.authUrl({ redirect_uri: SCHEME, gatehouse_confirmed: "x".repeat(22) }));
  await browser.open((await app.confirmationLinks(await signIn(site), { redirect_uri: SCHEME })).proceed);
  expect((await silently(app, browser)).error).toBe("consent_required");

  await app.confirm(browser, { redirect_uri: SCHEME });
  expect((await silently(other, browser)).error).toBe("consent_required");
  await signIn(site, { browser });
  expect((await silently(app, browser)).error).toBe("consent_required");
});

test.each(["localhost.", "app.localhost", "127.0.0.2", "0.0.0.0", "[::1]", "[::ffff:7f00:1]"])(
  "the host %s is the person's device too",
  async (host) => {
    const uri = `http://${host}:8000/cb`;
    expect((await silently(await addNative({ redirectUris: [uri] }), await signIn(site), uri)).error).toBe(
      "consent_required",
    );
  },
);

test("Cancel tells the application that access was denied", async () => {
  const { cancel } = await app.confirmationLinks(await signIn(site), { redirect_uri: SCHEME });
  expect(cancel).toBe(`${SCHEME}?${new URLSearchParams({ error: "access_denied", state: "s", iss: app.issuer })}`);
});

test("nobody is asked for a web address, or for a client that has a secret", async () => {
  const browser = await signIn(site);
  expect(await silently(app, browser, CALLBACK)).toHaveProperty("code");
  const withSecret = await addNative({ public: false, redirectUris: [LOOPBACK] });
  expect(await silently(withSecret, browser, LOOPBACK)).toHaveProperty("code");
});
