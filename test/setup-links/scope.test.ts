import { beforeEach, describe, expect, test } from "vitest";
import { idpMetadata } from "@/demo/idp";
import { db } from "@/lib/database/client";
import { PRESETS } from "@/lib/identity-providers/presets";
import { shared } from "@/lib/platform/runtime";
import { fromNow, HOUR } from "@/lib/platform/time";
import { settingNames } from "@/lib/saml/definitions/setting-names";
import { blankSaml } from "@/lib/saml/settings";
import { attention, watchAlerts } from "@/test/support/alerts";
import { answer, connect, ISSUER, KEYS, LOGIN_URL, me, newKeys, samlSettings, signIn } from "@/test/support/idp";
import { CONNECTION, createLink } from "@/test/support/setup-link";
import { startSite, travel } from "@/test/support/site";

const site = await startSite({ GATEHOUSE_PRIVATE_HOSTS: "127.0.0.1" });
const { api, address } = site;
const newAlerts = await watchAlerts(api);
const next = await newKeys();
const PRIVATE = {
  mappings: [{ group: "Secret-Group", roles: ["Dashboard Viewer"] }],
  defaultRoles: ["User"],
  sessionHours: 7.25,
};
const draft = async () => (await api.must("GET", "/authentication/draft")).saml;

let link;
beforeEach(async () => {
  await db().setupLink.deleteMany();
  await db().settingsDraft.deleteMany();
  await connect(api, PRIVATE);
  link = await createLink(address, api);
});

const WRITABLE =
  /^(loginUrl|logoutUrl|idpEntityId|certificates|metadataUrl|loginBinding|loginHintParameter|signRequests|singleLogout(Response)?Url|attributes\.\w+|groups\.(attribute|format|delimiter|pattern|ldap|childElement))$/;

test.each(settingNames(blankSaml()))("the setting %s is written only if it is about the connection", async (name) => {
  const [key, nested] = name.split(".");
  const value = (await api.must("GET", "/authentication")).saml[key];
  const { status, body } = await link.call("PUT", "/connection", {
    saml: { [key]: nested ? { [nested]: value[nested] } : value },
  });
  expect(status).toBe(WRITABLE.test(name) ? 200 : 400);
  if (status === 400)
    expect(body.errors).toEqual([{ path: `saml.${name}`, message: "A set-up link cannot change this." }]);
});

test.each([
  [{ saml: {}, provider: "local" }],
  [{ saml: { "groups.ignoreCase": true } }],
  [{ saml: { "groups.attribute": "x" } }],
  [{ saml: { groups: null } }],
  [{ saml: { loginUrl: "javascript:alert(1)" } }],
])("%j is refused", async (body) => {
  expect((await link.call("PUT", "/connection", body)).status).toBe(400);
  expect(await db().settingsDraft.count()).toBe(0);
});

test("a renewal changes the draft of its own IdP, and nothing that is live", async () => {
  await api.must("POST", "/identity-providers", { slug: "other", name: "Other", saml: samlSettings() });
  const live = () => db().identityProvider.findMany();
  const before = await live();
  await link.must("PUT", "/connection?idp=other", {
    saml: { certificates: [KEYS.certificate, next.certificate] },
    submit: true,
  });
  expect((await link.test((asked) => answer(asked, { keys: next }))).report.accepted).toBe(true);
  expect(await live()).toEqual(before);
  expect((await api.call("GET", "/authentication/draft?idp=other")).status).toBe(404);
  expect(await draft()).toMatchObject({ ...PRIVATE, certificates: [KEYS.certificate, next.certificate] });
  expect(await me(await signIn(site, { keys: next }))).toBeNull();

  await api.must("PUT", "/authentication", (await api.must("GET", "/authentication/draft/review")).merged);
  for (const keys of [KEYS, next]) expect(await me(await signIn(site, { keys }))).not.toBeNull();
  await api.must("DELETE", "/identity-providers/other");
});

test("it keeps an administrator's draft, and does not overwrite a change that it has not seen", async () => {
  const { etag } = await link.must("GET", "/connection");
  await api.must("PUT", "/authentication/draft", {
    saml: samlSettings({ ...PRIVATE, clockSkewSeconds: 9, idpEntityId: "theirs" }),
  });
  expect((await link.call("PUT", "/connection", { saml: { idpEntityId: "mine" } }, { "if-match": etag })).status).toBe(
    412,
  );
  await link.propose({ attributes: { id: "uid" } });
  expect(await draft()).toMatchObject({
    ...PRIVATE,
    clockSkewSeconds: 9,
    idpEntityId: "theirs",
    attributes: { id: "uid", email: "email" },
  });
});

