import { beforeEach, describe, expect, test } from "vitest";
import { responseXml } from "@/demo/response";
import { scimClient } from "@/demo/scim-client";
import { HOUR, MINUTE } from "@/lib/platform/time";
import { attention, watchAlerts } from "@/test/support/alerts";
import { answer, connect, errorResponse, KEYS, newKeys, signIn, specFor } from "@/test/support/idp";
import { startSite, travel } from "@/test/support/site";

const site = await startSite({ GATEHOUSE_PRIVATE_HOSTS: "127.0.0.1" });
const { api } = site;
const newAlerts = await watchAlerts(api);
const OTHER_KEYS = await newKeys();
const health = () => api.must("GET", "/authentication/health");
async function thrice(changes) {
  for (const nameId of ["a", "b", "c"]) await signIn(site, { nameId, ...changes });
}
const ACCESS = { access: { attribute: "x", values: ["y"] } };

test("health goes from off to failing and back, with one alert at each end, and changes no setting", async () => {
  expect(await health()).toEqual({ status: "off", since: null, check: null, version: null });
  await connect(api);
  expect((await health()).status).toBe("unknown");
  await signIn(site);
  await connect(api, { certificates: [OTHER_KEYS.certificate] });
  const settings = await api.must("GET", "/authentication");
  for (const _ of [1, 2]) await signIn(site);
  expect(await health()).toEqual({ status: "ok", since: null, check: null, version: 1 });

  await thrice();
  expect(await health()).toEqual({ status: "failing", since: expect.any(String), check: "signature", version: 1 });
  expect(await attention(api)).toContain("SAML sign-in has been failing since");
  expect((await newAlerts())("custom_saml_failing")).toEqual([expect.stringContaining('"signature"')]);
  expect(await api.must("GET", "/authentication")).toEqual(settings);

  const simulation = await api.must("POST", "/authentication/history/1/replay");
  expect(simulation).toMatchObject({
    restoresWorkingVersion: true,
    refused: [],
    warnings: [expect.stringContaining("brings back the certificate")],
  });
  await api.must("POST", "/authentication/history/1/restore");
  await thrice();
  expect(await health()).toEqual({ status: "ok", since: null, check: null, version: 3 });
  const alerts = await newAlerts();
  expect([alerts("custom_saml_failing"), alerts("custom_saml_recovered")]).toEqual([
    [],
    [expect.stringContaining("works again")],
  ]);
});

