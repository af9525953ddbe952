import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import { scimClient } from "@/demo/scim-client";
import { requireAccount } from "@/lib/accounts/find";
import { db } from "@/lib/database/client";
import { newTotp } from "@/lib/directory/credentials/second-factor";
import { seal } from "@/lib/platform/seal";
import { signInLocal, signInSecondStep } from "@/lib/sign-in/local/password-login";
import { connect, me, signIn } from "@/test/support/idp";
import { PASSWORD, startSite } from "@/test/support/site";

const site = await startSite();
const { api } = site;
const list = async (path, query) =>
  (await api.must("GET", `${path}?${new URLSearchParams({ limit: 1000, ...query })}`)).items;
await connect(api);
const localTed = await site.addUser("ted");
const samlTed = await me(await signIn(site, { nameId: "ted" }));
for (const nameId of ["ted smith", "ana", "TED"]) await signIn(site, { nameId });
await site.logIn("Ted");

test("a user's attempts are theirs alone, and a search for their name does not match an outcome", async () => {
  const names = async (query) =>
    (await list("/sign-ins", query)).map(({ username, provider }) => `${provider} ${username}`).sort();
  expect(await names({ user: samlTed.id })).toEqual(["saml TED", "saml ted"]);
  expect(await names({ user: localTed.id })).toEqual(["local ted"]);
  expect(await names({ q: "ted" })).toEqual(["local ted", "saml TED", "saml ted", "saml ted smith"]);
  expect(await names({ q: "accepted" })).toHaveLength(5);
});

test("a disabled user's attempt says so, also between the password and the code", async () => {
  const latest = async () => (await list("/sign-ins", { limit: 1 }))[0];
  await db().credential.update({
    where: { userId: localTed.id },
    data: { totpSecret: seal("totp", newTotp("a", "b").secret) },
  });
  const caller = site.callerOf(site.browser());
  const { challenge } = await signInLocal(
    await requireAccount("default"),
    { username: "ted", password: PASSWORD },
    caller,
  );
  for (const { id } of [localTed, samlTed]) await api.must("PATCH", `/users/${id}`, { disabled: true });

  await expect(signInSecondStep({ challenge, code: "000000" }, caller)).rejects.toThrow(
    "username or password is wrong",
  );
  expect(await latest()).toMatchObject({ provider: "local", lockout: "disabled" });
  await signIn(site, { nameId: "ted" });
  expect(await latest()).toMatchObject({ provider: "saml", lockout: "disabled" });
  await site.logIn("ted");
  expect(await list("/sign-ins", { q: "disabled" })).toHaveLength(3);
  await site.logIn("ted", { password: "not the password" });
  expect((await latest()).lockout).toBeNull();
});

test("every audit entry is found by the words that it shows, and by no other label", async () => {
  await api.must("PATCH", `/users/${localTed.id}`, { disabled: false, displayName: '"disabled":true' });
  await api.must("PATCH", `/users/${localTed.id}`, { displayName: 'Ted "disabled":true' });
  await api.must("PATCH", `/users/${localTed.id}`, { password: `${PASSWORD}!` });
  const entries = await list("/audit");
  for (const { id, label, target } of entries)
    expect(
      (await list("/audit", { q: `${label} ${target}` })).map((each) => each.id),
      label,
    ).toContain(id);
  const found = async (q) =>
    (await list("/audit", { q })).map(({ label, targetProvider }) => `${label}, ${targetProvider}`);
  expect(await found("user disabled")).toEqual(["User disabled, saml", "User disabled, local"]);
  expect(await found("disabled SAML")).toEqual(["User disabled, saml"]);
  expect(await found("user changed")).toEqual(["User changed, local"]);
  expect((await list("/audit", { q: "ted" })).filter(({ target }) => target !== "ted")).toEqual([]);
});

test("a bulk change counts the changed, the unchanged and the failed apart, and audits only the first", async () => {
  const [admin] = await list("/users", { q: "admin" });
  const before = (await list("/audit")).length;
  const { results } = await api.must("POST", "/bulk/users", {
    action: "disable",
    ids: [localTed.id, samlTed.id, admin.id, "nobody"],
  });
  expect(results.map(({ outcome }) => outcome)).toEqual(["changed", "unchanged", "failed", "failed"]);
  expect(await list("/audit")).toHaveLength(before + 1);
});

test("token search follows a rename", async () => {
  const { id } = await site.addUser("robot");
  await api.must("POST", "/tokens", { name: "Backup", username: "robot" });
  await api.must("PATCH", `/users/${id}`, { username: "android" });
  expect({ old: await list("/tokens", { q: "robot" }), now: await list("/tokens", { q: "Android" }) }).toMatchObject({
    old: [],
    now: [{ name: "Backup" }],
  });
});

test("every list exports the rows that it has", async () => {
  await api.must("POST", "/applications", { name: "=Wiki", url: "https://wiki.example.org" });
  const group = await (await scimClient(api, site.address)).must("POST", "/Groups", {
    displayName: "Staff",
    members: [{ value: samlTed.id }],
  });
  await db().signIn.createMany({
    data: await db()
      .signIn.findFirst()
      .then((row) => Array.from({ length: 450 }, (_, n) => ({ ...row, id: `${row.id}${n}` }))),
  });
  const paths = [
    "/sign-ins",
    "/roles",
    "/tokens",
    "/applications",
    "/authentication/history",
    "/identity-providers",
    "/audit",
    "/users",
  ];
  for (const path of [
    ...paths,
    "/provisioning/requests",
    "/provisioning/groups",
    `/provisioning/groups/${group.id}/members`,
  ]) {
    const response = await fetch(`${site.address}/controller/api/v1${path}?format=csv`, { headers: api.credentials });
    const rows = parse(await response.text(), { bom: true, from: 2 });
    expect(rows.length, path).toBeGreaterThan(0);
    expect(rows, path).toHaveLength((await list(path)).length);
    expect(
      rows.flat().filter((cell) => cell.startsWith("=")),
      path,
    ).toEqual([]);
  }
});
