// One IdP must never speak for another's people.
import { randomUUID } from "node:crypto";
import { describe, expect, test } from "vitest";
import { apiClient } from "@/demo/api-client";
import { signed } from "@/demo/response";
import { scimClient } from "@/demo/scim-client";
import { operator } from "@/lib/accounts/actor";
import { requireAccount } from "@/lib/accounts/find";
import { db } from "@/lib/database/client";
import { exportSettings, importSettings } from "@/lib/identity-providers/settings-file";
import { NS } from "@/lib/saml/definitions/uris";
import {
  answer,
  connect,
  ISSUER,
  KEYS,
  lastChecks,
  me,
  newKeys,
  roleNames,
  samlSettings,
  verify,
} from "@/test/support/idp";
import { addClient, decoded } from "@/test/support/oidc";
import { severalIdps } from "@/test/support/several-idps";
import { startSite } from "@/test/support/site";

const site = await startSite();
const { api, address, url } = site;
const { add, change, signInAt } = severalIdps(site);
const rules = (role) => ({
  idpEntityId: ISSUER,
  singleLogoutUrl: "https://idp.example.org/slo",
  defaultRoles: ["User"],
  mappings: [{ group: "Staff", roles: [role] }],
});
await connect(api, rules("Dashboard Viewer"));
const partners = await add(
  "partners",
  { domains: ["Partner.example"] },
  { ...rules("Workflow Executor"), loginUrl: "https://partner.example/sso" },
);
const client = await addClient(api, address);
const refusal = async () => Object.values(await lastChecks(api)).join(" ");

describe("settings", () => {
  test("a further IdP has its own URLs, and the first keeps its", async () => {
    const [first, second] = (await api.must("GET", "/identity-providers")).items;
    expect(first).toMatchObject({ slug: "default", acsUrl: `${url}/controller/saml-auth?accountName=default` });
    expect(second).toMatchObject({
      enabled: true,
      hidden: false,
      shareLocalRoles: false,
      domains: ["partner.example"],
    });
    for (const field of ["acsUrl", "entityId", "metadataUrl"]) expect(second[field]).not.toBe(first[field]);
    expect((await site.browser().open(second.metadataUrl)).text).toContain(`entityID="${second.entityId}"`);
  });

  test.each([
    [{ slug: "partners" }, "slug"],
    [{ slug: "Has Space" }, "slug"],
    [{ domains: ["*.example.org"] }, "domains.0"],
  ])("%j is refused, at its field", async (fields, path) => {
    const { body } = await api.call("POST", "/identity-providers", { slug: "new", name: "New", saml: null, ...fields });
    expect(body.errors.map((error) => error.path)).toEqual([path]);
  });

  test("the first cannot be deleted, an unknown one is not found, and 50 is the limit", async () => {
    expect((await api.call("DELETE", "/identity-providers/default")).status).toBe(409);
    expect((await api.call("GET", "/authentication/history?idp=nope")).status).toBe(404);
    const slugs = Array.from({ length: 48 }, (_, index) => `many-${index}`);
    for (const slug of slugs) await add(slug, { saml: null });
    await expect(add("one-more")).rejects.toThrow("at most 50");
    for (const slug of slugs) await api.must("DELETE", `/identity-providers/${slug}`);
  });

  test("each has its own mappings, history and health", async () => {
    const [staff, partner] = [
      await signInAt("default", "ann", { groups: ["Staff"] }),
      await signInAt("partners", "pat", { groups: ["Staff"] }),
    ];
    expect(roleNames(await me(staff))).not.toContain("Workflow Executor");
    expect(roleNames(await me(partner))).toContain("Workflow Executor");
    expect(roleNames(await me(partner))).not.toContain("Dashboard Viewer");
    expect((await verify(partner)).headers["remote-idp"]).toBe("partners");

    await add("broken", {}, { certificates: [(await newKeys()).certificate] });
    for (const name of ["a", "b", "c"]) await signInAt("broken", name);
    const health = async (idp) => (await api.must("GET", `/authentication/health?idp=${idp}`)).status;
    expect([await health("broken"), await health("default")]).toEqual(["failing", "ok"]);
    await change("broken", { saml: samlSettings() });
    const versions = async (idp) => (await api.must("GET", `/authentication/history?idp=${idp}`)).items.length;
    expect([await versions("broken"), await versions("partners")]).toEqual([2, 1]);
  });

  test("the settings file has them all, and a file without the list leaves the further ones alone", async () => {
    const actor = operator((await requireAccount("default")).id, "command line");
    const file = await exportSettings(actor);
    await api.must("DELETE", "/identity-providers/broken");
    await change("partners", { name: "Changed", hidden: true });
    await importSettings(actor, file);
    expect(await exportSettings(actor)).toEqual(file);
    await importSettings(actor, { provider: "saml", saml: file.saml });
    expect(await exportSettings(actor)).toEqual(file);

    const bad = [
      { slug: "partners", name: "Half" },
      { slug: "bad", saml: samlSettings({ defaultRoles: ["No such role"] }) },
    ];
    await expect(importSettings(actor, { ...file, identityProviders: bad })).rejects.toThrow("No such role");
    expect(await exportSettings(actor)).toEqual(file);
  });
});

