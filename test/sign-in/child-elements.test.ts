import { expect, test } from "vitest";
import { attributesIn } from "@/components/report/values-in";
import { db } from "@/lib/database/client";
import { seal, unseal } from "@/lib/platform/seal";
import { groupValues } from "@/lib/saml/checks/child-elements";
import { connect, lastChecks, me, roleNames, samlSettings, signIn } from "@/test/support/idp";
import { startSite } from "@/test/support/site";

const site = await startSite();
const { api } = site;
const OPS = "<name>ops</name><id>7</id><email>ops@example.org</email>";
const mappings = [{ group: "ops", roles: ["Administrator"] }];
const reading = (childElement, more = {}) => ({ mappings, groups: { attribute: "groups", childElement, ...more } });
const attribute = (values, names = 'Name="groups"') =>
  `<saml:Attribute ${names}>${values.map((xml) => `<saml:AttributeValue>${xml}</saml:AttributeValue>`).join("")}</saml:Attribute>`;
const arrive = (attributes, changes = {}) =>
  signIn(site, {
    attributes: { email: ["jdoe@example.org"] },
    before: (xml) => xml.replace("</saml:AttributeStatement>", `${attributes}$&`),
    ...changes,
  });
const groupsOf = async (browser) => (await me(browser)).groups.toSorted();
const warning = async () => (await lastChecks(api, "warn")).access;
const simulate = (changes) =>
  api.must("POST", "/authentication/replay", { provider: "saml", saml: samlSettings(changes) });

test("without a chosen element the texts are joined, and the sign-in log warns", async () => {
  expect((await connect(api)).saml.groups.childElement).toBeNull();
  expect(await groupsOf(await arrive(attribute([OPS])))).toEqual(["ops7ops@example.org"]);
  expect(await warning()).toMatch(/"name", "id", "email".*"ops7ops@example.org".*groups\.childElement/);
});

test.each([
  ["its siblings", [OPS], ["ops"]],
  ["a namespace", ['<g:name xmlns:g="urn:g">ops</g:name>', '<name xmlns="urn:h">dev</name>'], ["dev", "ops"]],
  ["a comment inside", ["<name>ops<!-- x -->-guests</name>"], ["ops-guests"]],
  ["CDATA and indentation", ["\n  <name> <![CDATA[R&D]]> </name>\n  <id>7</id>\n"], ["R&D"]],
  ["a second of the same name", ["<name>ops</name><name>dev</name>"], ["dev", "ops"]],
  ["a deeper one of the same name", ["<name>dev</name><parent><name>ops</name></parent>"], ["dev"]],
  ["plain values and NameIDs", ["staff", OPS, "<saml:NameID>dev</saml:NameID>"], ["dev", "ops", "staff"]],
])("the chosen element is read, with %s", async (_, values, groups) => {
  await connect(api, reading("name"));
  expect(await groupsOf(await arrive(attribute(values)))).toEqual(groups);
  expect(await warning()).toBeUndefined();
});

test("a value that lacks the element gives no group, and a warning", async () => {
  await connect(api, reading("name"));
  expect(await groupsOf(await arrive(attribute(["<name>dev</name>", "<Name>ops</Name>"])))).toEqual(["dev"]);
  expect(await warning()).toMatch(/1 group value has no child element "name".*"Name"/);
});

test("a chosen element with elements of its own gets a warning", async () => {
  await connect(api, reading("group"));
  await arrive(attribute([`<group>${OPS}</group>`]));
  expect(await warning()).toContain('"group" has elements of its own');
});

test("child elements of other attributes are no reason to warn", async () => {
  await connect(api);
  await arrive(attribute(["ops"]) + attribute([OPS], 'Name="manager"'));
  expect(await warning()).toBeUndefined();
});

test("repeated and extra attributes are read alike, and then in the group format", async () => {
  await connect(api, reading("name", { extraAttributes: ["teams"], ldap: true }));
  const teams = attribute(["<name>CN=dev,DC=org</name><id>8</id>"], 'Name="urn:teams" FriendlyName="teams"');
  const browser = await arrive(attribute(["first"]) + attribute([OPS]) + attribute(["last"]) + teams);
  expect(await groupsOf(browser)).toEqual(["dev", "first", "last", "ops"]);
});

test("an element that is added after signing is refused", async () => {
  await connect(api, reading("name"));
  const after = (xml) => xml.replace("<id>", "<name>ops</name><id>");
  expect(await me(await arrive(attribute(["<name>dev</name><id>7</id>"]), { after }))).toBeNull();
  expect(await lastChecks(api)).toHaveProperty("signature");
});

test("the inspector warns, and its report lets the console read the same groups as the server", async () => {
  await connect(api);
  const { xml } = await arrive(attribute([OPS, "staff"]));
  const report = await api.must("POST", "/saml/inspect", { response: xml });
  expect(report.checks.find(({ id }) => id === "access").result).toBe("warn");
  expect(report.attributes.groups).toEqual(["ops7ops@example.org", "staff"]);
  const chosen = await api.must("POST", "/saml/inspect", { response: xml, saml: samlSettings(reading("name")) });
  expect(chosen.groups).toEqual(["ops", "staff"]);
  expect(groupValues(attributesIn(report), reading("name").groups)).toEqual(chosen.groups);
});

test.each(["g:name", "<name>", "group/name", "group name"])("%s is refused as a local name", async (name) => {
  const { body } = await api.call("PUT", "/authentication", { provider: "saml", saml: samlSettings(reading(name)) });
  expect(body.errors).toEqual([{ path: "saml.groups.childElement", message: expect.stringContaining("local name") }]);
});

test("the simulation foresees the role that a real sign-in then gets", async () => {
  await connect(api, reading(null));
  await arrive(attribute([OPS]));
  expect(await simulate(reading("name"))).toMatchObject({
    simulatedSettings: ["groups.childElement"],
    notSimulated: 0,
    changed: [{ username: "jdoe", gains: ["Administrator"], loses: [] }],
  });
  await connect(api, reading("name"));
  expect(roleNames(await me(await arrive(attribute([OPS]))))).toEqual(["Administrator"]);
});

test("settings and sign-ins from an earlier release open, and the simulation says whom it left out", async () => {
  await connect(api, reading(null));
  await arrive(attribute([OPS]));
  const without = (json, ...keys) =>
    JSON.stringify(JSON.parse(json), (key, value) => (keys.includes(key) ? undefined : value));
  const [kept, idp] = [await db().lastAssertion.findFirst(), await db().identityProvider.findFirst()];
  const facts = without(unseal("last-assertion", kept.facts), "childElements", "keepsChildElements");
  await db().lastAssertion.updateMany({ data: { facts: seal("last-assertion", facts) } });
  await db().identityProvider.updateMany({ data: { saml: without(idp.saml, "childElement") } });

  expect((await api.must("GET", "/authentication")).saml.groups.childElement).toBeNull();
  expect(await simulate(reading(null))).toMatchObject({ total: 1, notSimulated: 0 });
  expect(await simulate(reading("name"))).toMatchObject({ total: 0, notSimulated: 1 });
});
