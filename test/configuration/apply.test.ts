import { describe, expect, test } from "vitest";
import { recordAccessHistory } from "@/lib/accounts/history/catch-up";
import { whichSecret } from "@/lib/applications/client-secrets";
import { db } from "@/lib/database/client";
import { application, configuring, idp, row } from "@/test/support/configuration";
import { me, newKeys, roleNames, verify } from "@/test/support/idp";
import { severalIdps } from "@/test/support/several-idps";
import { startSite } from "@/test/support/site";

const site = await startSite();
const { api } = site;
const { signInAt, migrate, cancel } = severalIdps(site);
const START = {
  roles: [{ name: "Staff" }, { name: "Ops" }],
  identityProviders: [idp("default", { mappings: [row("staff", "Staff"), row("ops", "Ops")] }), idp("partner")],
  applications: [application("wiki", ["Staff"], { roleAliases: { Staff: "reader" } })],
};
const { plan, apply, tryApply, tryPlan, exported } = configuring(site, START);
const listed = ({ changes }) => changes.map(({ action, kind, name }) => `${action} ${kind} ${name}`);
const traces = async () => ({
  audit: await db().auditEntry.count(),
  versions: await db().settingsVersion.count(),
  file: await exported(),
});
const actionsSince = async ({ audit }) =>
  (await db().auditEntry.findMany({ orderBy: { id: "asc" }, skip: audit })).map(({ action }) => action);

test("a plan changes nothing, an apply does what it said, and a second apply does nothing", async () => {
  const file = {
    roles: [{ name: "Audit", consoleAccess: "read" }],
    identityProviders: [idp("default", { mappings: [row("staff", "Staff", "audit")] }, { domains: ["example.org"] })],
    applications: [application("git", ["Audit"])],
    branding: { name: "Acme" },
    retention: { days: 400 },
  };
  const before = await traces();
  const planned = await plan(file);
  expect(await traces()).toEqual(before);
  expect(planned.changes.find(({ kind }) => kind === "identityProvider").fields).toEqual([
    { field: "domains", before: [], after: ["example.org"] },
    { field: "saml.mappings[staff]", before: ["Staff"], after: ["Staff", "Audit"] },
    { field: "saml.mappings[ops]", before: ["Ops"], after: null },
  ]);
  expect((await apply(file)).changes).toEqual(planned.changes);
  expect(await actionsSince(before)).toEqual([
    "role.create",
    "identity-provider.update",
    "settings.update",
    "application.create",
    "branding.update",
    "audit.retention",
    "configuration.apply",
  ]);
  const after = await traces();
  expect(after.versions).toBe(before.versions + 1);
  expect((await apply(file)).changes).toEqual([]);
  expect(await traces()).toEqual(after);
});

test("only prune deletes, and only in the sections that the file has", async () => {
  expect(listed(await apply({ roles: [], identityProviders: [], applications: [] }))).toEqual([]);
  expect(listed(await apply({ applications: [] }, "prune=true"))).toEqual(["delete application wiki"]);
  const pruned = await apply({ roles: [{ name: "Staff" }], identityProviders: [] }, "prune=true");
  expect(listed(pruned)).toEqual([
    "delete role Ops",
    "update identityProvider default",
    "delete identityProvider partner",
  ]);
  expect(pruned.warnings).toEqual([expect.stringContaining("It cannot be deleted")]);
  const { roles, identityProviders } = await exported();
  expect(roles.map(({ name }) => name)).toEqual(["Account Administrator", "Staff"]);
  expect(identityProviders).toMatchObject([{ saml: { mappings: [row("staff", "Staff"), row("ops")] } }]);
});

test("pruning an IdP that has users needs its name", async () => {
  const person = await signInAt("partner", "pat");
  const file = { identityProviders: [START.identityProviders[0]], retention: { days: 9 } };
  expect(await plan(file, "prune=true")).toMatchObject({
    confirmations: { idpsWithUsers: [{ slug: "partner", users: 1 }] },
    impact: { deleted: { count: 1, usernames: ["pat"] } },
  });
  const before = await traces();
  for (const query of ["prune=true", "prune=true&deleteIdp=default&confirm=true"])
    expect((await tryApply(file, query)).body).toMatchObject({
      status: 409,
      detail: expect.stringContaining("--delete-idp partner"),
    });
  expect(await traces()).toEqual(before);
  await apply(file, "prune=true&deleteIdp=partner");
  expect(await me(person)).toBeNull();
});