describe("three refusals", () => {
  beforeEach(async () => {
    await connect(api);
    await signIn(site);
  });

  test.each([
    ["audience", {}, { audience: "urn:other" }],
    ["issuer", {}, { issuer: "urn:other" }],
    ["recipient", {}, { acsUrl: "https://other.example.org/acs" }],
    ["time", {}, { now: Date.now() - HOUR }],
    ["username", { attributes: { username: "uid" } }, {}],
    ["decryption", { requireEncryption: true }, {}],
  ])("by the check %s are a failure", async (check, settings, response) => {
    await connect(api, settings);
    await thrice(response);
    expect(await health()).toMatchObject({ status: "failing", check });
  });

  test.each([
    ["by the access attribute, of one person", ACCESS, { nameId: "jdoe" }],
    ["of unsolicited responses", {}, { keys: OTHER_KEYS, inResponseTo: null }],
    [
      "of unsolicited responses with a good signature",
      { allowIdpInitiated: true },
      { audience: "urn:other", inResponseTo: null },
    ],
    ["of answers to a made-up request", {}, { keys: OTHER_KEYS, inResponseTo: "_made-up" }],
    ["of malformed posts", {}, { make: () => "<not-saml" }],
    ["of edited responses", {}, { after: (xml) => xml.replace("</saml:NameID>", "x</saml:NameID>") }],
  ])("%s are not", async (_, settings, response) => {
    await connect(api, settings);
    await thrice(response);
    expect((await api.must("GET", "/sign-ins?limit=3")).items.map(({ outcome }) => outcome)).toEqual(
      Array(3).fill("refused"),
    );
    expect((await health()).status).toBe("ok");
  });

  test.each([
    ["access", ACCESS, {}],
    ["access", { authnContexts: ["urn:mfa"] }, {}],
    ["request", {}, { inResponseTo: null }],
    ["status", {}, { make: errorResponse("Responder") }],
    ["format", {}, { make: (asked) => responseXml(specFor(asked), "") }],
  ])("by the check %s, of people who were admitted before, are a failure", async (check, settings, response) => {
    await thrice();
    await connect(api, settings);
    for (const nameId of ["a", "b"]) await signIn(site, { nameId, ...response });
    expect((await health()).status).toBe("ok");
    await signIn(site, { nameId: "c", ...response });
    expect(await health()).toMatchObject({ status: "failing", check });
  });

  test.each([
    ["audience", { audience: "urn:other" }],
    ["signature", { keys: OTHER_KEYS }],
  ])("by the check %s, where sign-ins have been beginning at the IdP, count once a person", async (check, response) => {
    await connect(api, { allowIdpInitiated: true });
    await thrice({ inResponseTo: null });
    for (const nameId of ["a", "a", "b"]) await signIn(site, { nameId, inResponseTo: null, ...response });
    expect((await health()).status).toBe("ok");
    await signIn(site, { nameId: "c", inResponseTo: null, ...response });
    expect(await health()).toMatchObject({ status: "failing", check });
  });

  test("of people whose immutable IDs have changed are a failure", async () => {
    await connect(api, { attributes: { id: "uid" } });
    const names = ["d", "e", "f"];
    for (const nameId of names) await signIn(site, { nameId, attributes: { uid: [`old-${nameId}`] } });
    for (const nameId of names) await signIn(site, { nameId, attributes: { uid: [`new-${nameId}`] } });
    expect(await health()).toMatchObject({ status: "failing", check: "username" });
  });

  test.each([
    ["strangers", {}, "stranger", "ok"],
    ["known people under new names", {}, "known", "failing"],
    ["anyone, after another Username Attribute was saved", { username: "uid" }, "stranger", "failing"],
  ])("for lack of a user, of %s", async (_, attributes, domain, status) => {
    const sent = (name, at) => ({ email: [`${name}@${at}.example`], uid: [`uid-${name}`] });
    for (const name of ["g", "h", "i"]) await signIn(site, { nameId: name, attributes: sent(name, "known") });
    await connect(api, { createUsers: false, attributes: { email: "email", ...attributes } });
    for (const name of ["g", "h", "i"]) await signIn(site, { nameId: `new-${name}`, attributes: sent(name, domain) });
    expect((await health()).status).toBe(status);
  });

  test("of browsers that keep no cookie are a failure", async () => {
    await thrice();
    const withoutCookie = (browser, asked, nameId) => {
      browser.jar.clear();
      return browser.finish(asked, answer(asked, { nameId }));
    };
    for (const nameId of ["a", "b", "c"]) {
      const browser = site.browser();
      const { headers } = await withoutCookie(browser, await browser.begin(), nameId);
      await withoutCookie(browser, await browser.begin(new URL(headers.location).search.slice(1)), nameId);
    }
    expect(await health()).toMatchObject({ status: "failing", check: "request" });
  });

  test("by the access attribute are not, of strangers or of people whom it refused before", async () => {
    await thrice();
    await connect(api, ACCESS);
    await thrice();
    await signIn(site, { attributes: { x: ["y"] } });
    await thrice();
    for (const nameId of ["new-1", "new-2", "new-3"]) await signIn(site, { nameId });
    expect((await health()).status).toBe("ok");
  });

  test("of sign-ins that the IdP began, while that is off, are not", async () => {
    await thrice();
    for (const nameId of ["a", "b", "c"]) {
      const asked = await site.browser().begin();
      await site.browser().finish({ ...asked, relayState: "" }, answer(asked, { nameId, inResponseTo: null }));
    }
    expect((await health()).status).toBe("ok");
  });

  test("by an error status in one browser are not", async () => {
    await thrice({ browser: site.browser(), make: errorResponse("AuthnFailed") });
    expect((await health()).status).toBe("ok");
  });

  test("of one bad response that is posted three times are not", async () => {
    const { asked, xml } = await signIn(site, { keys: OTHER_KEYS });
    for (const _ of [1, 2]) {
      // A repetition within a minute would not even be stored.
      travel(2 * MINUTE);
      await site.browser().finish(asked, xml);
    }
    expect((await health()).status).toBe("ok");
  });

  test("of a disabled user are not", async () => {
    const { id } = await api.must("POST", "/users", { provider: "saml", username: "gone" });
    await api.must("PATCH", `/users/${id}`, { disabled: true });
    await thrice({ nameId: "gone" });
    expect((await health()).status).toBe("ok");
  });

  test("of a response that is posted again, or of an expired request, are not", async () => {
    const used = await signIn(site);
    const late = site.browser();
    const asked = await late.begin();
    travel(10 * MINUTE);
    for (const _ of [1, 2, 3]) await used.finish(used.asked, used.xml);
    travel(6 * MINUTE);
    for (const _ of [1, 2, 3]) await late.finish(asked, answer(asked, { keys: OTHER_KEYS }));
    expect((await health()).status).toBe("ok");
  });

  test("are forgotten when SAML is turned off", async () => {
    await thrice({ keys: OTHER_KEYS });
    await api.must("PUT", "/authentication", { provider: "local" });
    await connect(api);
    expect((await health()).status).toBe("ok");
    const recovery = () => api.must("GET", "/authentication/recovery");
    expect(await recovery()).toMatchObject({ turnedOffWhileFailing: true });
    expect((await api.must("GET", "/overview")).attention).toContainEqual(
      expect.objectContaining({ label: "Check it" }),
    );
    await signIn(site);
    expect(await recovery()).not.toHaveProperty("turnedOffWhileFailing");
  });
});