test("a renewal starts from the certificates in use, also where a draft is older", async () => {
  await api.must("PUT", "/authentication/draft", { saml: samlSettings({ ...PRIVATE, clockSkewSeconds: 9 }) });
  await connect(api, { ...PRIVATE, certificates: [next.certificate] });
  expect((await link.must("GET", "/connection")).saml.certificates).toEqual([next.certificate]);
  const certificates = [next.certificate, (await newKeys()).certificate];
  await link.propose({ certificates }, true);
  const { conflicts, merged } = await api.must("GET", "/authentication/draft/review");
  expect(conflicts).toEqual([]);
  expect(merged.saml).toMatchObject({ certificates, clockSkewSeconds: 9 });
});

test("it neither settles a conflict nor turns SAML on again", async () => {
  await api.must("PUT", "/authentication/draft", { saml: samlSettings({ ...PRIVATE, sessionHours: 1 }) });
  await connect(api, { ...PRIVATE, sessionHours: 2 });
  await link.propose({ idpEntityId: ISSUER });
  expect((await api.must("GET", "/authentication/draft/review")).conflicts).toEqual([
    { field: "sessionHours", saved: 2, draft: 1 },
  ]);
  await api.must("DELETE", "/authentication/draft");
  await api.must("PUT", "/authentication", { provider: "local" });
  await link.propose({ idpEntityId: ISSUER }, true);
  expect((await api.must("GET", "/authentication/draft/review")).merged.provider).toBe("local");
});

test("it shows no mapping, role, user or other setting", async () => {
  await signIn(site, { nameId: "known-person" });
  const { report } = await link.test((asked) => answer(asked, { attributes: { groups: ["secret-group"] } }));
  const shown = [
    report,
    await link.must("GET", "/invitation"),
    await link.propose({ logoutUrl: "https://idp.example.org/out" }),
  ];
  expect(JSON.stringify(shown)).not.toMatch(/Secret-Group|Dashboard Viewer|"User"|7\.25|known-person|"admin"/);
});