describe("routing", () => {
  const target = async (query) =>
    new URL((await site.browser().open(`/controller/saml-login?${query}`)).headers.location).host;

  test("login_hint chooses by domain, whether or not the user exists", async () => {
    expect(await target("login_hint=nobody@PARTNER.example")).toBe("partner.example");
    expect(await target("login_hint=nobody@evilpartner.example")).toBe("idp.example.org");
    const sentTo = async (more) => (await site.browser().open(client.authUrl(more))).headers.location;
    expect(await sentTo({ login_hint: "x@partner.example" })).toMatch(/saml-login.*idp=partners/);
    expect(await sentTo()).toContain("/controller/login?");
  });

  test("reauthentication goes to the IdP of the session, whatever the hint", async () => {
    const sentTo = async (browser, login_hint) =>
      (await browser.open(client.authUrl({ prompt: "login", login_hint }))).headers.location;
    expect(await sentTo(await signInAt("partners", "pat"))).toMatch(/saml-login.*idp=partners/);
    expect(await sentTo(await signInAt("default", "ann"), "x@partner.example")).toMatch(/saml-login(?!.*idp=)/);
  });
});

test.each(["remote-idp", "Remote_Idp"])(
  "a visitor's own %s is refused, since older proxy configurations would pass it on",
  async (name) => {
    const ann = await signInAt("default", "ann");
    const { status } = await ann.open("/controller/auth/verify?accountName=default", {
      headers: { [name]: "partners" },
    });
    expect(status).toBe(403);
  },
);

test("a response is accepted only at the IdP that the request went to, though both have one certificate", async () => {
  // Different epochs would refuse it too, so they are made equal.
  await db().identityProvider.updateMany({ data: { epoch: 5 } });
  await change("partners", { hidden: false });
  const browser = site.browser();
  const asked = await browser.begin();
  const crossed = { ...asked, acsUrl: partners.acsUrl, audience: partners.entityId };
  await browser.finish(crossed, answer(crossed, { nameId: "mallory" }));
  expect(await me(browser)).toBeNull();
  expect(Object.keys(await lastChecks(api))).toEqual(["request"]);

  // A response that is meant for the first IdP's service provider.
  const own = await browser.begin("idp=partners");
  await browser.finish(own, answer({ ...own, audience: asked.audience }, { nameId: "mallory" }));
  expect(await me(browser)).toBeNull();
});

test.each([
  ["username", "ANN", "someone@partner.example"],
  ["email address", "someone", "Ann@example.org"],
])("the %s of another IdP's user is refused, and links nobody", async (_, name, email) => {
  const ann = await me(await signInAt("default", "ann"));
  expect(await me(await signInAt("partners", name, { email }))).toBeNull();
  expect(await refusal()).toMatch(/a user of the identity provider/);
  expect(await api.must("GET", `/users/${ann.id}`)).toMatchObject({
    identityProvider: "default",
    email: "ann@example.org",
  });
});

test("a logout message ends only its own IdP's sessions", async () => {
  const ann = await signInAt("default", "ann");
  const logOut = (query) => {
    const destination = `${url}/controller/saml-logout?${query}`;
    const head = `xmlns:samlp="${NS.samlp}" xmlns:saml="${NS.saml}" ID="_${randomUUID()}" Version="2.0" IssueInstant="${new Date().toISOString()}"`;
    const xml = `<samlp:LogoutRequest ${head} Destination="${destination.replace("&", "&amp;")}"><saml:Issuer>${ISSUER}</saml:Issuer><saml:NameID>ann</saml:NameID></samlp:LogoutRequest>`;
    return site
      .browser()
      .open(destination, { method: "POST", body: `SAMLRequest=${encodeURIComponent(btoa(signed(xml, KEYS)))}` });
  };
  expect((await logOut("accountName=default&idp=partners")).status).toBeLessThan(400);
  expect(await me(ann)).not.toBeNull();
  await logOut("accountName=default");
  expect(await me(ann)).toBeNull();
});

