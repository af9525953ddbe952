// An application token ends with the change that takes its access away, is audited, and stays ended if that is undone.

import { expect, test } from "vitest";
import { me, samlSettings } from "@/test/support/idp";
import { interruptMigration } from "@/test/support/interrupt-migration";
import { STAFF, startTwoIdps } from "@/test/support/migration";

const { site, api, ways, slug, named, migration, signInAt, changeIdp, configure, scimAt, edit, tokenOf, path } =
  await startTwoIdps();
const application = `/applications/${ways.application.id}`;
const statusOf = async (token) => (await ways.withToken(token)).status;
const revocationsOf = async (name) =>
  (await api.must("GET", `/audit?q=${name}`)).items.filter(({ action }) => action === "application-token.revoke");
const role = (method, id, name = "User") => api.must(method, `/users/${id}/roles/${encodeURIComponent(name)}`);

/** Ann has a token, and its role by `groups` or by what `prepare` does. */
async function holder({ groups = ["Staff"], prepare } = {}) {
  const browser = await signInAt("old", "ann", { groups });
  const { id } = await me(browser);
  const more = await prepare?.(id);
  const token = await tokenOf(browser, named("laptop-"));
  expect(await statusOf(token)).toBe(200);
  return { id, token, ...more };
}

const members =
  (op) =>
  ({ scim, group, id }) =>
    scim.patch(`/Groups/${group.id}`, { op, path: "members", value: [{ value: id }] });

const CHANGES = {
  "the removal of an assigned role": {
    groups: [],
    prepare: (id) => role("PUT", id).then(() => ({})),
    change: ({ id }) => role("DELETE", id),
    undo: ({ id }) => role("PUT", id),
  },
  "a mapping save": { change: () => configure("old", { mappings: [] }), undo: () => configure("old") },
  "a sign-in without the group": {
    change: () => signInAt("old", "ann", { groups: [] }),
    undo: () => signInAt("old", "ann"),
  },
  "the loss of a pushed group": {
    groups: [],
    async prepare(id) {
      const scim = await scimAt("old");
      return { scim, group: await scim.must("POST", "/Groups", { displayName: "Staff", members: [{ value: id }] }) };
    },
    change: members("remove"),
    undo: members("add"),
  },
  "the end of role sharing": {
    groups: [],
    async prepare() {
      await changeIdp("old", { shareLocalRoles: true });
      return { local: await site.addUser(named("ann"), { roles: ["User"] }) };
    },
    change: ({ local }) => edit(local.id, { shareRoles: false }),
    undo: ({ local }) => edit(local.id, { shareRoles: true }),
  },
  "a change of the allowed roles": {
    change: () => api.must("PATCH", application, { roles: ["Administrator"] }),
    undo: () => api.must("PATCH", application, { roles: ["User"] }),
  },
  "the application's permission": {
    change: () => api.must("PATCH", application, { allowTokens: false }),
    undo: () => api.must("PATCH", application, { allowTokens: true }),
  },
  "a disabled IdP": {
    change: () => changeIdp("old", { enabled: false }),
    undo: () => changeIdp("old", { enabled: true }),
  },
  Disable: { change: ({ id }) => edit(id, { disabled: true }), undo: ({ id }) => edit(id, { disabled: false }) },
  "the deletion of its user": { change: ({ id }) => api.must("DELETE", `/users/${id}`) },
  "the deletion of its IdP": { change: () => api.must("DELETE", `/identity-providers/${slug("old")}`) },
};

test.each(Object.entries(CHANGES))("it ends with %s", async (_, { change, undo, ...setUp }) => {
  const made = await holder(setUp);
  await change(made);
  await undo?.(made);
  expect(await statusOf(made.token)).toBe(401);
  expect(await revocationsOf(named("laptop-"))).toMatchObject([
    { before: { username: named("ann"), application: "wiki" }, after: { cause: expect.any(String) } },
  ]);
});

