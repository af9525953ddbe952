import { expect, test } from "vitest";
import { db } from "@/lib/database/client";
import { deleteExpired } from "@/lib/installation/cleanup";
import { newId } from "@/lib/platform/ids";
import { unseal } from "@/lib/platform/seal";
import { DAY } from "@/lib/platform/time";
import { connect, KEYS, lastChecks, me, newKeys, roleNames, samlSettings, signIn } from "@/test/support/idp";
import { startSite, travel } from "@/test/support/site";

const site = await startSite();
const { api } = site;
const OTHER_KEYS = await newKeys();
const BASE = {
  mappings: [
    { group: "Staff", roles: ["User"] },
    { group: "Ops", roles: ["Administrator"] },
  ],
};
const attributesOf = (name) => ({
  uid: [`id-${name}`],
  email: [`${name}@example.org`],
  department: ["Sales"],
  groups: ["Staff"],
  teams: name === "ana" ? ["Ops"] : [],
  boss: ["ben"],
});
const arrive = (nameId) => signIn(site, { nameId, attributes: attributesOf(nameId) });
const simulate = (changes) =>
  api.must("POST", "/authentication/replay", { provider: "saml", saml: samlSettings({ ...BASE, ...changes }) });
const byName = (list) => list.toSorted((a, b) => a.username.localeCompare(b.username));

await connect(api, BASE);
for (const name of ["ana", "ben"]) await arrive(name);

test("the same settings change nothing, and a simulation stores nothing", async () => {
  const before = await api.must("GET", "/audit");
  expect(await simulate()).toMatchObject({ total: 2, refused: [], changed: [], warnings: [] });
  expect(await simulate({ certificates: [OTHER_KEYS.certificate, KEYS.certificate] })).toMatchObject({ refused: [] });
  expect(await api.must("GET", "/audit")).toEqual(before);
});

test.each([
  ["signature", { certificates: [OTHER_KEYS.certificate] }],
  ["issuer", { idpEntityId: "urn:other" }],
  ["decryption", { requireEncryption: true }],
  ["access", { access: { attribute: "department", values: ["IT"] } }],
  ["access", { authnContexts: ["https://refeds.org/profile/mfa"] }],
  ["username", { attributes: { username: "login" } }],
  ["username", { attributes: { id: "objectId" } }],
])("it foresees the refusal by %s that a real sign-in then gets", async (check, changes) => {
  expect(byName((await simulate(changes)).refused)).toEqual([
    { username: "ana", check },
    { username: "ben", check },
  ]);
  await connect(api, { ...BASE, ...changes });
  await arrive("ana");
  const failed = Object.keys(await lastChecks(api));
  await connect(api, BASE);
  expect(failed).toEqual([check]);
});

test("another entity ID, or turning off the only way that someone came in, is foreseen", async () => {
  expect((await simulate({ entityId: "urn:new" })).causes).toMatchObject([{ check: "audience", count: 2 }]);
  await connect(api, { ...BASE, allowIdpInitiated: true });
  await signIn(site, { nameId: "ben", inResponseTo: null, attributes: attributesOf("ben") });
  expect((await simulate()).refused).toEqual([{ username: "ben", check: "request" }]);
  await connect(api, BASE);
  await arrive("ben");
});

test("it foresees the roles that another group attribute gives", async () => {
  const changes = { groups: { attribute: "teams" }, defaultRoles: ["Dashboard Viewer"] };
  expect(byName((await simulate(changes)).changed)).toEqual([
    { username: "ana", gains: ["Administrator"], loses: ["User"] },
    { username: "ben", gains: ["Dashboard Viewer"], loses: ["User"] },
  ]);
  await connect(api, { ...BASE, ...changes });
  expect(roleNames(await me(await arrive("ana")))).toEqual(["Administrator"]);
  expect((await simulate()).changed).toEqual([{ username: "ana", gains: ["User"], loses: ["Administrator"] }]);
  await connect(api, BASE);
  await arrive("ana");
});

test("without an immutable ID, another Username Attribute makes new users, or hands over someone else's", async () => {
  const fresh = await simulate({ attributes: { username: "email" } });
  expect(byName(fresh.changed).map(({ newUsername }) => newUsername)).toEqual(["ana@example.org", "ben@example.org"]);
  expect(fresh.warnings.join()).toContain("2 people would become a new user");
  expect((await simulate({ attributes: { username: "boss" } })).warnings.join()).toContain(
    `someone else's user, with that user's roles: "ana"`,
  );
  expect((await simulate({ attributes: { username: "department" } })).warnings.join()).toContain(
    "1 person would be signed in as someone else's user",
  );
});

test("with an immutable ID, people are renamed and keep their roles, and a shared name is refused", async () => {
  await connect(api, { ...BASE, attributes: { id: "uid" } });
  for (const name of ["ana", "ben"]) await arrive(name);
  const renamed = await simulate({ attributes: { id: "uid", username: "email" } });
  expect(byName(renamed.changed)[0]).toEqual({ username: "ana", gains: [], loses: [], newUsername: "ana@example.org" });
  expect(renamed.warnings.join()).not.toContain("would become");
  expect((await simulate({ attributes: { id: "uid", username: "department" } })).refused).toMatchObject([
    { check: "username" },
  ]);
  await connect(api, BASE);
});

