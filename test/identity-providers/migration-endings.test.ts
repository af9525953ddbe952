// Finish and Cancel: one wins, each can be resumed, and Cancel leaves everyone as they were.

import { expect, test } from "vitest";
import { db } from "@/lib/database/client";
import { resumeMigrations } from "@/lib/directory/migration/complete";
import { NAME_ID_FORMAT } from "@/lib/saml/definitions/uris";
import { me, roleNames } from "@/test/support/idp";
import { interruptMigration } from "@/test/support/interrupt-migration";
import { startTwoIdps } from "@/test/support/migration";
import { DEACTIVATE } from "@/test/support/scim";

const { api, slug, named, path, migration, signInAt, idAt, refusal, configure, scimAt, provision, userWith, edit } =
  await startTwoIdps();
const BY_UID = { attributes: { id: "uid", email: "email", displayName: "name" } };
const stored = async (id) => {
  const { revision: _, lastSignInAt: __, ...columns } = await db().user.findUnique({ where: { id } });
  return columns;
};

async function linked(...names) {
  const ids = [];
  for (const name of names) ids.push(await idAt("old", name));
  await migration.goLive();
  for (const name of names) await signInAt("new", `${name}.new`, { as: name });
  return ids;
}

const interrupt = (...request) => interruptMigration(slug("new"), () => api.call(...request));

test.each([
  ["one takes the name that another has left", { ann: "ann.smith", bob: "ann" }],
  ["two have swapped names", { ann: "bob", bob: "ann" }],
  ["three have passed names round", { ann: "bob", bob: "cy", cy: "ann" }],
])("Cancel gives everyone their own user, name and profile back when %s", async (_, newNames) => {
  await configure("new", { ...BY_UID, defaultRoles: ["Administrator"] });
  const people = Object.keys(newNames);
  const ids = {};
  for (const name of people) ids[name] = await idAt("old", name, { attributes: { name: [`${name} at the old IdP`] } });
  const before = await Promise.all(Object.values(ids).map(stored));
  await migration.goLive();
  for (const name of people) await signInAt("new", `${name}.interim`, { as: name, uid: name, groups: [] });
  for (const [name, newName] of Object.entries(newNames)) {
    const profile = { uid: name, as: name, domain: "new.example", attributes: { name: ["Someone new"] } };
    expect(await idAt("new", newName, profile)).toBe(ids[name]);
  }

  await interrupt("DELETE", path());
  await resumeMigrations();
  expect(await Promise.all(Object.values(ids).map(stored))).toEqual(before);
  for (const name of people) {
    const profile = await me(await signInAt("old", name, { groups: [] }));
    expect({ id: profile.id, roles: roleNames(profile) }, name).toEqual({ id: ids[name], roles: [] });
  }
});

test("Cancel restores the letter-case rule, so that two names which differ only in case stay two users", async () => {
  const persistent = { nameIdFormat: NAME_ID_FORMAT.persistent };
  const signIn = (name) => idAt("old", name, { ...persistent, as: name === "Ab" ? "upper" : "lower" });
  const ids = [await signIn("Ab"), await signIn("ab")];
  const before = await Promise.all(ids.map(stored));
  await migration.goLive();
  for (const name of ["upper", "lower"]) await signInAt("new", name);
  await migration.cancel();
  expect(await Promise.all(ids.map(stored))).toEqual(before);
  expect([await signIn("Ab"), await signIn("ab")]).toEqual(ids);
});

test("a user of the new IdP who has taken a linked user's name and address gives them up", async () => {
  await configure("new", BY_UID);
  const ann = await idAt("old", "ann");
  await migration.goLive();
  const zed = await idAt("new", "zed", { uid: "zed" });
  await signInAt("new", "ann.smith", { as: "ann", uid: "ann" });
  await signInAt("new", "ann.smith", { uid: "ann" });
  expect(await idAt("new", "ann", { uid: "zed" })).toBe(zed);
  await migration.cancel();
  expect(await userWith(ann)).toMatchObject({ username: named("ann"), email: named("ann@example.org") });
  expect(await userWith(zed)).toMatchObject({ username: `${named("ann")} (former)`, email: null });
  expect(await idAt("old", "ann")).toBe(ann);
  expect(await idAt("new", "ann", { uid: "zed" })).toBeNull();
});

test("a name that the old IdP itself has given to someone else stays theirs", async () => {
  await configure("old", BY_UID);
  const [ann, bob] = [await idAt("old", "ann", { uid: "ann" }), await idAt("old", "bob", { uid: "bob" })];
  await migration.goLive();
  await signInAt("new", "ann.smith", { as: "ann" });
  expect(await idAt("old", "ann", { as: "bob", uid: "bob" })).toBe(bob);
  await migration.cancel();
  expect((await userWith(bob)).username).toBe(named("ann"));
  expect((await userWith(ann)).username).toBe(`${named("ann")} (former)`);
});

