// What people and administrators are told about someone whom a migration has given another name.
import { expect, test } from "vitest";
import { answer, newKeys } from "../support/idp";
import { startTwoIdps } from "../support/migration";

const { api, site, ways, slug, named, path, migration, signInAt, idAt, scimAt, provision, edit, refusal } =
  await startTwoIdps();

const items = async (list, query) => (await api.must("GET", `${list}?${new URLSearchParams(query)}`)).items;
const explain = (username) =>
  api.call("GET", `/access-review/explain?${new URLSearchParams({ username, application: "wiki" })}`);
const referenceOn = ({ text }) => /<code>([\w-]+)<\/code>/.exec(text)[1];

/** "ana" signs in at the old IdP, and then as "a.lopez" at the new. */
async function moveAna() {
  const id = await idAt("old", "ana");
  await edit(id, { displayName: `Ana ${named("López")}` });
  await migration.goLive({ routeSignIns: true });
  const before = new Date().toISOString();
  expect(await idAt("new", "a.lopez", { as: "ana" })).toBe(id);
  return { id, before };
}

test("every list finds a person under their old name, their new one, their address and their full name", async () => {
  const { id, before } = await moveAna();
  const browser = await signInAt("new", "a.lopez", { as: "ana" });
  expect((await browser.open("/controller/auth/verify?accountName=default&app=wiki")).status).toBe(200);
  const [was, is] = [named("ana"), named("a.lopez")];
  for (const q of [was, is, named("ana@example.org"), `ana ${named("lópez")}`]) {
    const found = {
      users: (await items("/users", { q })).map((each) => each.id),
      history: (await items("/access-history", { q })).map(({ username }) => username),
      review: (await items("/access-review", { q, application: "wiki" })).map(({ username }) => username),
      pastReview: (await items("/access-review", { q, application: "wiki", at: before })).map(
        ({ username }) => username,
      ),
      uses: (await items("/application-sign-ins", { q })).map(({ username }) => username),
      signIns: (await items("/sign-ins", { q })).map(({ username }) => username),
      audit: (await items("/audit", { q })).map(({ action }) => action),
    };
    expect(found, q).toEqual({
      users: [id],
      history: [was],
      review: [is],
      pastReview: [was],
      uses: [is],
      signIns: [is, is, was],
      audit: expect.arrayContaining(["user.update", "user.link"]),
    });
  }
  expect((await explain(was)).body.errors[0].message).toContain(`That was a name of "${is}".`);
});

test("a refusal at the old IdP leads to the new one, is found by its reference as spoken, and is among the user's attempts", async () => {
  const { id } = await moveAna();
  await migration.advance("done");
  const { last } = await signInAt("old", "ana");
  expect(last.status).toBe(403);
  expect(last.text).toMatch(
    new RegExp(`saml-login\\?accountName=default&amp;idp=${slug("new")}"[^>]*>Sign in with ${slug("new")}`),
  );
  const reference = referenceOn(last);
  for (const q of [reference.replace("-", ""), reference.replace("-", " ").toLowerCase()])
    expect(await items("/sign-ins", { q }), q).toMatchObject([{ reference }]);
  expect((await items("/sign-ins", { user: id }))[0]).toMatchObject({ reference });
});

test("a refusal does not show a new IdP that is still hidden", async () => {
  await edit(await idAt("old", "bo"), { disabled: true });
  await api.must("PUT", `/identity-providers/${slug("new")}`, { hidden: true });
  await migration.goLive();
  expect((await signInAt("old", "bo")).last.text).not.toContain(slug("new"));
});

test("a reload of a refusal shows the same one, and another browser's request is logged at the right IdP", async () => {
  await edit(await idAt("new", "cy"), { disabled: true });
  const browser = site.browser();
  const asked = await browser.begin(`idp=${slug("new")}&next=/controller/help`);
  const completion = (await browser.post(asked, answer(asked, { nameId: named("cy") }))).headers.location;
  const [first, again] = [await browser.open(completion), await browser.open(completion)];
  expect(referenceOn(again)).toBe(referenceOn(first));
  expect(again.text).toContain("You cannot sign in with this user.");
  expect(again.text).toContain("next=");
  expect((await items("/sign-ins", {}))[0]).toMatchObject({ reference: referenceOn(first) });
  expect(
    [...browser.jar.keys()].filter((name) => name.includes("idp-")),
    "the last-used IdP",
  ).toEqual([]);

  const elsewhere = await browser.open(`${completion}-of-another-sign-in`);
  expect(elsewhere.text).not.toContain(referenceOn(first));
  const other = await site.browser().open(completion);
  expect(other.text).not.toContain(referenceOn(first));
  expect((await items("/sign-ins", {}))[0]).toMatchObject({
    reference: referenceOn(other),
    identityProvider: slug("new"),
  });
});

test("Finish says whom no IdP can deprovision afterwards, and the old IdP's late request names the person", async () => {
  const [old, next] = [await scimAt("old"), await scimAt("new")];
  const { id } = (await provision(old, "dee")).body;
  await provision(old, "eli");
  await provision(old, "fay");
  await migration.goLive();
  for (const name of ["dee", "eli"]) await signInAt("new", name);
  expect((await provision(next, "eli")).status).toBe(201);
  expect(await api.must("GET", path("/finish-impact"))).toMatchObject({ linked: 2, unprovisioned: 1 });
  await migration.advance("done");
  await expect(old.patch(`/Users/${id}`, { op: "replace", path: "active", value: false })).rejects.toThrow(
    `${named("dee")}\\" has moved to another identity provider`,
  );
});

