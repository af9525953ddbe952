// A disabled person stays out at every IdP of the account, under every identifier that they have had.
import { describe, expect, test } from "vitest";
import { db } from "@/lib/database/client";
import { startTwoIdps } from "@/test/support/migration";

const { api, slug, named, migration, idAt, refusal, changeIdp, configure, scimAt, provision, userWith, edit } =
  await startTwoIdps();
const BY_UID = { attributes: { id: "uid", email: "email" } };
const disable = (id) => edit(id, { disabled: true });

/** Ann had the name and address "before" at the old IdP, and is now "after", and disabled. */
async function renamedAndDisabled() {
  await configure("old", BY_UID);
  await configure("new", BY_UID);
  const id = await idAt("old", "before", { uid: "ann" });
  await idAt("old", "after", { uid: "ann" });
  await disable(id);
  return id;
}

const RETURNS = {
  "previous username": ["before", { as: "other", uid: "other" }],
  "previous email address": ["other", { as: "before", uid: "other" }],
  "previous address as the username": ["before@example.org", { as: "other", uid: "other" }],
  "immutable ID, from another Issuer": ["other", { uid: "ann", issuer: "https://other.example.org" }],
};

describe.each([
  ["with no migration", async () => {}],
  ["during a live migration", () => migration.goLive()],
  ["after Done", () => migration.goLive().then(() => migration.advance("done"))],
  ["after their IdP is deleted", () => api.must("DELETE", `/identity-providers/${slug("old")}`)],
])("%s", (_, meanwhile) => {
  test("a disabled person is refused at another IdP under each identifier, and others are not", async () => {
    await renamedAndDisabled();
    await meanwhile();
    for (const [how, signIn] of Object.entries(RETURNS)) {
      await configure("new", { ...BY_UID, idpEntityId: signIn[1].issuer ?? "https://idp.example.org/metadata" });
      expect(await idAt("new", ...signIn), how).toBeNull();
      expect(await refusal(), how).toMatch(/disabled user/);
    }
    await configure("new", BY_UID);
    expect(await idAt("new", "colleague", { uid: "colleague" })).not.toBeNull();
  });

  test("another IdP's SCIM creates them disabled, until an administrator enables them", async () => {
    await renamedAndDisabled();
    await meanwhile();
    const scim = await scimAt("new");
    const [byName, byAddress] = [await provision(scim, "before", "other"), await provision(scim, "other", "before")];
    for (const { body } of [byName, byAddress])
      expect(await userWith(body.id)).toMatchObject({
        disabled: true,
        disabledReason: expect.stringContaining("same person"),
      });
    await edit(byName.body.id, { disabled: false });
    expect(await idAt("new", "before", { as: "other", uid: "other" })).toBe(byName.body.id);
  });
});

test("once they are enabled, their previous name is free again", async () => {
  await edit(await renamedAndDisabled(), { disabled: false });
  expect(await idAt("new", "before", { as: "other", uid: "other" })).not.toBeNull();
});

test("a provisioned user whose first sign-in brings a disabled person's address is disabled, once", async () => {
  await renamedAndDisabled();
  const { body } = await (await scimAt("new")).call("POST", "/Users", { userName: named("other") });
  const signIn = () => idAt("new", "other", { as: "before", uid: "other" });
  expect(await signIn()).toBeNull();
  expect((await userWith(body.id)).disabled).toBe(true);
  await edit(body.id, { disabled: false });
  expect(await signIn()).toBe(body.id);
});

test("someone who was linked, and disabled after Cancel, is refused at the new IdP", async () => {
  const id = await idAt("old", "ann");
  await migration.goLive({ matchBy: "email" });
  await idAt("new", "ann.smith", { as: "ann" });
  await idAt("new", "ann.smith");
  await migration.cancel();
  await disable(id);
  for (const as of ["ann.smith", "other"]) expect(await idAt("new", "ann.smith", { as }), as).toBeNull();
  expect(await idAt("new", "other", { as: "ann.smith" })).toBeNull();
});

test("someone who is disabled after Done is refused at the new IdP under their name at the old", async () => {
  const id = await idAt("old", "asmith");
  await migration.goLive();
  await idAt("new", "ann.smith", { as: "asmith" });
  await migration.advance("done");
  await api.must("DELETE", `/identity-providers/${slug("old")}`);
  await disable(id);
  expect(await idAt("new", "asmith", { as: "other" })).toBeNull();
});

test("a deactivation by a PUT without emails keeps the person out of a migration that matches by address", async () => {
  const scim = await scimAt("old");
  const { body } = await provision(scim, "ann");
  await scim.must("PUT", `/Users/${body.id}`, { userName: named("ann"), active: false });
  await migration.goLive();
  expect(await idAt("new", "ann.smith", { as: "ann" })).toBeNull();
});

test("the address and ID of a user whom format 3 disabled count, though it did not reserve them", async () => {
  const id = await renamedAndDisabled();
  await db().previousIdentifier.deleteMany({ where: { userId: id } });
  // The old IdP no longer vouches for the address, so only the reservation protects it.
  await changeIdp("old", { domains: ["vendor.example"] });
  expect(await idAt("new", "other", { as: "after", uid: "other" })).toBeNull();
  expect(await idAt("new", "other", { uid: "ann" })).toBeNull();
});

test("at their own IdP, a colleague may share a disabled user's address", async () => {
  await disable(await idAt("old", "ann", { as: "team" }));
  expect(await idAt("old", "bob", { as: "team" })).not.toBeNull();
});
