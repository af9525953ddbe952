import { expect, test } from "vitest";
import { samlSettings } from "@/test/support/idp";
import { startSite } from "@/test/support/site";

const site = await startSite();
const { api } = site;
const user = await site.addUser("ana");
const role = await api.must("POST", "/roles", { name: "Finance" });
const application = await api.must("POST", "/applications", { name: "Wiki", url: "https://wiki.example.org" });
await api.must("POST", "/identity-providers", { slug: "other", name: "Other", saml: samlSettings() });
const entries = async () => (await api.must("GET", "/audit?limit=1000")).items.length;

test.each([
  ["PATCH", `/users/${user.id}`, { shareRoles: false }, { displayName: "Ana" }],
  ["PATCH", `/roles/${role.id}`, { description: "Theirs" }, { name: "Mine" }],
  ["PATCH", `/applications/${application.id}`, { roles: ["User"] }, { name: "Mine" }],
  ["PUT", "/identity-providers/other", { hidden: true }, { name: "Mine" }],
  ["PUT", "/branding", { name: "Theirs" }, { name: "Mine" }],
  ["PUT", "/alerts", { url: "https://theirs.example.org/" }, { url: "https://mine.example.org/" }],
  ["PUT", "/audit/retention", { days: 400 }, { days: 300 }],
])("%s %s refuses a stale ETag, and audits no save that changes nothing", async (method, path, theirs, mine) => {
  const etag = async () => (await api.call("GET", path)).headers.get("etag");
  const stale = await etag();
  await api.must(method, path, theirs);
  const [stored, before] = [await api.must("GET", path), await entries()];
  expect((await api.call(method, path, mine, { "if-match": stale })).status).toBe(412);
  await api.must(method, path, theirs);
  expect({ stored: await api.must("GET", path), entries: await entries() }).toEqual({ stored, entries: before });
  expect((await api.call(method, path, mine, { "if-match": await etag() })).status).toBe(200);
});

test("a simulation against a newer version is a conflict too", async () => {
  const settings = { provider: "saml", saml: samlSettings() };
  const stale = (await api.call("GET", "/authentication")).headers.get("etag");
  await api.must("PUT", "/authentication", settings);
  expect((await api.call("POST", "/authentication/replay", settings, { "if-match": stale })).status).toBe(412);
});

test("every unknown role is named, with its row's group", async () => {
  const mappings = [
    { group: "Sales", roles: ["User", "Gone"] },
    { group: "Ops", roles: ["Lost"] },
  ];
  const { body } = await api.call("PUT", "/authentication", { provider: "saml", saml: samlSettings({ mappings }) });
  expect(body.errors.map(({ path }) => path)).toEqual(["saml.mappings.0.roles.1", "saml.mappings.1.roles.0"]);
  expect(body.detail).toMatch(/"Sales".*"Gone".*"Ops".*"Lost"/);
});
