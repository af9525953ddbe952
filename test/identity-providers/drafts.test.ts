import { beforeEach, expect, test } from "vitest";
import { operator } from "@/lib/accounts/actor";
import { requireAccount } from "@/lib/accounts/find";
import { db } from "@/lib/database/client";
import { saveSettings } from "@/lib/identity-providers/settings";
import { certificateDetails } from "@/lib/saml/certificates";
import { connect, KEYS, LOGIN_URL, me, newKeys, roleNames, samlSettings, signIn } from "@/test/support/idp";
import { startSite } from "@/test/support/site";

const site = await startSite();
const { api } = site;
const next = await newKeys();
const DRAFT = "/authentication/draft";
const draft = (changes, query = "") =>
  api.must("PUT", DRAFT + query, { provider: "saml", saml: samlSettings(changes) });
const review = () => api.must("GET", `${DRAFT}/review`);
const etagAt = async (path) => (await api.call("GET", path)).headers.get("etag");
const hasDraft = async () => (await api.call("GET", DRAFT)).status === 200;
const row = (group, ...roles) => ({ group, roles });

beforeEach(() => db().settingsDraft.deleteMany());

test("a draft may be incomplete, before any settings are saved", async () => {
  expect((await api.call("GET", DRAFT)).status).toBe(404);
  await api.must("PUT", DRAFT, { saml: { attributes: { email: "mail" } } });
  expect(await api.must("GET", DRAFT)).toMatchObject({
    provider: "saml",
    saml: { loginUrl: "", certificates: [], attributes: { email: "mail" } },
  });
  expect(await api.must("GET", "/authentication")).toEqual({ provider: "local", saml: null });
  await api.must("DELETE", DRAFT);
  expect((await api.call("DELETE", DRAFT)).status).toBe(404);
  expect((await api.must("GET", "/audit?limit=2")).items.map(({ action }) => action)).toEqual([
    "draft.delete",
    "draft.update",
  ]);
});

test.each([
  ["saml.loginUrl", { loginUrl: "javascript:alert(1)" }],
  ["saml.certificates.0", { certificates: ["not a certificate"] }],
  ["saml.mappings.0.roles.0", { mappings: [row("Staff", "No such role")] }],
  ["saml.colour", { colour: "red" }],
])("a value that is given must be valid: %s", async (path, saml) => {
  const { status, body } = await api.call("PUT", DRAFT, { saml });
  expect(status).toBe(400);
  expect(body.errors.map((error) => error.path)).toEqual([path]);
  expect(await hasDraft()).toBe(false);
});

test("no sign-in uses a draft, and a test sign-in can", async () => {
  await connect(api);
  await draft({ certificates: [next.certificate], mappings: [row("Staff", "Account Administrator")] });
  expect(await me(await signIn(site, { keys: next }))).toBeNull();
  expect(roleNames(await me(await signIn(site, { attributes: { groups: ["Staff"] } })))).toEqual([]);
  expect((await api.call("POST", "/saml/tests", { saml: (await api.must("GET", DRAFT)).saml })).status).toBe(201);
});

test("each IdP has a draft of its own, which is deleted with it", async () => {
  await api.must("POST", "/identity-providers", { slug: "other", name: "Other", saml: null });
  await draft({}, "?idp=other");
  expect(await hasDraft()).toBe(false);
  await api.must("DELETE", "/identity-providers/other");
  expect(await db().settingsDraft.count()).toBe(0);
});

test("a stale tab neither overwrites, discards nor publishes someone else's draft", async () => {
  await connect(api);
  const put = (ifMatch) => api.call("PUT", DRAFT, { saml: samlSettings({ sessionHours: 2 }) }, { "if-match": ifMatch });
  const first = (await put('"none"')).headers.get("etag");
  expect((await put('"none"')).status).toBe(412);
  await draft({ sessionHours: 3 });
  expect((await put(first)).status).toBe(412);
  expect((await api.call("DELETE", DRAFT, undefined, { "if-match": first })).status).toBe(412);
  const body = { provider: "saml", saml: samlSettings({ sessionHours: 2 }) };
  expect((await api.call("PUT", `/authentication?draft=${encodeURIComponent(first)}`, body)).status).toBe(412);
  expect((await api.must("GET", "/authentication")).saml.sessionHours).toBe(12);
  expect((await api.must("GET", DRAFT)).saml.sessionHours).toBe(3);
});

test("the review shows both changes, and a conflict keeps the saved value", async () => {
  await connect(api, { mappings: [row("Both", "User"), row("Dropped", "User"), row("Same", "User")] });
  await draft({
    sessionHours: 2,
    clockSkewSeconds: 60,
    mappings: [row("Both", "Dashboard Viewer"), row("Same", "User"), row("Mine", "User")],
  });
  await connect(api, {
    sessionHours: 8,
    certificates: [next.certificate],
    mappings: [row("Dropped", "User"), row("Same", "User"), row("Theirs", "User")],
  });
  const { changes, savedSince, conflicts, merged, savedEtag } = await review();
  expect(changes.after).toMatchObject({ sessionHours: 2, clockSkewSeconds: 60, "mappings[Mine]": ["User"] });
  expect(savedSince.after).toMatchObject({
    sessionHours: 8,
    certificates: [certificateDetails(next.certificate).fingerprint],
  });
  expect(conflicts).toEqual([
    { field: "sessionHours", saved: 8, draft: 2 },
    { field: "mappings[Both]", saved: null, draft: ["Dashboard Viewer"] },
  ]);
  expect(merged.saml).toMatchObject({ sessionHours: 8, clockSkewSeconds: 60, certificates: [next.certificate] });
  expect(merged.saml.mappings.map(({ group }) => group).sort()).toEqual(["Mine", "Same", "Theirs"]);
  expect(savedEtag).toBe(await etagAt("/authentication"));
});