test("a SCIM token and its groups reach only their own IdP's users", async () => {
  const [first, second] = [await scimClient(api, address), await scimClient(api, address, "IdP", "partners")];
  const sam = await first.must("POST", "/Users", { userName: "sam" });
  const group = await first.must("POST", "/Groups", { displayName: "Staff" });
  expect((await second.must("GET", "/Users")).Resources.map(({ userName }) => userName)).not.toContain("sam");
  for (const path of [`/Users/${sam.id}`, `/Groups/${group.id}`])
    for (const method of ["GET", "DELETE"])
      expect((await second.call(method, path)).status, `${method} ${path}`).toBe(404);
  expect((await second.call("POST", "/Users", { userName: "sam" })).status).toBe(409);
  expect((await second.call("POST", "/Users", { userName: "ann", active: false })).status).toBe(409);

  const own = await second.must("POST", "/Groups", { displayName: "Staff" });
  await second.call("PATCH", `/Groups/${own.id}`, {
    Operations: [{ op: "add", path: "members", value: [{ value: sam.id }] }],
  });
  expect((await second.must("GET", `/Groups/${own.id}`)).members ?? []).toEqual([]);
  expect(roleNames(await me(await signInAt("default", "sam")))).toEqual(["User"]);
  expect(await me(await signInAt("default", "ann"))).not.toBeNull();
});

test("a further IdP's user gets a same-named local user's roles only with shareLocalRoles", async () => {
  await site.addUser("root", { roles: ["Account Administrator"], shareRoles: true });
  const browser = await signInAt("partners", "root");
  expect(roleNames(await me(browser))).toEqual(["User"]);
  await change("partners", { shareLocalRoles: true });
  expect(roleNames(await me(browser))).toContain("Account Administrator");
  await change("partners", { shareLocalRoles: false });
  expect((await site.cookieApi(browser).call("GET", "/users")).status).toBe(403);
});

test("only addresses in an IdP's domains are verified for applications", async () => {
  const seen = async (name, email) => {
    const browser = await signInAt("partners", name, { email });
    const claims = decoded((await client.tokens(browser, { scope: "openid email profile" })).id_token);
    return [claims.idp, claims.email_verified, (await verify(browser)).headers["remote-email"]];
  };
  expect(await seen("inside", "inside@partner.example")).toEqual(["partners", true, "inside@partner.example"]);
  expect(await seen("outside", "ceo@example.org")).toEqual(["partners", false, ""]);
});

test.each(["Disable", "Delete"])("%s ends an IdP's sessions and tokens for good, and no other's", async (action) => {
  const slug = action.toLowerCase();
  await add(slug, {}, { defaultRoles: ["User", "Account Administrator"] });
  const [ann, theirs] = [await signInAt("default", "ann"), await signInAt(slug, `${slug}-user`)];
  const tokens = await client.tokens(theirs);
  const { token } = await site.cookieApi(theirs).must("POST", "/tokens", { name: "Theirs", username: "admin" });
  const late = site.browser();
  const asked = await late.begin(`idp=${slug}`);
  expect(await api.must("GET", `/identity-providers/${slug}/access`)).toEqual({
    lockedOut: { count: 1, usernames: [expect.stringMatching(/-user$/)] },
    locksOutCaller: false,
    movingTo: null,
    isLast: false,
    users: 1,
    sessions: 1,
    apiTokens: 1,
    applicationTokens: 0,
    scimTokens: 0,
  });

  const statuses = async () => [
    (await verify(theirs)).status,
    (await client.refresh(tokens)).status,
    (await apiClient(address, { authorization: `Bearer ${token}` }).call("GET", "/users")).status,
  ];
  await (action === "Disable" ? change(slug, { enabled: false }) : api.must("DELETE", `/identity-providers/${slug}`));
  expect(await statuses()).toEqual([401, 400, 401]);
  await (action === "Disable" ? change(slug, { enabled: true }) : add(slug));
  expect(await statuses()).toEqual([401, 400, 401]);
  await late.finish(asked, answer(asked, { nameId: "late" }));
  expect(await me(late)).toBeNull();
  expect(await me(ann)).not.toBeNull();
});

test("an address outside an IdP's domains does not shut out the person whose it is", async () => {
  await signInAt("partners", "guest", { email: "alice@example.org" });
  expect(await me(await signInAt("default", "alice"))).not.toBeNull();
});

test("neither a form that was open nor a restored version undoes Disable", async () => {
  await add("off");
  await change("off", { enabled: false });
  const stale = apiClient(address, {
    ...api.credentials,
    "if-match": (await api.call("GET", "/authentication?idp=off")).headers.get("etag"),
  });
  expect((await stale.call("PUT", "/authentication?idp=off", { provider: "saml", saml: samlSettings() })).status).toBe(
    409,
  );
  await api.must("POST", "/authentication/history/1/restore?idp=off");
  expect((await api.must("GET", "/identity-providers/off")).enabled).toBe(false);
});

test("the provider Local turns every IdP off", async () => {
  const pat = await signInAt("partners", "pat");
  await api.must("PUT", "/authentication", { provider: "local" });
  expect((await site.browser().open("/controller/saml-login?idp=partners")).headers.location).toContain(
    "/controller/login",
  );
  await api.must("PUT", "/authentication", { provider: "saml", saml: samlSettings() });
  expect(await me(pat)).toBeNull();
});
