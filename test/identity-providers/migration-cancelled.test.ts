// After Cancel, the new IdP is still on, and people still have its link.
import { expect, test } from "vitest";
import { startTwoIdps } from "@/test/support/migration";

const { api, named, migration, signInAt, idAt, refusal, scimAt, edit, slug } = await startTwoIdps();
const MOVED = { domain: "new.example" };

async function cancelled() {
  const ids = { ann: await idAt("old", "ann"), bob: await idAt("old", "bob") };
  await migration.goLive({ domainMap: { "example.org": "new.example" } });
  await migration.pair(["bob", "robert"]);
  await migration.cancel();
  return ids;
}

test("its domain mapping and pairs still keep people from getting a second user", async () => {
  await cancelled();
  const scim = await scimAt("new");
  for (const [name, as] of [
    ["a.smith", "ann"],
    ["robert", "robert"],
  ]) {
    expect(await idAt("new", name, { ...MOVED, as }), name).toBeNull();
    expect(await refusal()).toContain("an earlier migration");
    const person = { userName: named(name), emails: [{ value: named(`${as}@new.example`) }] };
    expect((await scim.call("POST", "/Users", person)).status, `${name} by SCIM`).toBe(409);
  }
  expect(await idAt("new", "stranger", MOVED)).not.toBeNull();
});

test("someone who is disabled stays out under their mapped address, also once their user is deleted", async () => {
  const { ann } = await cancelled();
  await (await scimAt("old")).must("POST", "/Users", {
    userName: named("ann"),
    emails: [{ value: named("ann@example.org") }],
  });
  await edit(ann, { disabled: true });
  await api.must("DELETE", `/users/${ann}`);
  expect(await idAt("new", "a.smith", { ...MOVED, as: "ann" })).toBeNull();
  expect(await refusal()).toContain("a disabled user who was deleted");
});

test("an administrator can still let in someone else who has such a name", async () => {
  await cancelled();
  const { id } = await api.must("POST", "/users", {
    provider: "saml",
    identityProvider: slug("new"),
    username: named("robert"),
  });
  expect(await idAt("new", "robert", MOVED)).toBe(id);
});

test("the next migration starts without the pairs, and lists new users and pairs that name nobody", async () => {
  await cancelled();
  await migration.goLive();
  expect((await migration.report()).pairs).toBe(0);
  await migration.pair(["bob", "robert"], ["anne", "a.smith"]);
  await signInAt("new", "stranger");
  await signInAt("new", "robert");
  expect(await migration.report()).toMatchObject({
    newUsers: 1,
    people: { newUsers: [named("stranger")], unknownInPairs: [named("anne")] },
  });
});
