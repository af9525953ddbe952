// Who is who in a migration: domainMap, pairs, duplicates, and counts that agree with what a sign-in then does.
import { describe, expect, test } from "vitest";
import { me, roleNames, samlSettings } from "@/test/support/idp";
import { STAFF, startTwoIdps } from "@/test/support/migration";
import { DEACTIVATE } from "@/test/support/scim";
import { stallNextTransaction } from "@/test/support/stall";

const two = await startTwoIdps();
const {
  site,
  api,
  slug,
  named,
  path,
  migration,
  signInAt,
  idAt,
  refusal,
  configure,
  scimAt,
  provision,
  userWith,
  edit,
} = two;
const domainMap = { "Example.org": "new.example" };
const NEW = { domain: "new.example" };

describe("domainMap", () => {
  test("an old address or username is read as being in the new domain", async () => {
    const ann = await idAt("old", "ann");
    await migration.goLive({ domainMap });
    expect(await idAt("new", "ann.smith", { as: "ann", ...NEW })).toBe(ann);
    await migration.cancel();
    const bob = await idAt("old", "bob@example.org");
    await migration.goLive({ matchBy: "username", domainMap });
    expect(await idAt("new", "bob@new.example", NEW)).toBe(bob);
  });

  test("it can be added after the rehearsal, whose results then follow", async () => {
    await signInAt("old", "ann");
    await migration.start();
    await signInAt("new", "ann.smith", { as: "ann", ...NEW });
    expect(await migration.report()).toMatchObject({ matched: 0, unmatched: 1 });
    expect(await api.must("PATCH", path(), { domainMap })).toMatchObject({
      state: "rehearsal",
      matched: 1,
      unmatched: 0,
    });
  });

  test("two old addresses that become one link nobody", async () => {
    await signInAt("old", "ann");
    await signInAt("old", "other", { as: "ann", ...NEW });
    await migration.goLive({ domainMap });
    expect(await idAt("new", "ann.smith", { as: "ann", ...NEW })).toBeNull();
    expect(await refusal()).toContain("Several users of the old IdP");
  });

  test.each(["live", "done"])(
    "nobody gets round Disable by it, or a second user, when the migration is %s",
    async (state) => {
      await edit(await idAt("old", "ann"), { disabled: true });
      const scim = await scimAt("old");
      await scim.must("DELETE", `/Users/${(await provision(scim, "bob")).body.id}`);
      await signInAt("old", "cy");
      await migration.goLive({ domainMap });
      await migration.advance(state);
      for (const name of ["ann", "bob", ...(state === "done" ? ["cy"] : [])])
        expect(await idAt("new", `${name}.new`, { as: name, ...NEW }), name).toBeNull();
      for (const name of ["ann", "cy"]) {
        const resource = { userName: named(`${name}.new`), emails: [{ value: named(`${name}@new.example`) }] };
        expect((await (await scimAt("new")).call("POST", "/Users", resource)).status, name).toBe(409);
      }
    },
  );

  test("a bad domain is refused, by name", async () => {
    const body = { from: slug("old"), matchBy: "email", domainMap: { "*.example.org": "new.example" } };
    expect((await api.call("POST", path(), body)).body.errors).toEqual([
      { path: "domainMap", message: expect.stringContaining('"*.example.org"') },
    ]);
  });
});

