import { verify, X509Certificate } from "node:crypto";
import { beforeEach, expect, test } from "vitest";
import { readRequest } from "@/demo/request";
import { connect, me, signIn } from "@/test/support/idp";
import { addClient, postedForm } from "@/test/support/oidc";
import { startSite } from "@/test/support/site";

const site = await startSite();
const { api } = site;
const LOGIN_URL = "https://idp.example.org/sso?tenant=a%20b";
const SETTINGS = { loginUrl: LOGIN_URL, loginHintParameter: "LoginHint" };
const HINT = "zoë+x@example.org&RelayState=forged#'";

const start = (encodedHint) => site.browser().open(`/controller/saml-login?login_hint=${encodedHint}`);
const sentTo = async (encodedHint) => new URL((await start(encodedHint)).headers.location);
const WITHOUT_HINT = ["tenant", "SAMLRequest", "RelayState"];

beforeEach(() => connect(api, SETTINGS));

test("by default no hint is passed on", async () => {
  await connect(api, { loginUrl: LOGIN_URL });
  expect((await api.must("GET", "/authentication")).saml.loginHintParameter).toBeNull();
  expect([...(await sentTo("ana")).searchParams.keys()]).toEqual(WITHOUT_HINT);
});

test("a redirect has the hint as one parameter, and its signature still verifies", async () => {
  await connect(api, { ...SETTINGS, signRequests: true });
  const { search, searchParams, hash } = await sentTo(encodeURIComponent(` ${HINT} `));
  expect([...searchParams.keys()]).toEqual([...WITHOUT_HINT, "SigAlg", "Signature", "LoginHint"]);
  expect([searchParams.get("LoginHint"), hash]).toEqual([HINT, ""]);
  expect(readRequest(searchParams).xml).toContain(`Destination="${LOGIN_URL}"`);

  const metadata = (await site.browser().open("/controller/saml-metadata")).text;
  const [, certificate] = /use="signing".*?X509Certificate>([^<]+)/s.exec(metadata);
  const { publicKey } = new X509Certificate(Buffer.from(certificate, "base64"));
  const [signed] = /SAMLRequest=.*(?=&Signature=)/.exec(search);
  expect(verify("sha256", Buffer.from(signed), publicKey, Buffer.from(searchParams.get("Signature"), "base64"))).toBe(
    true,
  );
});

test.each([
  [LOGIN_URL, `${LOGIN_URL}&LoginHint=ana%40example.org`],
  ["https://idp.example.org/sso", "https://idp.example.org/sso?LoginHint=ana%40example.org"],
])("a form for %s posts to it with the hint", async (loginUrl, action) => {
  await connect(api, { ...SETTINGS, loginUrl, loginBinding: "post" });
  expect(postedForm(await start("ana@example.org"))).toEqual({
    action,
    fields: { SAMLRequest: expect.any(String), RelayState: expect.any(String) },
  });
});

test.each([
  ["empty", "%20"],
  ["two lines", "ana%0D%0Ab"],
  ["invalid UTF-8", "ana%FF"],
  ["too long", "a".repeat(255)],
])("a hint that is %s is dropped", async (_, hint) => {
  expect([...(await sentTo(hint)).searchParams.keys()]).toEqual(WITHOUT_HINT);
});

test.each([
  ...["SAMLRequest", "relaystate", "SigAlg", "Signature"].map((name) => [name, "SAML itself"]),
  ["Tenant", "The Login URL has"],
  ["a=b&c", "only letters"],
  ["a".repeat(65), "at most 64"],
])("the name %s is refused", async (loginHintParameter, message) => {
  const { provider, saml } = await api.must("GET", "/authentication");
  const { body } = await api.call("PUT", "/authentication", { provider, saml: { ...saml, loginHintParameter } });
  expect(body.errors).toEqual([{ path: "saml.loginHintParameter", message: expect.stringContaining(message) }]);
});

test("a change ends no session, and settings that are read and saved again keep it", async () => {
  const browser = await signIn(site);
  await connect(api, { ...SETTINGS, loginHintParameter: "username" });
  const { provider, saml } = await api.must("GET", "/authentication");
  await api.must("PUT", "/authentication", { provider, saml });
  expect((await sentTo("ana")).searchParams.get("username")).toBe("ana");
  expect(await me(browser)).not.toBeNull();
});

test("an application's hint goes on too, unless someone is signed in already", async () => {
  const client = await addClient(api, site.address);
  const hintAtIdp = async (browser, more) => {
    const { headers } = await browser.open(client.authUrl({ login_hint: HINT, ...more }));
    return new URL((await browser.open(headers.location)).headers.location).searchParams.get("LoginHint");
  };
  expect(await hintAtIdp(site.browser())).toBe(HINT);
  expect(await hintAtIdp(await signIn(site), { prompt: "login" })).toBeNull();
});