test("Cancel follows a rename at the old IdP, whose SCIM cannot take a linked user's name there", async () => {
  const scim = await scimAt("old");
  const bob = (await provision(scim, "bob")).body;
  await linked("ann", "bob");
  const rename = (name) => scim.call("PUT", `/Users/${bob.id}`, { userName: named(name), emails: bob.emails });
  expect((await rename("ann")).status).toBe(409);
  expect((await rename("robert")).status).toBe(200);
  expect((await userWith(bob.id)).username).toBe(named("bob.new"));
  await migration.cancel();
  expect(await idAt("old", "robert", { as: "bob" })).toBe(bob.id);
});

test("of Finish and Cancel at once, one wins for everyone", async () => {
  const ids = await linked("ann", "bob", "cy");
  const [finish, cancel] = await Promise.all([
    api.call("PATCH", path(), { state: "done" }),
    api.call("DELETE", path()),
  ]);
  expect([finish, cancel].filter(({ status }) => status < 300)).toHaveLength(1);
  for (const id of ids) expect((await userWith(id)).identityProvider).toBe(slug(finish.status === 200 ? "new" : "old"));
});

test("an interrupted Finish refuses Cancel and new links, and completes by itself", async () => {
  await signInAt("old", "late");
  const ids = await linked("ann", "bob");
  await interrupt("PATCH", path(), { state: "done" });
  expect((await migration.report()).state).toBe("finishing");
  expect((await api.call("DELETE", path())).status).toBe(409);
  expect((await api.call("DELETE", `/identity-providers/${slug("old")}`)).status).toBe(409);
  expect(await idAt("new", "late")).toBeNull();
  expect(await refusal()).toContain("The migration is");

  await resumeMigrations();
  expect(await migration.report()).toMatchObject({ state: "done", matched: 2, leftBehind: 1 });
  expect(await db().identity.count({ where: { userId: { in: ids } } })).toBe(2);
});

test("an interrupted Cancel refuses Finish, and answers a second DELETE when it is complete", async () => {
  const ids = await linked("ann", "bob");
  await interrupt("DELETE", path());
  expect((await migration.report()).state).toBe("cancelling");
  expect((await api.call("PATCH", path(), { state: "done" })).status).toBe(409);
  await migration.cancel();
  expect([await idAt("old", "ann"), await idAt("old", "bob")]).toEqual(ids);
});

test("a tab that still shows the rehearsal, or an earlier migration, changes nothing", async () => {
  const id = await idAt("old", "ann");
  const etagNow = async () => ({ "if-match": (await api.call("GET", path())).headers.get("etag") ?? '"none"' });
  await migration.start();
  const earlier = await etagNow();
  await migration.cancel();
  expect((await api.call("DELETE", path(), undefined, earlier)).status).toBe(412);
  await migration.start();
  expect((await api.call("PATCH", path(), { state: "live" }, earlier)).status).toBe(412);
  const rehearsal = await etagNow();
  expect((await api.call("PATCH", path(), { state: "live" }, rehearsal)).status).toBe(200);
  await signInAt("new", "ann");
  expect((await api.call("DELETE", path(), undefined, rehearsal)).body.code).toBe("edit_conflict");
  expect((await userWith(id)).identityProvider).toBe(slug("new"));
  expect((await api.call("DELETE", path(), undefined, await etagNow())).status).toBe(204);
});

test.each(["old", "new"])("SCIM at the %s IdP cannot erase a linked user, but locks them out", async (side) => {
  const [id] = await linked("ann");
  await api.must("PUT", `/users/${id}/roles/Administrator`);
  const [scim, browser] = [await scimAt(side), await signInAt("new", "ann.new", { as: "ann" })];
  const provisionAnn = () => provision(scim, side === "old" ? "ann" : "ann.new", "ann");
  await provisionAnn();
  expect((await scim.call("DELETE", `/Users/${id}`)).status).toBe(204);

  expect(roleNames(await userWith(id))).toContain("Administrator");
  expect([await me(browser), await idAt("new", "ann.new", { as: "ann" })]).toEqual([null, null]);
  expect((await scim.call("GET", `/Users/${id}`)).status).toBe(404);
  expect((await scim.must("GET", "/Users")).totalResults).toBe(0);
  expect((await scim.must("GET", `/Users?filter=id eq "${id}"`)).totalResults).toBe(0);

  // The name may now be another person's, so it takes an administrator to let them in.
  expect((await provisionAnn()).body).toMatchObject({ id, active: true });
  expect(await idAt("new", "ann.new", { as: "ann" })).toBeNull();
  await edit(id, { disabled: false });
  expect(await idAt("new", "ann.new", { as: "ann" })).toBe(id);
});

test.each([
  ["Finish", "old", () => migration.advance("done"), () => idAt("new", "ann.new", { as: "ann" })],
  ["Cancel", "new", () => migration.cancel(), () => idAt("old", "ann")],
])("%s disables someone whom the %s IdP had deactivated, with an audit entry", async (_, side, end, signIn) => {
  const [id] = await linked("ann");
  await (await scimAt(side)).patch(`/Users/${id}`, DEACTIVATE);
  await end();
  expect(await signIn()).toBeNull();
  const { items } = await api.must("GET", `/audit?q=${named("ann.new")}`);
  expect(items.filter(({ after }) => after?.disabled)).toHaveLength(1);
  await edit(id, { disabled: false });
  expect(await signIn()).toBe(id);
});
