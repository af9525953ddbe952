// The gate and every report give one answer, also for a user whom a migration has given two identities.
import { expect, test } from "vitest";
import { me, roleNames, samlSettings, verify } from "@/test/support/idp";
import { STAFF, startTwoIdps } from "@/test/support/migration";
import { everyReport, homePageOf, reportsAbout } from "@/test/support/reports";

const { site, api, ways, slug, named, migration, signInAt, idAt, refusal, changeIdp, configure, scimAt, provision } =
  await startTwoIdps();
const reports = (id) => reportsAbout(api, id, ways.application);
const rolesAtGate = async (browser) => (await verify(browser)).headers["remote-roles"];
const ACCESS = { access: { attribute: "access", values: ["yes"] } };

test("a name that only the new IdP gave does not get a local user's roles through the old one", async () => {
  await site.addUser(named("root"), { roles: ["Account Administrator"], shareRoles: true });
  await changeIdp("old", { shareLocalRoles: true });
  const throughOld = await signInAt("old", "mia", { groups: [] });
  await migration.goLive();
  await signInAt("new", "root", { as: "mia", groups: [] });
  for (const enabled of [true, false]) {
    await changeIdp("new", { enabled });
    expect(await rolesAtGate(throughOld)).toBe("");
    expect((await site.cookieApi(throughOld).call("GET", "/users")).status).toBe(403);
    expect(roleNames(await me(throughOld))).toEqual([]);
  }
});

test("the name that the old IdP gave still shares roles there, and only while that IdP counts", async () => {
  await site.addUser(named("ops"), { roles: ["Administrator"], shareRoles: true });
  await changeIdp("old", { shareLocalRoles: true });
  const throughOld = await signInAt("old", "ops", { groups: [] });
  await migration.goLive();
  const id = await idAt("new", "olivia", { as: "ops", groups: [] });
  expect(await rolesAtGate(throughOld)).toBe("");
  await changeIdp("new", { enabled: false });
  expect(await rolesAtGate(throughOld)).toBe("Administrator");
  expect((await api.must("GET", `/users?role=Administrator&q=${named("olivia")}`)).items).toMatchObject([{ id }]);
});

test("a linked user has the roles of their latest sign-in, in every session and every report", async () => {
  const sessions = [await signInAt("old", "ann")];
  const { id } = await me(sessions[0]);
  await migration.goLive();
  for (const [side, groups, roles] of [
    ["new", [], []],
    ["old", ["Staff"], ["User"]],
    ["new", [], []],
  ]) {
    sessions.push(await signInAt(side, "ann", { groups }));
    const mayOpen = roles.length > 0;
    for (const session of sessions) {
      expect(await rolesAtGate(session), `after a sign-in at ${side}`).toBe(roles.join());
      expect((await homePageOf(session)).applications.includes("Wiki")).toBe(mayOpen);
    }
    expect(await reports(id)).toMatchObject({
      mayOpen: everyReport(mayOpen),
      roles: { userPage: roles, preview: roles },
      listedUnderAllowedRole: mayOpen,
      user: { groups, access: { identityProvider: slug(side) } },
    });
  }
  await changeIdp("new", { enabled: false });
  expect(await rolesAtGate(sessions[0])).toBe("User");
  expect((await reports(id)).mayOpen).toEqual(everyReport(true));
});

test("the review before Save counts a linked user only at the IdP that gives their roles", async () => {
  await signInAt("old", "ann");
  await migration.goLive();
  await signInAt("new", "ann");
  const losers = async (side) => {
    const unmapped = { provider: "saml", saml: samlSettings() };
    const { roles } = await api.must("POST", `/authentication/impact?idp=${slug(side)}`, unmapped);
    return roles.flatMap(({ lose }) => lose.usernames);
  };
  expect({ old: await losers("old"), new: await losers("new") }).toEqual({ old: [], new: [named("ann")] });
  await signInAt("old", "ann");
  expect({ old: await losers("old"), new: await losers("new") }).toEqual({ old: [named("ann")], new: [] });
});

test("someone whose last assertion failed the access attribute is in no report, and is not linked", async () => {
  await configure("old", ACCESS);
  const id = await idAt("old", "ann", { access: "yes" });
  await signInAt("old", "ann", { access: "no" });
  expect(await reports(id)).toMatchObject({
    mayOpen: everyReport(false),
    explanation: { code: "access-attribute", reason: expect.stringContaining("SAML Access Attribute") },
  });
  await migration.goLive();
  expect(await idAt("new", "ann")).toBeNull();
  expect(await refusal()).toContain("failed the SAML Access Attribute");
  expect((await migration.report()).leftBehind).toBe(0);

  await signInAt("old", "ann", { access: "yes" });
  expect((await reports(id)).mayOpen).toEqual(everyReport(true));
  expect((await migration.report()).leftBehind).toBe(1);
  expect(await idAt("new", "ann")).toBe(id);
});

test("an assertion that fails the access attribute at either IdP keeps a linked user out", async () => {
  await configure("old", ACCESS);
  const id = await idAt("old", "ann", { access: "yes" });
  await migration.goLive();
  const throughNew = await signInAt("new", "ann");
  await signInAt("old", "ann", { access: "no" });
  expect(await me(throughNew)).toBeNull();
  expect((await reports(id)).mayOpen).toEqual(everyReport(false));
});

test("Explain tells one disabled IdP from SAML being off", async () => {
  const id = await idAt("old", "ann");
  await changeIdp("old", { enabled: false });
  expect((await reports(id)).explanation).toMatchObject({
    code: "idp-disabled",
    reason: expect.stringContaining(`"${slug("old")}" is disabled`),
  });
  await changeIdp("old", { enabled: true });
  await api.must("PUT", "/authentication", { provider: "local" });
  expect((await reports(id)).explanation.code).toBe("saml-off");
  await api.must("PUT", "/authentication", { provider: "saml", saml: samlSettings(STAFF) });
});

test("Provisioning counts a linked user at both IdPs, as each of them has left the user", async () => {
  const scim = await scimAt("old");
  const { body: ann } = await provision(scim, "ann");
  await migration.goLive();
  await signInAt("new", "ann");
  await scim.patch(`/Users/${ann.id}`, { op: "replace", path: "active", value: false });
  const status = (side) => api.must("GET", `/provisioning/status?idp=${slug(side)}`);
  expect(await status("old")).toMatchObject({ users: 1, inactive: 1, unmanaged: 0 });
  expect(await status("new")).toMatchObject({ users: 0, inactive: 0, unmanaged: 1 });
});
