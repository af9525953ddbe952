// A migration's counts and duplicates, which must agree with what a sign-in, Finish or Cancel then does.
import { describe, expect, test } from "vitest";
import { me, roleNames } from "@/test/support/idp";
import { startTwoIdps } from "@/test/support/migration";
import { DEACTIVATE } from "@/test/support/scim";

const two = await startTwoIdps();
const { site, api, slug, named, path, migration, signInAt, idAt, configure, scimAt, provision, userWith, edit } = two;
const NEW = { domain: "new.example" };

describe("the report while live", () => {
  test("it counts as matched only those whom a sign-in would link, and says who is refused", async () => {
    const ids = {};
    for (const name of ["ann", "bob", "cy", "dee", "eve"]) ids[name] = await idAt("old", name);
    await configure("new", { access: { attribute: "access", values: ["yes"] } });
    const arrive = (name, access = "yes") => idAt("new", name, { access });
    await migration.start();
    for (const name of ["ann", "bob", "cy", "stranger"]) await arrive(name);
    await migration.advance("live");
    await edit(ids.cy, { disabled: true });
    await arrive("ann");
    await arrive("dee", "no");

    const report = await migration.report();
    expect(report).toMatchObject({ matched: 2, linked: 1, unmatched: 3, refused: 2, untried: 1, leftBehind: 3 });
    expect(report.people).toMatchObject({
      linked: [named("ann")],
      ready: [named("bob")],
      refused: [
        { username: named("cy"), reason: expect.stringContaining("is disabled") },
        { username: named("dee"), reason: expect.stringContaining("SAML Access Attribute") },
      ],
      noMatch: [{ username: named("stranger") }],
      untried: [named("eve")],
    });
    const csv = await site.browser().open(`/controller/api/v1${path()}?format=csv`, { headers: api.credentials });
    expect(csv.text.match(/(?<=",")(refused|no match|not tried|matched|linked)/g)).toHaveLength(6);

    expect({ bob: await arrive("bob"), cy: await arrive("cy") }).toEqual({ bob: ids.bob, cy: null });
    expect(await arrive("stranger")).not.toBeNull();
    expect(await migration.report()).toMatchObject({ matched: 2, linked: 2, unmatched: 2, refused: 2 });
  });

  test("someone who is first refused while it is live is counted too", async () => {
    await edit(await idAt("old", "ann"), { disabled: true });
    await migration.goLive();
    await signInAt("new", "ann");
    expect(await migration.report()).toMatchObject({ matched: 0, refused: 1 });
  });

  test("Finish and Cancel announce what they then do, and list first whom they disable", async () => {
    const scim = await scimAt("old");
    const [ann, bob] = [(await provision(scim, "ann")).body.id, (await provision(scim, "bob")).body.id];
    const [cyAtOld] = [await signInAt("old", "cy"), await signInAt("old", "dee")];
    await migration.goLive();
    for (const name of ["ann", "bob"]) await signInAt("new", name);
    await two.tokenOf(await signInAt("new", "cy"));
    await scim.patch(`/Users/${ann}`, DEACTIVATE);
    await scim.must("DELETE", `/Users/${bob}`);
    const both = [named("ann"), named("bob")];
    expect((await migration.report()).people.lockedOut.map(({ username }) => username)).toEqual(both);
    expect(await api.must("GET", path("/finish-impact"))).toMatchObject({
      linked: 3,
      sessions: 1,
      applicationTokens: 0,
      disabled: { usernames: both },
      leftBehind: { usernames: [named("dee")] },
    });
    expect(await api.must("GET", path("/cancel-impact"))).toMatchObject({
      sessions: 1,
      applicationTokens: 1,
      disabled: { count: 0 },
    });
    await migration.advance("done");
    expect(await me(cyAtOld)).toBeNull();
    const disabled = await api.must("GET", `/users?disabled=true&identityProvider=${slug("new")}`);
    expect(disabled.items.map(({ username }) => username)).toEqual(both);
  });

  test("the report of a finished migration outlives the old IdP", async () => {
    await signInAt("old", "ann");
    await migration.goLive();
    await signInAt("new", "ann");
    await migration.advance("done");
    await api.must("DELETE", `/identity-providers/${slug("old")}`);
    expect(await migration.report()).toMatchObject({ state: "done", from: null, matched: 1, linked: 1 });
  });
});

describe("duplicates", () => {
  const merge = (from, to) => api.call("POST", path("/merge"), { from: named(from), to: named(to) });

  /** Ann's address has changed, so she matches nobody and gets a second user. */
  async function duplicated() {
    const ann = await idAt("old", "asmith", { attributes: { name: ["Ann Smith"] } });
    await signInAt("old", "bob", { attributes: { name: ["Bob Jones"] } });
    await migration.goLive();
    const browser = await signInAt("new", "ann", { ...NEW, attributes: { name: ["Smith, Ann"] } });
    await signInAt("new", "zed", NEW);
    return { ann, browser, duplicate: (await me(browser)).id };
  }

  test("a new user who looks like someone at the old IdP is listed, and a merge links the two", async () => {
    const { ann, browser, duplicate } = await duplicated();
    await api.must("PUT", `/users/${ann}/roles/Administrator`);
    await api.must("PUT", `/users/${duplicate}/roles/Dashboard%20Viewer`);
    expect((await migration.report()).duplicates).toEqual([{ username: named("ann"), probably: named("asmith") }]);
    expect((await merge("asmith", "ann")).status).toBe(204);

    expect(await me(browser)).toBeNull();
    const merged = await me(await signInAt("new", "ann", NEW));
    expect({ id: merged.id, roles: roleNames(merged) }).toEqual({
      id: ann,
      roles: ["Administrator", "Dashboard Viewer", "User"],
    });
    expect(await migration.report()).toMatchObject({ linked: 1, duplicates: [] });
    expect((await merge("asmith", "zed")).body.errors).toMatchObject([{ path: "from" }]);
    await migration.cancel();
    expect(await me(await signInAt("old", "asmith"))).toMatchObject({ id: ann, email: named("asmith@example.org") });
  });

  test("the new IdP's SCIM still reaches the person under the duplicate's id", async () => {
    const { ann, duplicate } = await duplicated();
    const scim = await scimAt("new");
    await scim.must("POST", "/Users", { userName: named("ann") });
    await merge("asmith", "ann");
    const group = await scim.must("POST", "/Groups", { displayName: "Staff", members: [{ value: duplicate }] });
    expect(group.members).toMatchObject([{ value: duplicate }]);
    expect((await scim.must("GET", `/Groups?filter=members[value eq "${duplicate}"]`)).totalResults).toBe(1);
    expect((await scim.must("GET", `/Users?filter=id eq "${duplicate}"`)).totalResults).toBe(1);
    expect((await userWith(ann)).provisioning.groups).toMatchObject([{ name: "Staff" }]);
    expect((await scim.patch(`/Users/${duplicate}`, DEACTIVATE)).id).toBe(duplicate);
    expect((await userWith(ann)).access).toMatchObject({ allowed: false, reason: "deactivated" });
  });

  test.each(["ann", "duplicate"])("the merged user is disabled if %s was", async (which) => {
    const users = await duplicated();
    await edit(users[which], { disabled: true });
    await merge("asmith", "ann");
    expect(await idAt("new", "ann", NEW)).toBeNull();
    expect((await userWith(users.ann)).disabled).toBe(true);
  });

  test("nothing is merged once the migration is done", async () => {
    await duplicated();
    await migration.advance("done");
    expect((await merge("asmith", "ann")).status).toBe(409);
  });
});