test("an IdP in a migration is not pruned", async () => {
  await migrate("default", "partner");
  const { body } = await tryApply({ identityProviders: [] }, "prune=true&deleteIdp=partner");
  expect(body.errors).toMatchObject([{ message: expect.stringContaining("Finish or cancel the migration") }]);
  const hiding = { identityProviders: [idp("partner", {}, { hidden: true })] };
  expect((await plan(hiding)).warnings).toEqual([expect.stringContaining("is in a migration")]);
  await cancel("partner");
});

describe("a renamed role", () => {
  test("keeps its holders, mappings and applications, and is one change", async () => {
    const person = await signInAt("default", "ann", { groups: ["staff"] });
    const local = await site.addUser("lou", { roles: ["Staff"] });
    const file = { roles: [{ name: "Employees", renamedFrom: "Staff" }, { name: "Ops" }] };
    expect((await plan(file, "prune=true")).impact).toMatchObject({ changedUsers: 0, applications: [] });
    expect(listed(await apply(file, "prune=true"))).toEqual(["update role Employees"]);
    expect(roleNames(await me(person))).toEqual(["Employees"]);
    expect(roleNames(await api.must("GET", `/users/${local.id}`))).toEqual(["Employees"]);
    expect((await verify(person, "&app=wiki")).status).toBe(200);
    expect((await exported()).applications).toMatchObject([
      { roles: ["Employees"], roleAliases: { Employees: "reader" } },
    ]);
    expect((await apply(file, "prune=true")).changes).toEqual([]);
  });

  test("gives nothing to a new role that takes its old name", async () => {
    const local = await site.addUser("lou", { roles: ["Staff"] });
    const file = {
      roles: [{ name: "Staff" }, { name: "Former", renamedFrom: "Staff" }],
      applications: [application("wiki", ["Staff"])],
    };
    expect((await plan(file)).impact.applications).toMatchObject([{ slug: "wiki", lose: { usernames: ["lou"] } }]);
    await apply(file);
    expect(roleNames(await api.must("GET", `/users/${local.id}`))).toEqual(["Former"]);
    expect((await exported()).identityProviders[0].saml.mappings[0]).toEqual(row("staff", "Former"));
    expect((await apply(file)).changes).toEqual([]);
  });
});

test("the access history has what an apply took away", async () => {
  await signInAt("default", "ann", { groups: ["staff"] });
  await site.addUser("lou", { roles: ["Ops"] });
  await apply({ roles: [{ name: "Staff" }], identityProviders: [idp("default")] }, "prune=true");
  await recordAccessHistory();
  const { items } = await api.must("GET", "/access-history?limit=2");
  expect(items.toSorted((a, b) => a.username.localeCompare(b.username))).toMatchObject([
    { username: "ann", role: "Staff", change: "lost", cause: "settings", actor: "admin" },
    { username: "lou", role: "Ops", change: "lost", cause: "settings", actor: "admin" },
  ]);
});

test.each([
  ["SAML turned off", { provider: "local" }],
  ["its IdP disabled", { identityProviders: [idp("partner", {}, { enabled: false })] }],
])("a session ends for good with %s", async (_, file) => {
  const person = await signInAt("partner", "pat");
  await apply(file);
  await apply({ provider: "saml", ...START });
  expect(await me(person)).toBeNull();
  expect(await me(await signInAt("partner", "pat"))).not.toBeNull();
});

