// Who is who in a migration: domainMap, pairs, and what a sign-in links.
import { describe, expect, test } from "vitest";
import { roleNames, samlSettings } from "@/test/support/idp";
import { STAFF, startTwoIdps } from "@/test/support/migration";
import { stallNextTransaction } from "@/test/support/stall";

const two = await startTwoIdps();
const { site, api, slug, named, path, migration, signInAt, idAt, refusal, scimAt, provision, userWith, edit } = two;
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