test("the facts are sealed, and hold nothing that could sign anyone in", async () => {
  const { xml } = await arrive("cy");
  const [{ facts }] = await db().lastAssertion.findMany({ orderBy: { at: "desc" } });
  expect(facts + Buffer.from(facts, "base64url")).not.toContain("example.org");
  const opened = unseal("last-assertion", facts);
  expect(opened).toContain("cy@example.org");
  for (const pattern of [/SignatureValue>([^<]{20})/, /Assertion [^>]*ID="([^"]+)/, /InResponseTo="([^"]+)/])
    expect(opened).not.toContain(pattern.exec(xml)[1]);
});

test("a disabled user is not simulated, and deleting a user erases their facts", async () => {
  const [{ id }] = (await api.must("GET", "/users?q=cy")).items;
  await api.must("PATCH", `/users/${id}`, { disabled: true });
  expect((await simulate()).total).toBe(2);
  await api.must("DELETE", `/users/${id}`);
  expect(await db().lastAssertion.count({ where: { userId: id } })).toBe(0);
});

test("replayDays 0 erases the facts and keeps none, and role changes are still shown", async () => {
  await connect(api, { ...BASE, replayDays: 0 });
  await arrive("ana");
  expect(await db().lastAssertion.count()).toBe(0);
  expect(await simulate({ mappings: [] })).toMatchObject({ total: 0, changedCount: 2 });
});

test("facts are erased after replayDays", async () => {
  await connect(api, BASE);
  await arrive("ana");
  const keptAfter = async (days) => {
    travel(days * DAY);
    await deleteExpired(Date.now());
    return db().lastAssertion.count();
  };
  expect([await keptAfter(29), await keptAfter(2)]).toEqual([1, 0]);
});

test("a harmless save is not blamed for people whom the saved settings refuse, and a fix names them", async () => {
  await connect(api, BASE);
  for (const name of ["ana", "ben"]) await arrive(name);
  const broken = { requireEncryption: true };
  await connect(api, { ...BASE, ...broken });
  expect(await simulate({ ...broken, sessionHours: 2 })).toMatchObject({ refused: [], alreadyRefused: 2 });
  expect(await simulate()).toMatchObject({ alreadyRefused: 0, admitted: { count: 2 } });
});

test("someone whom the IdP has taken the access value from is not said to get in", async () => {
  const onlySales = { access: { attribute: "department", values: ["Sales"] } };
  await connect(api, { ...BASE, ...onlySales });
  await signIn(site, { nameId: "ben", attributes: { department: ["Gone"] } });
  expect(await simulate({ ...onlySales, requireEncryption: true })).toMatchObject({
    refused: [{ username: "ana" }],
    alreadyRefused: 1,
  });
  await arrive("ben");
});

test("roles that a group attribute gives come at the next sign-in, and a later save is not credited with them", async () => {
  await connect(api, BASE);
  const teams = { groups: { attribute: "teams" } };
  expect(await simulate(teams)).toMatchObject({ atOnce: { changedUsers: 0 }, atNextSignIn: { changedUsers: 2 } });
  await connect(api, { ...BASE, ...teams });
  expect(await simulate({ ...teams, sessionHours: 2 })).toMatchObject({ changed: [] });
  await connect(api, BASE);
  expect(await simulate({ mappings: [] })).toMatchObject({
    atOnce: { changedUsers: 2 },
    atNextSignIn: { changedUsers: 0 },
  });
});

test("it names the changed settings that it cannot try", async () => {
  expect(await simulate({ loginUrl: "https://idp.example.org/typo", requireEncryption: true })).toMatchObject({
    unsimulatedSettings: ["loginUrl"],
    simulatedSettings: ["requireEncryption"],
  });
});

test("the only administrator is simulated behind a thousand newer sign-ins, or else is named as left out", async () => {
  await connect(api, BASE);
  const { id } = await me(await signIn(site, { nameId: "boss", attributes: { department: ["IT"] } }));
  await api.must("PUT", `/users/${id}/roles/Account Administrator`);
  const { id: anaId } = await me(await arrive("ana"));
  const [user, identity, assertion] = [
    await db().user.findFirst({ where: { id: anaId } }),
    await db().identity.findFirst({ where: { userId: anaId } }),
    await db().lastAssertion.findFirst({ where: { userId: anaId } }),
  ];
  const ids = Array.from({ length: 1010 }, newId);
  await db().user.createMany({ data: ids.map((id) => ({ ...user, id, username: id, usernameKey: id })) });
  await db().identity.createMany({ data: ids.map((userId) => ({ ...identity, userId, immutableKey: null })) });
  await db().lastAssertion.createMany({ data: ids.map((userId) => ({ ...assertion, userId, at: new Date() })) });
  await deleteExpired(Date.now());
  expect(await db().lastAssertion.count()).toBe(1001);

  const onlySales = { access: { attribute: "department", values: ["Sales"] } };
  expect(await simulate(onlySales)).toMatchObject({
    total: 500,
    notSimulated: 513,
    refused: [{ username: "boss", check: "access" }],
    refusedAdministrators: { count: 1, of: 1 },
  });
  await connect(api, { ...BASE, replayDays: 0 });
  expect(await simulate(onlySales)).toMatchObject({ total: 0, consoleUsersNotSimulated: { usernames: ["boss"] } });
});