describe("secrets", () => {
  const [url, clientSecret] = ["https://hooks.example.org/T0/secret-path", "a".repeat(32)];
  const client = (oidc) => ({
    applications: [application("git", [], { oidc: { redirectUris: ["https://git.example.org/back"], ...oidc } })],
  });
  const isSecret = async (secret) => whichSecret(await db().application.findFirst({ where: { slug: "git" } }), secret);

  test("are stored, never shown, and kept when left out", async () => {
    const file = { ...client({ clientSecret }), alerts: { url, format: "teams" } };
    const shown = [await plan(file), await apply(file), await exported(), await db().auditEntry.findMany()];
    expect(JSON.stringify(shown)).not.toMatch(new RegExp(`secret-path|${clientSecret}`));
    expect((await apply(file)).changes).toEqual([]);
    expect((await apply(await exported(), "prune=true")).changes).toEqual([]);
    expect(await api.must("GET", "/alerts")).toMatchObject({ url, format: "teams" });
    expect(await isSecret(clientSecret)).toBe("current");
  });

  test("a new client secret leaves the previous one a day", async () => {
    await apply(client({ clientSecret }));
    expect(listed(await apply(client({ clientSecret: "b".repeat(32) })))).toEqual(["update application git"]);
    expect({ old: await isSecret(clientSecret), new: await isSecret("b".repeat(32)) }).toEqual({
      old: "previous",
      new: "current",
    });
  });

  test("a secret that has been replaced does not come back", async () => {
    await apply(client({ clientSecret }));
    await api.must("POST", `/applications/${(await api.must("GET", "/applications?q=git")).items[0].id}/secret`);
    expect((await tryApply(client({ clientSecret }))).body.detail).toContain("This secret has been replaced.");
    await db().application.updateMany({ data: { oldSecretUntil: new Date(0) } });
    expect((await tryApply(client({ clientSecret }))).body.detail).toContain("This secret has been replaced.");
  });

  test("a public client has none", async () => {
    expect((await tryApply(client({ public: true, clientSecret }))).body.detail).toContain("has no secret");
  });

  test("the server never reads its own environment for a file", async () => {
    process.env.TEST_WEBHOOK = url;
    const { changes, warnings } = await apply({ alerts: { url: { env: "TEST_WEBHOOK" } } });
    delete process.env.TEST_WEBHOOK;
    expect({ changes, warnings }).toEqual({
      changes: [],
      warnings: [expect.stringContaining("only the gatehouse command reads")],
    });
  });

  test("a new client without one gets a warning", async () => {
    expect((await plan(client())).warnings).toEqual([expect.stringContaining("a secret that nobody knows")]);
  });
});

test("an older file does not undo a rollover that the metadata refresh has brought", async () => {
  const source = { metadataUrl: "https://idp.example.org/metadata", idpEntityId: "idp" };
  const [file, rolled] = [{ identityProviders: [idp("default", source)] }, [(await newKeys()).certificate]];
  await apply({ identityProviders: [idp("default", { ...source, certificates: rolled })] });
  const refreshed = (metadataError) =>
    db().identityProvider.updateMany({ data: { metadataCheckedAt: new Date(), metadataError } });
  await refreshed(null);
  expect(await apply(file)).toEqual({ changes: [], warnings: [expect.stringContaining("come from its Metadata URL")] });
  for (const moved of [{ metadataUrl: "https://new.example.org/metadata" }, { idpEntityId: "new" }]) {
    const { changes } = await plan({ identityProviders: [idp("default", { ...source, ...moved })] });
    expect(changes[0].fields.map(({ field }) => field)).toContain("saml.certificates");
  }
  await refreshed("The server answered 404.");
  expect(listed(await apply(file))).toEqual(["update identityProvider default"]);
});

test("If-Match refuses a plan that is out of date, also after a change to a secret alone", async () => {
  await api.must("PUT", "/alerts", { url: "https://hooks.example.org/one" });
  const file = { retention: { days: 30 } };
  const { etag } = await plan(file);
  expect((await api.call("GET", "/configuration")).headers.get("etag")).toBe(etag);
  await signInAt("default", "ann");
  expect((await plan(file)).etag).toBe(etag);
  await api.must("PUT", "/alerts", { url: "https://hooks.example.org/two" });
  expect((await tryApply(file, "", { "if-match": etag })).status).toBe(412);
  expect((await tryApply(file, "", { "if-match": (await plan(file)).etag })).status).toBe(200);
});

test.each([
  [
    "a public path",
    { applications: [application("wiki", ["Staff"], { publicPaths: ["/*"] })] },
    'Anyone can open "/*" of "wiki"',
  ],
  [
    "a new IdP",
    { identityProviders: [idp("new", { defaultRoles: ["Account Administrator"] })] },
    'can get "Account Administrator"',
  ],
  [
    "a new URL",
    { applications: [application("wiki", ["Staff"], { url: "https://w.example.org" })] },
    "until its proxy",
  ],
  ["a rename of no role", { roles: [{ name: "New", renamedFrom: "Stafff" }] }, 'no role "Stafff" to rename'],
  ["a webhook that would be refused", { alerts: { url: "http://hooks.example.org/" } }, "No alert is sent"],
  ["a shorter retention", { retention: { days: 7 } }, "older than 7 days are deleted"],
])("the plan warns of %s", async (_, file, warning) => {
  expect((await plan(file)).warnings).toEqual([expect.stringContaining(warning)]);
});

test("the plan warns that another slug makes another application", async () => {
  const { warnings } = await plan(
    { applications: [{ ...application("wiki", ["Staff"]), slug: "docs" }] },
    "?prune=true",
  );
  expect(warnings).toEqual([expect.stringContaining('"docs" has the URL of "wiki"')]);
});