test("a locked-out user's page names the IdP that did it, and a namesake who still has access", async () => {
  const old = await scimAt("old");
  const { id } = (await provision(old, "gus")).body;
  await migration.goLive();
  await signInAt("new", "gus");
  const duplicate = await idAt("new", "g.hall");
  for (const each of [id, duplicate]) await edit(each, { displayName: named("Gus Hall") });
  const holders = async () => (await items("/role-usage", {})).find(({ name }) => name === "User");
  const before = await holders();
  await old.patch(`/Users/${id}`, { op: "replace", path: "active", value: false });
  expect(await api.must("GET", `/users/${id}/access`)).toMatchObject({
    deactivatedBy: [{ name: slug("old"), at: expect.any(String) }],
    namesakes: [{ id: duplicate }],
  });
  await signInAt("new", "gus");
  expect(await refusal()).toContain("their other IdP has deactivated them");
  const after = await holders();
  expect(after).toMatchObject({ holders: before.holders, lockedOutHolders: before.lockedOutHolders + 1 });
  const review = await items("/access-review", { application: ways.application.id, limit: "1000" });
  expect(after.holders - after.lockedOutHolders).toBe(review.length);

  await edit(duplicate, { disabled: true });
  expect((await api.must("GET", `/users/${id}/access`)).namesakes).toEqual([]);
});

test("Explain names the groups that have no mapping, and says when it cannot know them", async () => {
  await signInAt("old", "hal", { groups: ["Staff Team"] });
  expect((await explain(named("hal"))).body.reason).toContain(`have no mapping at "${slug("old")}": "Staff Team".`);
  expect((await explain(named("hal"))).body.reason).not.toContain("never signed in");
  await provision(await scimAt("old"), "ivy");
  expect((await explain(named("ivy"))).body.reason).toContain("They have never signed in");
});

test("the report says whose username changes and which groups lack a mapping, and both endings whom they strand", async () => {
  await signInAt("old", "jo");
  await edit(await idAt("old", "kim"), { disabled: true });
  await migration.start();
  await signInAt("new", "j.berg", { as: "jo", groups: ["Staff Team", "Staff"] });
  expect(await migration.report()).toMatchObject({
    renamed: 1,
    unmappedGroups: ["Staff Team"],
    people: { renamed: [{ username: named("jo"), to: named("j.berg") }] },
  });
  await migration.advance("live");
  await signInAt("new", "j.berg", { as: "jo" });
  await signInAt("new", "lee");
  expect(await api.must("GET", path("/finish-impact"))).toMatchObject({ leftBehind: { count: 0 }, lockedOutAtOld: 1 });
  expect((await api.must("GET", path("/cancel-impact"))).newUsers.usernames).toEqual([named("lee")]);
});

test("after Cancel, the next rehearsal asks for the pair that it needs again", async () => {
  await signInAt("old", "max");
  await migration.goLive();
  await migration.pair(["max", "m.roy"]);
  await signInAt("new", "m.roy");
  await migration.cancel();
  await migration.start();
  await signInAt("new", "m.roy");
  expect((await migration.report()).people.refused).toMatchObject([{ reason: expect.stringContaining("add a pair") }]);
  await migration.pair(["max", "m.roy"]);
  expect(await migration.report()).toMatchObject({ matched: 1, refused: 0 });
});

test("a duplicate of someone who is locked out is named at Finish, and after Merge a search finds its history", async () => {
  const id = await idAt("old", "nell");
  await migration.goLive();
  const duplicate = await idAt("new", "n.ward");
  for (const each of [id, duplicate]) await edit(each, { displayName: `Nell ${named("Ward")}` });
  const returned = async () => (await api.must("GET", path("/finish-impact"))).duplicatesOfLockedOut.usernames;
  expect(await returned()).toEqual([]);
  await edit(id, { disabled: true });
  expect(await returned()).toEqual([named("n.ward")]);
  await api.must("POST", path("/merge"), { from: named("nell"), to: named("n.ward") });
  for (const q of [`Nell ${named("Ward")}`, named("nell@example.org")])
    expect((await items("/access-history", { q }))[0], q).toMatchObject({ userId: duplicate, change: "lost" });
});

test("disabling an IdP locks out exactly those whom its dialog names", async () => {
  const [stays, goes] = [await idAt("old", "ola"), await idAt("old", "pia")];
  await api.must("PUT", `/users/${goes}/roles/Account Administrator`);
  await migration.goLive();
  await signInAt("new", "ola");
  const asPia = site.cookieApi(await signInAt("old", "pia"));
  expect(await asPia.must("GET", path("/finish-impact"))).toMatchObject({ leavesCallerBehind: true });
  expect(await asPia.must("GET", `/identity-providers/${slug("old")}/access`)).toMatchObject({
    lockedOut: { count: 1, usernames: [named("pia")] },
    locksOutCaller: true,
    movingTo: slug("new"),
    isLast: false,
  });
  await api.must("PUT", `/identity-providers/${slug("old")}`, { enabled: false });
  const allowed = async (id) => (await api.must("GET", `/users/${id}`)).access.allowed;
  expect({ stays: await allowed(stays), goes: await allowed(goes) }).toEqual({ stays: true, goes: false });
  expect(await idAt("new", "pia")).toBe(goes);
});

test("Finish says if the new IdP is refusing everyone", async () => {
  await migration.goLive();
  const isFailing = async () => (await api.must("GET", path("/finish-impact"))).remainingIdpIsFailing;
  expect(await isFailing()).toBe(false);
  const keys = await newKeys();
  for (const name of ["q", "r", "s"]) await signInAt("new", name, { keys });
  expect(await isFailing()).toBe(true);
});