test("bad posts between real sign-ins cause at most six alerts an hour", async () => {
  await api.must("PUT", "/alerts", { url: `${(await api.must("GET", "/alerts")).url}again` });
  for (let round = 0; round < 8; round++) {
    await thrice({ keys: OTHER_KEYS });
    await signIn(site);
  }
  expect((await newAlerts())("custom_saml_failing")).toHaveLength(6);
});

test("each certificate says when it last signed a sign-in", async () => {
  await connect(api, { certificates: [KEYS.certificate, OTHER_KEYS.certificate] });
  await signIn(site, { keys: OTHER_KEYS, audience: "urn:other" });
  const { certificates } = await api.must("GET", "/authentication/status");
  expect(certificates.map(({ lastSignedAt }) => lastSignedAt)).toEqual([expect.any(String), null]);
});

describe("drift", () => {
  const FIVE = [1, 2, 3, 4, 5];
  const mappings = ["Staff", "Sales", ...FIVE.map((n) => `Team ${n}`)].map((group) => ({
    group,
    roles: [group === "Sales" ? "Administrator" : "User"],
  }));
  let round = 0;
  const arrive = (n, ...groups) =>
    signIn(site, { nameId: `${round}-${n}`, attributes: groups.length > 0 ? { groups } : {} });
  const drift = async () => (await attention(api)).match(/.*lost mapped roles.*/)?.[0];
  beforeEach(async () => {
    round++;
    await connect(api);
    await connect(api, { mappings });
    for (const n of FIVE) await arrive(n, "Staff");
    await arrive("seller", "Sales");
    await newAlerts();
  });

  test("names a renamed group, whoever else signs in between, and ends when it comes again", async () => {
    for (const n of FIVE) {
      expect(await drift()).toBeUndefined();
      await arrive(n, "Employees");
      await arrive("seller", "Sales");
    }
    expect(await drift()).toContain('no longer sends the group "Staff"');
    await arrive("seller");
    expect((await newAlerts())("custom_roles_lost")).toEqual([expect.stringContaining('"Staff"')]);
    await arrive(1, "Staff");
    expect(await drift()).toBeUndefined();
  });

  test("stays when only a label changes", async () => {
    for (const n of FIVE) await arrive(n, "Employees");
    await connect(api, { mappings: mappings.map((row) => ({ ...row, label: "A note" })) });
    expect(await drift()).toContain('no longer sends the group "Staff"');
  });

  test("names a dropped attribute", async () => {
    for (const n of FIVE) await arrive(n);
    expect(await drift()).toContain('The attribute "groups" no longer brings any group');
  });

  test.each([
    [true, false],
    [false, true],
  ])("of different groups counts only in a row: %s", async (expected, interrupted) => {
    for (const n of FIVE) await arrive(n, `Team ${n}`);
    for (const n of FIVE) {
      await arrive(n, `id-${n}`);
      if (interrupted) await arrive("seller", "Sales");
    }
    expect((await drift()) !== undefined).toBe(expected);
  });

  test("is not people leaving a group that still comes", async () => {
    for (const n of FIVE) {
      await arrive(n, "Other");
      await arrive("stayer", "Staff");
    }
    expect(await drift()).toBeUndefined();
  });

  test("is not a change on our side", async () => {
    await connect(api, { mappings, groups: { attribute: "memberOf" } });
    for (const n of FIVE) await arrive(n, "Staff");
    expect(await drift()).toBeUndefined();
  });

  test("is not a role that SCIM still gives", async () => {
    const members = (await api.must("GET", `/users?q=${round}-`)).items.map(({ id }) => ({ value: id }));
    await (await scimClient(api, site.address)).must("POST", "/Groups", { displayName: "Team 1", members });
    for (const n of FIVE) await arrive(n);
    expect(await drift()).toBeUndefined();
  });
});
