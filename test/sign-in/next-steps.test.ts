// Each refusal leads on, and has a reference that finds its entry in the sign-in log.
import { inflateRawSync } from "node:zlib";
import { expect, test } from "vitest";
import { readRequest } from "@/demo/request";
import { answer, connect, errorResponse, signIn, verify } from "@/test/support/idp";
import { addClient, CALLBACK } from "@/test/support/oidc";
import { severalIdps } from "@/test/support/several-idps";
import { startSite } from "@/test/support/site";

const site = await startSite();
const { api } = site;
await connect(api, { defaultRoles: [], mappings: [{ group: "staff", roles: ["User"] }] });
await api.must("POST", "/applications", { name: "Wiki", url: "https://wiki.example.org", roles: ["User"] });

const linksIn = ({ text }) =>
  Object.fromEntries(
    [...text.matchAll(/<a href="([^"]+)"[^>]*>([^<]+)/g)].map(([, href, label]) => [
      label,
      href.replaceAll("&amp;", "&"),
    ]),
  );
const referenceIn = ({ text }) => /<code>([^<]+)/.exec(text)[1];
const entriesFor = async (page) => (await api.must("GET", `/sign-ins?q=${referenceIn(page)}`)).items;

/** Follows "Sign in again" to an IdP that now sends the group. Returns where the browser goes afterwards. */
async function signInAgain(browser, page, nameId) {
  const { headers } = await browser.open(linksIn(page)["Sign in again"]);
  const query = new URL(headers.location).searchParams;
  const asked = readRequest(query);
  expect(inflateRawSync(Buffer.from(query.get("SAMLRequest"), "base64")).toString()).toContain('ForceAuthn="true"');
  const done = await browser.finish(asked, answer(asked, { nameId, attributes: { groups: ["staff"] } }));
  return done.headers.location;
}

test("someone without the role signs in again, and returns to the same address", async () => {
  const browser = await signIn(site, { nameId: "ana", attributes: { groups: [] } });
  const headers = {
    "x-forwarded-proto": "https",
    "x-forwarded-host": "wiki.example.org",
    "x-forwarded-uri": "/page?x=1",
  };
  const check = () => browser.open("/controller/auth/verify?accountName=default&app=wiki", { headers });
  const page = await check();
  expect(await entriesFor(page)).toMatchObject([{ provider: "forward-auth", username: "ana" }]);
  expect(referenceIn(await check())).toBe(referenceIn(page));
  expect(new URL(linksIn(page)["Use another account"]).searchParams.get("next")).toBe(
    "https://wiki.example.org/page?x=1",
  );
  expect(await signInAgain(browser, page, "ana")).toBe("https://wiki.example.org/page?x=1");
  expect((await check()).status).toBe(200);
});

test("the same by OpenID Connect", async () => {
  const client = await addClient(api, site.address);
  const browser = await signIn(site, { nameId: "ben", attributes: { groups: [] } });
  const page = await browser.open(client.authUrl());
  expect(await entriesFor(page)).toMatchObject([{ provider: "oidc", username: "ben" }]);
  const { headers } = await browser.open(await signInAgain(browser, page, "ben"));
  expect(headers.location).toContain(`${CALLBACK}?code=`);
});

test("a local user is not told to refresh their groups", async () => {
  await site.addUser("carl");
  const page = await verify(await site.logIn("carl"), "&app=wiki");
  expect(Object.keys(linksIn(page)).slice(0, 2)).toEqual(["Use another account", "Open Gatehouse"]);
  expect(page.text).not.toContain("group");
});

test("a wrong proxy configuration has a reference, and a flood of them makes ten entries", async () => {
  const pages = [];
  for (let index = 0; index < 30; index++) pages.push(await verify(site.browser(), `&app=nothing-${index}`));
  expect(await entriesFor(pages[0])).toMatchObject([{ provider: "forward-auth", username: null, verified: false }]);
  expect(new Set(pages.map(referenceIn)).size).toBe(10);
});

test("/logout says whether anyone is signed in", async () => {
  const browser = await signIn(site, { nameId: "dora" });
  expect((await browser.open("/controller/logout")).text).toContain("You are signed in as dora.");
  const stale = site.browser();
  for (const [name, cookie] of browser.jar) stale.jar.set(name, cookie);
  await browser.open("/controller/logout", { method: "POST", headers: { origin: site.url } });
  for (const each of [browser, stale]) {
    const { text } = await each.open("/controller/logout");
    expect(text).toContain("Nobody is signed in");
    expect(text).not.toContain("Stay signed in");
  }
});

test("/logout sees a live session beside the cookie of an ended one", async () => {
  const ended = await signIn(site, { nameId: "eve" });
  const leftover = ended.jar.get("gatehouse.application");
  await ended.open("/controller/logout", { method: "POST", headers: { origin: site.url } });
  const browser = await signIn(site, { nameId: "eve" });
  browser.jar.set(leftover.name, leftover);
  expect((await browser.open("/controller/logout")).text).toContain("You are signed in as eve.");
});

test("an application can log out a session that may only set up a second factor", async () => {
  const client = await addClient(api, site.address);
  await site.addUser("finn", { roles: ["User"] });
  const browser = await site.logIn("finn");
  const [{ id_token }, own] = [await client.tokens(browser), site.cookieApi(browser)];
  await api.must("PUT", "/local-login-policy", { requireSecondFactor: true });
  await browser.open(`${client.base}/logout?id_token_hint=${id_token}`);
  await api.must("PUT", "/local-login-policy", {});
  expect((await own.call("GET", "/me")).status).toBe(401);
});

test("with several IdPs, a refusal offers the others, in the same way whatever its cause", async () => {
  await severalIdps(site).add("second");
  const refusalBy = async (respond) => {
    const browser = site.browser();
    const asked = await browser.begin();
    return linksIn(await browser.finish(asked, respond(asked)));
  };
  const links = await refusalBy(errorResponse("Responder"));
  expect(Object.keys(links)).toEqual(["Choose another way to sign in", "Use another account", "Use Local Login"]);
  expect(await refusalBy(() => "<nothing/>")).toEqual(links);
});