describe("pairs", () => {
  test("a pair goes before matchBy, in both directions", async () => {
    const [ann, bob] = [await idAt("old", "ann"), await idAt("old", "bob")];
    await migration.goLive();
    const saved = await migration.pair(["ann", "E1001"]);
    expect(await api.must("GET", path("/pairs"))).toEqual(saved);
    expect(await idAt("new", "someone", { as: "ann" })).toBeNull();
    expect(await refusal()).toContain("is paired with");
    expect(await idAt("new", "e1001")).toBe(ann);
    expect(await idAt("new", "bob")).toBe(bob);
  });

  test("a pair settles which of several people is the user", async () => {
    const ann = await idAt("old", "ann");
    await migration.start();
    for (const name of ["ann.smith", "rival"]) await signInAt("new", name, { as: "ann" });
    expect(await migration.report()).toMatchObject({ matched: 0, refused: 2 });
    await migration.pair(["ann", "ann.smith"]);
    expect(await migration.advance("live")).toMatchObject({ matched: 1, refused: 1 });
    expect(await idAt("new", "ann.smith", { as: "ann" })).toBe(ann);
  });

  test("a pair stays with its user when the name goes to someone else, and admits nobody who is disabled", async () => {
    const [ann, bob, cy] = [await idAt("old", "ann"), await idAt("old", "bob"), await idAt("old", "cy")];
    await migration.goLive();
    const pairs = [
      ["ann", "e1"],
      ["cy", "e3"],
    ];
    await migration.pair(...pairs);
    await edit(ann, { username: named("ann.married") });
    await edit(bob, { username: named("ann") });
    await edit(cy, { disabled: true });
    await migration.pair(...pairs);
    expect({ e1: await idAt("new", "e1"), e3: await idAt("new", "e3") }).toEqual({ e1: ann, e3: null });
  });

  test("a name in two pairs is refused at its field, and a stale tab overwrites nothing", async () => {
    const { etag } = await migration.start();
    const pairs = [
      { from: "a", to: "x" },
      { from: "b", to: "X" },
    ];
    expect((await api.call("PUT", path("/pairs"), { pairs })).body.errors).toMatchObject([{ path: "pairs.1.to" }]);
    await migration.pair(["a", "x"]);
    expect((await api.call("PUT", path("/pairs"), { pairs: [] }, { "if-match": etag })).status).toBe(412);
    expect((await migration.report()).pairs).toBe(1);
  });

  test("they are read from a spreadsheet's CSV, with errors by line, and exported again", async () => {
    await migration.start();
    const read = (text) => api.call("POST", path("/read-pairs"), Buffer.from(text));
    const { body } = await read('\ufeffName;To;From\r\nAnn;"ann;smith";asmith\r\n;;\r\nBob;=bob;bob\r\n');
    expect(body.pairs).toEqual([
      { from: "asmith", to: "ann;smith" },
      { from: "bob", to: "=bob" },
    ]);
    await api.must("PUT", path("/pairs"), { pairs: body.pairs });
    const exported = await site
      .browser()
      .open(`/controller/api/v1${path("/pairs")}?format=csv`, { headers: api.credentials });
    expect((await read(exported.text)).body.pairs).toEqual(body.pairs);
    expect((await read("From,To\na,\nb,x\nc,x\n")).body.errors.map(({ message }) => message)).toEqual([
      expect.stringMatching(/^Line 2: it needs two usernames/),
      expect.stringMatching(/^Line 4: "x" is in an earlier pair/),
    ]);
    expect((await read("a,b\n")).body.detail).toContain("From and To");
  });
});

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

test("a test sign-in at the new IdP shows the roles of the user whom it would link", async () => {
  await api.must("PUT", `/users/${await idAt("old", "ann")}/roles/Administrator`);
  await migration.start();
  const { xml } = await signInAt("new", "ann");
  const report = await api.must("POST", `/saml/inspect?idp=${slug("new")}`, {
    response: xml,
    saml: samlSettings(STAFF),
  });
  expect(roleNames(report)).toEqual(["Administrator", "User"]);
});

test("a sign-in links nobody if the migration was cancelled after it was read", async () => {
  const ann = await idAt("old", "ann");
  await migration.goLive();
  const { browser, completion } = await two.halfSignIn("new", "ann");
  const stall = stallNextTransaction();
  const completing = browser.open(completion);
  await stall.reached();
  await migration.cancel();
  stall.release();
  expect((await completing).status).toBe(403);
  expect((await userWith(ann)).identityProvider).toBe(slug("old"));
});