test("it ends when its creator's IdP is disabled, and the dialog counts it", async () => {
  const browser = await signInAt("old", "ann");
  await role("PUT", (await me(browser)).id, "Account Administrator");
  const probe = await site.addUser(named("probe"), { roles: ["User"] });
  const { token } = await site
    .cookieApi(browser)
    .must("POST", `/users/${probe.id}/application-tokens`, { application: "wiki", name: named("probe-token-") });
  expect((await api.must("GET", `/identity-providers/${slug("old")}/access`)).applicationTokens).toBe(1);
  for (const enabled of [false, true]) await changeIdp("old", { enabled });
  expect(await statusOf(token)).toBe(401);
  expect(await revocationsOf(named("probe-token-"))).toHaveLength(1);
});

test("a linked user's token ends when a sign-in at the other IdP takes the role away", async () => {
  await signInAt("old", "ann", { groups: [] });
  await migration.goLive();
  const token = await tokenOf(await signInAt("new", "ann"));
  await signInAt("old", "ann", { groups: [] });
  await signInAt("new", "ann");
  expect(await statusOf(token)).toBe(401);
});

test("Cancel ends a token from the new IdP, which a later migration does not bring back", async () => {
  await signInAt("old", "ann");
  await migration.goLive();
  const token = await tokenOf(await signInAt("new", "ann"), named("moved-"));
  // It ends with its user's batch, however long the rest of the migration takes.
  await interruptMigration(slug("new"), () => api.call("DELETE", path()));
  expect(await revocationsOf(named("moved-"))).toHaveLength(1);
  expect(await statusOf(token)).toBe(401);
  await migration.cancel();
  await migration.goLive();
  await signInAt("new", "ann");
  expect(await statusOf(token)).toBe(401);
});

test("a role's rename ends nothing, and each preview counts the tokens that its change then ends", async () => {
  const { id: roleId } = await api.must("POST", "/roles", { name: "Editor" });
  const mappings = [...STAFF.mappings, { group: "Editors", roles: ["Editor"] }];
  await configure("old", { mappings });
  await api.must("PATCH", application, { roles: ["User", "Editor", "Administrator"] });
  const tokens = [];
  for (const [name, groups] of Object.entries({ ann: ["Staff"], bob: ["Editors"], cy: [], dee: [] })) {
    const browser = await signInAt("old", name, { groups });
    if (groups.length === 0) await role("PUT", (await me(browser)).id, "Administrator");
    tokens.push(await tokenOf(browser));
  }
  const statuses = () => Promise.all(tokens.map(statusOf));
  const announced = async (...request) => (await api.must(...request)).applicationTokens;
  await api.must("PATCH", `/roles/${roleId}`, { name: "Author" });
  expect(await statuses()).toEqual([200, 200, 200, 200]);

  const reviewed = async () =>
    new Set(
      (await api.must("GET", `/access-review?application=${ways.application.id}&limit=1000`)).items.map(
        ({ userId }) => userId,
      ),
    ).size;
  const [before, impact] = [
    await reviewed(),
    await api.must("POST", `${application}/impact`, { roles: ["user", "Author"] }),
  ];
  await api.must("PATCH", application, { roles: ["User", "Author"] });
  expect(impact).toEqual({ applicationTokens: 2, users: before - (await reviewed()) });
  expect(impact.users).toBeGreaterThanOrEqual(2);
  expect(await statuses()).toEqual([200, 200, 401, 401]);

  expect(await announced("GET", `/roles/${roleId}/impact`)).toBe(1);
  await api.must("DELETE", `/roles/${roleId}`);
  expect(await statuses()).toEqual([200, 401, 401, 401]);

  const unmapped = { provider: "saml", saml: samlSettings() };
  expect(await announced("POST", `/authentication/replay?idp=${slug("old")}`, unmapped)).toBe(1);
  await api.must("PUT", `/authentication?idp=${slug("old")}`, unmapped);
  expect(await statuses()).toEqual([401, 401, 401, 401]);
});
