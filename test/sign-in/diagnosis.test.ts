import { beforeEach, describe, expect, test } from "vitest";
import { readRequest } from "@/demo/request";
import { db } from "@/lib/database/client";
import { answer, connect, ISSUER, lastChecks, me, newKeys, samlSettings, signIn } from "@/test/support/idp";
import { startSite } from "@/test/support/site";

const site = await startSite();
const { api } = site;
const admin = await site.logIn("admin");
const counts = () =>
  Promise.all([db().user.count(), db().session.count(), db().signIn.count(), db().auditEntry.count()]);

beforeEach(() => connect(api, { allowIdpInitiated: true }));

describe("a test sign-in", () => {
  async function begin(changes) {
    const { id, url } = await site.cookieApi(admin).must("POST", "/saml/tests", { saml: samlSettings(changes) });
    const asked = readRequest(new URL((await admin.open(url)).headers.location).searchParams);
    return { id, url, asked, read: async () => (await site.cookieApi(admin).must("GET", `/saml/tests/${id}`)).report };
  }

  test("uses the form's settings, and leaves users, sessions, the log and live sign-ins untouched", async () => {
    const keys = await newKeys();
    const { asked, read } = await begin({
      certificates: [keys.certificate],
      mappings: [{ group: "g", roles: ["User"] }],
    });
    const before = await counts();
    expect(await read()).toBeNull();
    const browser = site.browser();
    await browser.finish(
      { ...asked, relayState: "" },
      answer(asked, { keys, issuer: "urn:tried", attributes: { groups: ["g"] } }),
    );
    expect(await read()).toMatchObject({
      accepted: true,
      issuer: "urn:tried",
      attributes: { groups: ["g"] },
      roles: [{ name: "User" }],
    });
    expect([await counts(), browser.jar.size]).toEqual([before, 0]);
    expect((await api.must("GET", "/authentication/status")).rememberedIssuer).toBeNull();
    expect(await me(await signIn(site, { keys }))).toBeNull();
    expect(await me(await signIn(site))).not.toBeNull();
  });

  test("cannot be started or read by anyone else", async () => {
    const { id, url } = await begin();
    await site.addUser("colleague", { roles: ["Account Administrator"] });
    const others = [site.browser(), await signIn(site), await site.logIn("colleague")];
    const statuses = (path) => Promise.all(others.map(async (browser) => (await browser.open(path)).status));
    expect(await statuses(url)).toEqual([401, 403, 404]);
    expect(await statuses(`/controller/api/v1/saml/tests/${id}`)).toEqual([401, 403, 404]);
  });

  test("takes only the answer to its own request", async () => {
    const [{ asked, read }, other] = [await begin(), await begin()];
    await site.browser().finish(asked, answer(other.asked));
    expect((await read()).checks).toContainEqual(expect.objectContaining({ id: "request", result: "fail" }));
  });

  test("cannot be turned into a session", async () => {
    const { asked } = await begin();
    const browser = site.browser();
    await browser.finish(await browser.begin(), answer(asked));
    expect(await lastChecks(api)).toEqual({ request: expect.stringContaining("names no open request") });

    const xml = answer(asked, { before: (assertion) => assertion.replace(/ InResponseTo="[^"]+"/, "") });
    await browser.finish(asked, xml);
    await browser.finish({ ...asked, relayState: "" }, xml.replace(/ InResponseTo="[^"]+"/, ""));
    expect(Object.keys(await lastChecks(api))).toEqual(["replay"]);
    expect(await me(browser)).toBeNull();
  });
});

describe("the inspector", () => {
  const inspect = (response, more = {}) => api.must("POST", "/saml/inspect", { response, ...more });

  test("gives the ACS's own verdicts, stores nothing, and uses nothing up", async () => {
    const browser = site.browser();
    const asked = await browser.begin();
    const xml = answer(asked, { attributes: { groups: [" a "], __proto__: null, constructor: ["x"] } });
    const before = await counts();
    const report = await inspect(btoa(xml));
    expect(report).toMatchObject({
      accepted: true,
      nameId: "jdoe",
      attributes: { groups: [" a "], constructor: ["x"] },
      groups: ["a"],
    });
    expect(await counts()).toEqual(before);
    await browser.finish(asked, xml);
    const results = ({ checks }) => checks.map(({ id, result }) => [id, result]);
    expect(results((await api.must("GET", "/sign-ins")).items[0])).toEqual(results(report));
    expect((await inspect(xml)).accepted).toBe(false);
  });

  test("expects a captured response to be used up, but not to be unsolicited", async () => {
    await connect(api);
    const browser = site.browser();
    const asked = await browser.begin();
    const xml = answer(asked);
    await browser.finish(asked, xml);
    expect((await inspect(xml)).expectedOfCapture).toEqual(["request", "replay"]);
    expect(await inspect(answer({ ...asked, id: null }))).toMatchObject({ accepted: false, expectedOfCapture: [] });
  });

  test("gives the identity only when the signature holds, at the instant and with the settings given", async () => {
    const keys = await newKeys();
    const xml = answer({ id: null, acsUrl: "x", audience: "y" }, { keys, now: Date.UTC(2020, 0) });
    expect(await inspect(xml)).toMatchObject({ accepted: false, nameId: null, attributes: {}, roles: [] });
    const report = await inspect(xml, {
      at: "2020-01-01T00:01:00Z",
      saml: samlSettings({ certificates: [keys.certificate], idpEntityId: ISSUER }),
    });
    expect(report.nameId).toBe("jdoe");
    expect(report.checks.filter(({ result }) => result === "fail").map(({ id }) => id)).toEqual([
      "audience",
      "recipient",
      "request",
    ]);
  });
});

test("the sign-in log finds an attempt by its reference, marks what is unverified, and keeps no response", async () => {
  const { last, xml } = await signIn(site, { nameId: "claimed", keys: await newKeys() });
  const [, reference] = /<code>(.*)<\/code>/.exec(last.text);
  const { items } = await api.must("GET", `/sign-ins?q=${reference.toLowerCase()}&outcome=refused`);
  expect(items).toMatchObject([{ outcome: "refused", provider: "saml", username: "claimed", verified: false }]);
  expect(JSON.stringify(await db().signIn.findMany())).not.toContain(/SignatureValue>(.{40})/.exec(xml)[1]);
});