test("a draft does not turn SAML on again in silence", async () => {
  await connect(api);
  await draft({ sessionHours: 2 });
  await api.must("PUT", "/authentication", { provider: "local" });
  const { conflicts, merged } = await review();
  expect(conflicts).toEqual([{ field: "provider", saved: "local", draft: "saml" }]);
  expect(merged.provider).toBe("local");
});

test("a draft from a tab that has missed a save does not undo that save", async () => {
  await connect(api);
  const loaded = (await etagAt("/authentication")).replaceAll('"', "");
  await connect(api, { sessionHours: 8 });
  await draft({ clockSkewSeconds: 60 }, `?basedOn=${loaded}`);
  expect((await review()).merged.saml).toMatchObject({ sessionHours: 8, clockSkewSeconds: 60 });
});

test("a draft follows a renamed role, and does not give a new role of a deleted one's name", async () => {
  const [renamed, deleted] = [
    await api.must("POST", "/roles", { name: "Old" }),
    await api.must("POST", "/roles", { name: "Gone" }),
  ];
  await connect(api, { mappings: [row("Saved", "Old")] });
  await draft({ mappings: [row("Saved", "Old"), row("Staff", "Old", "Gone")] });
  await api.must("PATCH", `/roles/${renamed.id}`, { name: "New" });
  await api.must("DELETE", `/roles/${deleted.id}`);
  await api.must("POST", "/roles", { name: "Gone" });
  const { settings, savedSince } = await review();
  expect(settings.saml.mappings).toEqual([row("Saved", "New"), row("Staff", "New")]);
  expect(savedSince.after).toEqual({});
});

test("a save publishes the draft if it has all of its changes, or names it", async () => {
  await connect(api);
  await draft({ sessionHours: 2, clockSkewSeconds: 60 });
  await connect(api, { sessionHours: 2 });
  expect(await hasDraft()).toBe(true);
  await connect(api, { sessionHours: 2, clockSkewSeconds: 60, mappings: [row("Staff", "User")] });
  expect(await hasDraft()).toBe(false);
  expect((await api.must("GET", "/audit?limit=1")).items[0].action).toBe("draft.publish");

  await draft({ sessionHours: 5 });
  const named = `/authentication?draft=${encodeURIComponent(await etagAt(DRAFT))}`;
  await api.must("PUT", named, { provider: "saml", saml: samlSettings({ sessionHours: 6 }) });
  expect(await hasDraft()).toBe(false);
});

test("a save that brings none of the draft's changes does not publish it", async () => {
  await connect(api);
  await draft({ certificates: [next.certificate] });
  await saveSettings(operator((await requireAccount("default")).id, "system"), await api.must("GET", DRAFT));
  await connect(api, { certificates: [next.certificate], sessionHours: 3 });
  expect(await hasDraft()).toBe(true);
});

test("whoever has a new certificate's key can do what the review says", async () => {
  const mappings = [row("Admins", "Account Administrator")];
  await connect(api, { mappings });
  const boss = await me(await signIn(site, { nameId: "boss", attributes: { groups: ["Admins"] } }));
  await site.addUser("namesake", { roles: ["Dashboard Viewer"], shareRoles: true });
  const trustIn = async (changes) =>
    (
      await api.must("POST", "/authentication/replay", {
        provider: "saml",
        saml: samlSettings({ mappings, ...changes }),
      })
    ).trust;

  expect(await trustIn({ sessionHours: 3 })).toBeNull();
  const metadataUrl = "https://idp.example.org/metadata.xml";
  expect(await trustIn({ metadataUrl, idpEntityId: "idp" })).toMatchObject({ newCertificates: [], metadataUrl });
  await connect(api, { mappings, metadataUrl, idpEntityId: "idp" });
  expect(await trustIn({ metadataUrl, idpEntityId: "another" })).toMatchObject({ metadataUrl });
  const certificates = [KEYS.certificate, next.certificate];
  expect(await trustIn({ certificates })).toMatchObject({
    newCertificates: [{ fingerprint: certificateDetails(next.certificate).fingerprint }],
    loginUrl: LOGIN_URL,
    administrators: { count: 1, usernames: ["boss"] },
    localUsers: { count: 1, usernames: ["namesake"] },
    createsUsers: true,
    roles: ["Account Administrator"],
  });

  await connect(api, { mappings, certificates });
  const as = async (nameId, groups = []) => me(await signIn(site, { keys: next, nameId, attributes: { groups } }));
  expect((await as("boss", ["Admins"])).id).toBe(boss.id);
  expect(roleNames(await as("namesake"))).toEqual(["Dashboard Viewer"]);
  expect(roleNames(await as("new-user", ["Admins"]))).toEqual(["Account Administrator"]);
});