test("SAML cannot be turned on without settings", async () => {
  await apply({ provider: "local" });
  await db().identityProvider.updateMany({ data: { saml: null } });
  expect((await tryApply({ provider: "saml" })).body.errors).toMatchObject([{ path: "provider", line: 1 }]);
});

test("a policy that locks the caller out needs a confirmation", async () => {
  const file = { localLoginPolicy: { networks: ["198.51.100.0/24"] } };
  expect((await plan(file)).confirmations.lockout).toContain("would lock you out");
  expect((await tryApply(file)).status).toBe(409);
  await apply(file, "confirm=true");
  expect((await exported()).localLoginPolicy.networks).toEqual(["198.51.100.0/24"]);
});

test("a file with several errors gets all of them, each with its line and path, and changes nothing", async () => {
  const text = `version: 1
retention: {days: 30}
roles:
  - name: Fine
  - name: fine
  - name: Account Administrator
    consoleAccess: read
  - name: Ops
    renamedFrom: Staff
  - name: "Op\\u200bs"
identityProviders:
  - slug: default
    name: SAML
    hidden: no
    saml:
      loginUrl: idp.example.org
      certificates: [nonsense]
      mappings:
        - group: a
          roles: [Fine, Missing]
  - slug: partner
    name: Partner
    saml: null
applications:
  - slug: app
    name: App
    name: Again
    url: https://app.example.org
    roleAliases: {Absent: x}
    oidc: {redirectUris: ["com.example.app:/back"], clientSecret: short}
  - {slug: app, url: "https://app.example.org"}
brandng: {}
`;
  const before = await traces();
  const { status, body } = await tryApply(text);
  expect(status).toBe(400);
  expect(body.errors.map(({ line, path }) => `${line} ${path}`).sort()).toEqual(
    [
      "5 roles.1.name",
      "7 roles.2.consoleAccess",
      "9 roles.3.renamedFrom",
      "10 roles.4.name",
      "14 identityProviders.0.hidden",
      "16 identityProviders.0.saml.loginUrl",
      "17 identityProviders.0.saml.certificates.0",
      "20 identityProviders.0.saml.mappings.0.roles.1",
      "23 identityProviders.1.saml",
      "27 applications.0.name",
      "29 applications.0.roleAliases.Absent",
      "30 applications.0.oidc.clientSecret",
      "30 applications.0.oidc.redirectUris",
      "31 applications.1.name",
      "31 applications.1.slug",
      "32 brandng",
    ].sort(),
  );
  expect((await tryPlan(text)).body).toEqual(body);
  expect(await traces()).toEqual(before);
});

test.each([
  ["a rename to a look-alike", { roles: [{ name: "Op\u200bs", renamedFrom: "Staff" }] }, "", "Line 1, roles.0.name"],
  ["a shell variable", { alerts: { url: "$HOOK" } }, "", "{ env: NAME }"],
  ["a variable without its space", "version: 1\nalerts: {url: {env:HOOK}}", "", "{ env: NAME }"],
  ["a later version", { version: 2 }, "", "reads version 1"],
  [
    "a role that pruning deletes",
    { roles: [], applications: [application("wiki", ["Staff"])] },
    "prune=true",
    "pruning deletes it",
  ],
  [
    "a role's old name",
    { roles: [{ name: "New", renamedFrom: "Staff" }], applications: [application("wiki", ["Staff"])] },
    "",
    'renames it to "New"',
  ],
  [
    "renaming the administrators' role",
    { roles: [{ name: "Boss", renamedFrom: "Account Administrator" }] },
    "",
    "cannot be renamed",
  ],
  [
    "a role over the limit, with the stored ones",
    { roles: Array.from({ length: 999 }, (_, at) => ({ name: `Role ${at}` })) },
    "",
    "at most 1000 roles",
  ],
  [
    "an IdP over the limit, with the stored ones",
    { identityProviders: Array.from({ length: 49 }, (_, at) => ({ slug: `idp-${at}`, name: `IdP ${at}` })) },
    "",
    "at most 50 identity providers",
  ],
  ["a duplicate key alone", "version: 1\nretention: {days: 1, days: 2}", "", "duplicate"],
  ["an empty section, which would prune everything", "version: 1\napplications:", "prune=true", "Expected array"],
  ["a logo that is no picture", { branding: { logo: "data:image/png;base64,PHN2Zy8+" } }, "", "no PNG"],
])("%s is refused", async (_, file, query, cause) => {
  expect((await tryApply(file, query)).body).toMatchObject({ status: 400, detail: expect.stringContaining(cause) });
});