describe("its test sign-in", () => {
  test("makes no user, session or log entry, and its assertion cannot be used again", async () => {
    await connect(api, { allowIdpInitiated: true });
    const counts = async () => ({
      users: await db().user.count(),
      sessions: await db().session.count(),
      log: await db().signIn.count(),
    });
    const [before, used] = [await counts(), await db().usedMessage.count()];
    const { browser, last, report } = await link.test((asked) =>
      answer(asked, { nameId: "dana", attributes: { groups: ["IT"] } }),
    );
    expect(last.text).toContain("The result is on the set-up page.");
    expect(report).toMatchObject({ accepted: true, username: "dana", groups: ["IT"], roles: [] });
    expect(await counts()).toEqual(before);
    expect(await me(browser)).toBeNull();
    expect(await db().usedMessage.count()).toBe(used + 1);
  });

  test("leaves no row for longer than a day", async () => {
    const before = (xml) => xml.replaceAll(/NotOnOrAfter="\d{4}/g, 'NotOnOrAfter="2999');
    expect((await link.test((asked) => answer(asked, { before }))).report.username).toBe("jdoe");
    expect(await db().usedMessage.count({ where: { expiresAt: { gt: fromNow(25 * HOUR) } } })).toBe(0);
  });

  test("does not say whether a user exists or is disabled", async () => {
    const { id } = await me(await signIn(site, { nameId: "disabled-user" }));
    await api.must("PATCH", `/users/${id}`, { disabled: true });
    await connect(api, { createUsers: false });
    for (const nameId of ["disabled-user", "nobody"])
      expect((await link.test((asked) => answer(asked, { nameId }))).report.accepted).toBe(true);
  });

  test("shows no assertion that answers another request", async () => {
    const real = await site.browser().begin();
    const { report } = await link.test(() => answer(real, { nameId: "someone-else" }));
    expect(report.accepted).toBe(false);
    expect(JSON.stringify(report)).not.toContain("someone-else");
  });

  test("is opened only by its own browser, read only by its own link, and answered once", async () => {
    const { browser, id, url, asked } = await link.beginTest();
    expect((await site.browser().open(url)).status).toBe(401);
    const other = await createLink(address, api);
    await other.beginTest();
    expect((await other.call("GET", `/saml/tests/${id}`)).status).toBe(404);
    const own = await api.must("POST", "/saml/tests", { saml: samlSettings() });
    expect((await link.call("GET", `/saml/tests/${own.id}`)).status).toBe(404);
    await browser.post(asked, answer(asked, { nameId: "first" }));
    await browser.finish(asked, answer(asked, { nameId: "second" }));
    expect((await link.must("GET", `/saml/tests/${id}`)).report.username).toBe("first");
    expect(await me(browser)).toBeNull();
  });

  test("signs nobody in once the link is revoked", async () => {
    const { browser, url, asked } = await link.beginTest();
    await api.must("DELETE", `/identity-providers/default/setup-links/${link.id}`);
    expect((await browser.open(url)).status).toBe(401);
    await browser.finish(asked, answer(asked));
    expect(await me(browser)).toBeNull();
  });
});

test("submitting needs whole settings, alerts the administrators, and shows them the test", async () => {
  await link.propose({ certificates: [] });
  const { body } = await link.call("PUT", "/connection", { saml: {}, submit: true });
  expect(body.errors).toEqual([{ path: "saml.certificates", message: "This is required." }]);
  await newAlerts();

  await link.propose({ ...CONNECTION, idpEntityId: ISSUER });
  await link.test();
  await link.propose({}, true);
  expect((await newAlerts())("custom_draft_submitted")).toEqual([expect.stringContaining('the set-up link "Dana"')]);
  expect(await attention(api)).toContain("submitted through a set-up link");
  expect(await api.must("GET", "/authentication/draft/review")).toMatchObject({
    proposedBy: ["Dana"],
    proposedSettings: ["certificates", "idpEntityId"],
    submittedAt: expect.any(String),
    test: { report: { username: "jdoe" } },
  });

  await link.propose({ certificates: [next.certificate] });
  expect(await api.must("GET", "/authentication/draft/review")).toMatchObject({ submittedAt: null, test: null });
});

// The address is refused before any connection is made.
const fetchBarred = () =>
  link.call("POST", "/saml/fetch-metadata", { url: `${site.url.replace("http", "https")}/metadata` });

test("bad metadata and a barred address get the console's errors", async () => {
  for (const [path, body] of [
    ["/saml/read-metadata", Buffer.from("<html><body>Sign in</body></html>")],
    ["/saml/read-metadata", Buffer.alloc(5_000_000, " ")],
    ["/saml/read-certificates", Buffer.from("not a certificate")],
    ["/saml/fetch-metadata", { url: `${address}/metadata` }],
  ]) {
    const [own, consoles] = [await link.call("POST", path, body), await api.call("POST", path, body)];
    expect(own.status).toBeGreaterThanOrEqual(400);
    expect(own.body).toEqual(consoles.body);
  }
  expect((await fetchBarred()).body.detail).toContain("loopback");
});

test("fetches and requests are limited by the hour, also when they come at once", async () => {
  const statuses = (await Promise.all(Array.from({ length: 25 }, fetchBarred))).map(({ status }) => status);
  expect(statuses.toSorted()).toEqual([...Array(20).fill(400), ...Array(5).fill(429)]);
  for (let count = 25; count < 300; count++) await link.must("GET", "/connection");
  expect((await link.call("GET", "/connection")).body).toMatchObject({
    status: 429,
    detail: expect.stringContaining("Try again in"),
  });
  expect(await (await createLink(address, api)).works()).toBe(true);
  travel(HOUR + 1000);
  expect((await fetchBarred()).status).toBe(400);
});

test("all that it does is audited", async () => {
  await link.must("GET", "/invitation");
  await link.must("POST", "/saml/read-metadata", Buffer.from(idpMetadata(ISSUER, LOGIN_URL, [KEYS])));
  await fetchBarred();
  await link.propose({ idpEntityId: ISSUER });
  await link.test();
  await link.propose({}, true);
  const entries = (await api.must("GET", "/audit?limit=7")).items.toReversed();
  expect(entries).toMatchObject(
    [
      { action: "setup-link.open" },
      { action: "setup-link.read" },
      { action: "setup-link.fetch", after: { url: expect.stringContaining("/metadata") } },
      { action: "draft.update", after: { idpEntityId: ISSUER } },
      { action: "setup-link.test", after: { outcome: "begun" } },
      { action: "setup-link.test", after: { outcome: "passed", username: "jdoe" } },
      { action: "draft.submit" },
    ].map((entry) => ({ ...entry, actor: "Dana (set-up link)", via: "setup link", tokenCreatedBy: "admin" })),
  );
});

test("a client that only reads leaves one entry for each visit", async () => {
  const visits = () => db().auditEntry.count({ where: { action: "setup-link.open" } });
  const before = await visits();
  await link.works();
  await link.works();
  travel(HOUR);
  await link.works();
  expect(await visits()).toBe(before + 2);
});

test.each(PRESETS.map(({ id }) => id))("the guide for %s has the account's own values, as text", async (id) => {
  shared("docs", () => "docs");
  await connect(api, { entityId: "urn:<b>own</b>" });
  const { html } = await link.must("GET", `/guides/${id}`);
  expect(html).toContain(`${site.url}/controller/saml-auth?accountName=default`);
  expect(html).toContain("urn:&lt;b&gt;own");
  expect(html).not.toMatch(/sso\.example\.org|<a |<h3>In Gatehouse/);
});

test("a guide is one of the presets", async () => {
  expect((await link.call("GET", "/guides/..%2Fusers")).status).toBe(404);
});
