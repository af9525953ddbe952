import { beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { apiClient } from "@/demo/api-client";
import { createAccount } from "@/lib/installation/create-account";
import { runtime } from "@/lib/platform/runtime";
import { answer, connect, lastChecks, me, signIn, verify } from "@/test/support/idp";
import { PASSWORD, startSite } from "@/test/support/site";

const site = await startSite({ GATEHOUSE_MULTI_TENANT: "true" });
await createAccount({ name: "acme", username: "boss", password: PASSWORD });
const acme = await site.apiOf("acme", "boss");
const claiming = (...accountName) => ({ attributes: { accountName } });
const withoutQuery = (asked) => ({ ...asked, acsUrl: asked.acsUrl.split("?")[0] });

beforeAll(() => Promise.all([site.api, acme].map((api) => connect(api, { allowIdpInitiated: true }))));

test.each([
  ["another account's name", claiming("default"), '"default" came'],
  ["both names", claiming("acme", "default"), '"acme", "default" came'],
  ["no value", claiming(), "none came"],
  ["no attribute", {}, 'Expected the attribute "accountName"'],
])("account alone refuses %s", async (_, response, came) => {
  expect(await me(await signIn(site, { query: "accountName=acme", ...response }))).toBeNull();
  const failed = await lastChecks(acme);
  expect(failed).toEqual({ account: expect.stringContaining(came) });
  expect(failed.account).toContain('send accountName with the one value "acme"');
});

test("two accounts that trust one certificate cannot sign in to each other", async () => {
  const browser = site.browser();
  const asked = withoutQuery(await browser.begin("accountName=default"));
  const toAcme = { ...asked, acsUrl: `${asked.acsUrl}?accountName=acme` };
  await browser.finish(toAcme, answer({ ...asked, id: null }, claiming("default")));
  expect(Object.keys(await lastChecks(acme))).toEqual(["account"]);
  await browser.finish(toAcme, answer(asked, claiming("acme")));
  expect(Object.keys(await lastChecks(acme))).toEqual(["request"]);
  expect(await me(browser)).toBeNull();
});

test.each([
  ["RelayState", (asked) => asked],
  ["InResponseTo", (asked) => ({ ...asked, relayState: "" })],
  ["the accountName attribute", (asked) => ({ ...asked, relayState: "", id: null })],
])("the ACS without its query finds the account by %s", async (_, strip) => {
  const browser = site.browser();
  const asked = strip(withoutQuery(await browser.begin("accountName=acme")));
  await browser.finish(asked, answer(asked, claiming("acme")));
  expect((await me(browser)).account).toBe("acme");
});

test("a response that cannot be read is refused for that, whether or not the URL names its account", async () => {
  const post = (query) => site.browser().post({ acsUrl: `/controller/saml-auth${query}`, relayState: "" }, "<cut");
  const cause = expect.stringContaining("The response is not well-formed XML");
  const decode = vi.spyOn(TextDecoder.prototype, "decode");
  onTestFinished(() => vi.restoreAllMocks());
  expect((await post("?accountName=acme")).status).toBe(403);
  expect(decode.mock.results.filter(({ value }) => value === "<cut")).toHaveLength(1);
  expect(await lastChecks(acme)).toEqual({ format: cause });

  const warn = vi.spyOn(runtime().log, "warn");
  expect((await post("")).status).toBe(403);
  expect(warn).toHaveBeenCalledWith(expect.objectContaining({ check: "format", cause }), "sign-in refused");
});

test("a session, a password and a list belong to one account", async () => {
  const browser = await signIn(site, { query: "accountName=acme", ...claiming("acme") });
  expect([
    (await browser.open("/controller/auth/verify?accountName=acme")).status,
    (await verify(browser)).status,
  ]).toEqual([200, 401]);
  expect((await browser.open("/controller/auth/verify")).status).toBe(403);
  expect((await site.logIn("boss", { account: "default" })).last.kind).toBe("refused");
  await acme.must("POST", "/applications", { name: "acme app", url: "https://acme.example.org" });
  await acme.must("POST", "/roles", { name: "acme role" });
  await signIn(site, { query: "accountName=acme", nameId: "acme person", ...claiming("acme") });
  for (const list of ["users", "roles", "role-usage", "applications", "tokens", "audit", "sign-ins"]) {
    expect(JSON.stringify(await site.api.must("GET", `/${list}`)), list).not.toMatch(
      /acme|"username":"boss","createdAt/,
    );
  }
  const { last } = await signIn(site, {
    query: "accountName=default&next=https://acme.example.org/",
    ...claiming("default"),
  });
  expect(last.headers.location).toBe(`${site.url}/controller`);
});

test("another account's session gets no code for an application, and is sent to sign in", async () => {
  await site.api.must("POST", "/applications", { name: "Ours", url: "https://ours.example.org" });
  const browser = await signIn(site, { query: "accountName=acme", ...claiming("acme") });
  const { headers } = await browser.open("/controller/auth/enter?accountName=default&app=ours");
  expect(headers.location).toContain("/controller/saml-login?accountName=default");
});

test("an unknown account is refused, and a name cannot be taken twice", async () => {
  expect(
    (await site.browser().post({ acsUrl: "/controller/saml-auth?accountName=nobody", relayState: "" }, "<x/>")).status,
  ).toBe(403);
  expect((await site.browser().open("/controller/saml-login?accountName=no%00body")).status).toBe(404);
  await expect(createAccount({ name: "ACME", username: "x", password: PASSWORD })).rejects.toThrow(
    "already an account",
  );
});

describe("a request that names its account", () => {
  const meaning = (account, { credentials }) =>
    apiClient(site.address, { ...credentials, "gatehouse-account": account });
  const newAdmin = { username: "intruder", password: PASSWORD, roles: ["Account Administrator"] };

  test("is refused when the session or token is another account's, and writes nothing", async () => {
    const bySession = site.cookieApi(await site.logIn("boss", { account: "acme" }));
    for (const caller of [bySession, acme]) {
      const { status, body } = await meaning("default", caller).call("POST", "/users", newAdmin);
      expect({ status, ...body }).toMatchObject({ status: 409, code: "wrong_account", account: "acme" });
      expect((await meaning("default", caller).call("GET", "/me")).status).toBe(409);
      expect((await caller.call("GET", "/users?format=csv&expectedAccount=default")).status).toBe(409);
    }
    for (const api of [site.api, acme]) expect((await api.must("GET", "/users?q=intruder")).items).toEqual([]);
  });

  test("gets that answer, and not 403, if the other account's user has no rights", async () => {
    await acme.must("POST", "/users", { username: "clerk", password: PASSWORD });
    const clerk = site.cookieApi(await site.logIn("clerk", { account: "acme" }));
    expect((await meaning("default", clerk).call("GET", "/users")).body.code).toBe("wrong_account");
  });

  test("is served in its own account, in any letter case", async () => {
    expect((await meaning("ACME", acme).must("GET", "/me")).account).toBe("acme");
  });
});
