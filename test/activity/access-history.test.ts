import { setTimeout } from "node:timers/promises";
import { beforeEach, expect, onTestFinished, test, vi } from "vitest";
import { scimClient } from "@/demo/scim-client";
import { requireAccount } from "@/lib/accounts/find";
import { beginHistories, recordAccessHistory, recordBatch } from "@/lib/accounts/history/catch-up";
import { LIMITS } from "@/lib/accounts/history/track";
import * as views from "@/lib/accounts/view";
import { MAX_ROWS } from "@/lib/activity/row-limits";
import { db } from "@/lib/database/client";
import { upsertRows } from "@/lib/database/sql";
import { newSamlUser, searchText } from "@/lib/directory/identity/records";
import { deleteExpired } from "@/lib/installation/cleanup";
import { DAY } from "@/lib/platform/time";
import { watchAlerts } from "@/test/support/alerts";
import { csvOf } from "@/test/support/csv";
import { connect, me, signIn } from "@/test/support/idp";
import { severalIdps } from "@/test/support/several-idps";
import { startSite, travel } from "@/test/support/site";

const ADMIN = "Account Administrator";
const MAPPINGS = [
  { group: "Staff", roles: ["User"] },
  { group: "Admins", roles: [ADMIN] },
];

const site = await startSite({ GATEHOUSE_PRIVATE_HOSTS: "127.0.0.1" });
const { api } = site;
const { id: accountId } = await requireAccount(null);
await connect(api);
const scim = await scimClient(api, site.address, "Okta");
const newAlerts = await watchAlerts(api);
beforeEach(() => connect(api, { mappings: MAPPINGS }));

const arrive = async (nameId, ...groups) => (await me(await signIn(site, { nameId, attributes: { groups } }))).id;
const entries = async (query) => (await api.must("GET", `/access-history?sort=at&${new URLSearchParams(query)}`)).items;
const story = async (query) => (await entries(query)).map(({ change, role, cause }) => `${change} ${role}: ${cause}`);
const review = async (query) => (await api.must("GET", `/access-review?${new URLSearchParams(query)}`)).items;
const addApplication = (slug, roles) =>
  api.must("POST", "/applications", { slug, name: slug, url: `https://${slug}.example.org`, roles });

/** A time that no change shares. */
async function moment() {
  await setTimeout(3);
  const at = new Date().toISOString();
  await setTimeout(3);
  return at;
}

test("a role that one sign-in gives and the next takes is recorded, with its group, and raises an alert", async () => {
  const user = await arrive("ann", "Staff");
  await arrive("ann", "Staff", "Admins");
  await arrive("ann", "Staff");
  expect(await entries({ user, role: ADMIN })).toMatchObject([
    {
      change: "gained",
      cause: "sign-in",
      username: "ann",
      actor: "ann (SAML)",
      groups: ["Admins"],
      applications: ["Gatehouse console"],
    },
    { change: "lost", cause: "sign-in", reason: 'From the group "Admins", sent at sign-in' },
  ]);
  expect((await newAlerts())("custom_administrator_added")).toEqual([
    expect.stringContaining('The SAML user "ann" became Account Administrator at a sign-in. From the group "Admins"'),
  ]);
});

test("a sign-in that changes no role writes no history", async () => {
  await arrive("bob", "Staff");
  await recordAccessHistory();
  const rows = async () => ({
    changes: await db().accessChange.count(),
    snapshots: await db().accessSnapshot.count(),
    versions: await db().rulesVersion.count(),
  });
  const before = await rows();
  await arrive("bob", "Staff");
  await arrive("bob", "Staff", "Unmapped");
  expect(await rows()).toEqual(before);
});

test("each cause is named, with its actor, and the history outlives the user", async () => {
  const { id: user } = await scim.must("POST", "/Users", { userName: "cy" });
  const group = await scim.must("POST", "/Groups", { displayName: "Staff", members: [{ value: user }] });
  const role = await api.must("POST", "/roles", { name: "Temp" });
  await api.must("PUT", `/users/${user}/roles/Temp`);
  await api.must("DELETE", `/roles/${role.id}`);
  for (const disabled of [true, false]) await api.must("PATCH", `/users/${user}`, { disabled });
  for (const value of [false, true]) await scim.patch(`/Users/${user}`, { op: "replace", path: "active", value });
  await connect(api, { mappings: [{ group: "Staff", roles: ["Administrator"] }] });
  await api.must("DELETE", `/users/${user}`);
  await scim.must("DELETE", `/Groups/${group.id}`);
  expect(
    (await entries({ user })).map(({ change, role, cause, actor, lockout }) => [change, role, cause, actor, lockout]),
  ).toEqual([
    ["gained", "User", "scim", "Okta", null],
    ["gained", "Temp", "manual", "admin", null],
    ["lost", "Temp", "role", "admin", null],
    ["lost", "User", "status", "admin", "disabled"],
    ["gained", "User", "status", "admin", "disabled"],
    ["lost", "User", "scim", "Okta", "deactivated"],
    ["gained", "User", "scim", "Okta", "deactivated"],
    ["lost", "User", "settings", "admin", null],
    ["gained", "Administrator", "settings", "admin", null],
    ["lost", "Administrator", "status", "admin", "deleted"],
  ]);
});

test("a mapping that is saved and taken back before any job runs appears, at the times of the saves", async () => {
  const user = await arrive("dee", "Staff");
  await newAlerts();
  const before = await moment();
  await connect(api, { mappings: [{ group: "Staff", roles: ["User", ADMIN] }] });
  const during = await moment();
  await connect(api, { mappings: MAPPINGS });
  const after = await moment();
  await recordAccessHistory();
  const [gained, lost] = await entries({ user, role: ADMIN });
  expect([before, gained.at, during, lost.at, after].toSorted()).toEqual([before, gained.at, during, lost.at, after]);
  expect(await review({ user, application: "@console", at: during })).toMatchObject([
    { consoleAccess: "full", since: gained.at },
  ]);
  expect(await review({ user, application: "@console", at: after })).toEqual([]);
  expect((await newAlerts())("custom_administrator_added")).toEqual([
    expect.stringMatching(/"dee".* when admin changed the settings/),
  ]);
});

test("a migration is the cause of what its link and its end change", async () => {
  const idps = severalIdps(site);
  await idps.add("old", {}, { mappings: [{ group: "Staff", roles: ["User"] }] });
  await idps.add("new", {}, { mappings: [{ group: "Staff", roles: ["Administrator"] }] });
  const { id: user } = await me(await idps.signInAt("old", "eve", { groups: ["Staff"] }));
  await idps.migrate("old", "new");
  await idps.advance("new", "live");
  await idps.signInAt("new", "eve", { groups: ["Staff"] });
  await idps.cancel("new");
  await idps.change("old", { enabled: false });
  expect(await story({ user })).toEqual([
    "gained User: sign-in",
    "lost User: migration",
    "gained Administrator: migration",
    "lost Administrator: migration",
    "gained User: migration",
    "lost User: settings",
  ]);
});

test("renaming a pushed group, and deleting a user by SCIM, are recorded", async () => {
  const { id: user } = await scim.must("POST", "/Users", { userName: "uma" });
  const group = await scim.must("POST", "/Groups", { displayName: "Typo", members: [{ value: user }] });
  await scim.patch(`/Groups/${group.id}`, { op: "replace", path: "displayName", value: "Staff" });
  await scim.must("DELETE", `/Users/${user}`);
  await scim.must("DELETE", `/Groups/${group.id}`);
  expect(await story({ user })).toEqual(["gained User: scim", "lost User: scim"]);
});

test("a group that is pushed just after the save that maps it gives its role, on record", async () => {
  const user = await arrive("vic", "guid-7");
  // As on an instance that has not seen the save yet.
  const stale = await views.accountView(accountId);
  await connect(api, { mappings: [{ group: "Pay", roles: ["User"] }] });
  const spy = vi.spyOn(views, "accountView").mockResolvedValue(stale);
  await scim.must("POST", "/Groups", { displayName: "Pay", externalId: "guid-7" }).finally(() => spy.mockRestore());
  expect(await story({ user })).toEqual(["gained User: scim"]);
});

test("renaming a local user moves their shared roles, also to a linked user who has the name at the old IdP", async () => {
  const idps = severalIdps(site);
  for (const slug of ["from", "to"]) await idps.add(slug, { shareLocalRoles: true });
  const email = "val@example.org";
  const { id: linked } = await me(await idps.signInAt("from", "Val", { email }));
  await idps.migrate("from", "to");
  await idps.advance("to", "live");
  await idps.signInAt("to", "valerie", { email });
  await api.must("PUT", "/identity-providers/to", { enabled: false });
  const first = await arrive("wes");
  const { id } = await site.addUser("wes", { roles: ["User"], shareRoles: true });
  await api.must("PATCH", `/users/${id}`, { username: "val" });
  expect(await story({ user: first })).toEqual(["gained User: manual", "lost User: manual"]);
  expect(await story({ user: linked })).toEqual(["gained User: manual"]);
  await idps.cancel("to");
});

test("a merge leaves what each user held under a save that is still pending", async () => {
  const idps = severalIdps(site);
  await idps.add("a");
  await idps.add("b", {}, { defaultRoles: ["Dashboard Viewer"] });
  const old = await me(await idps.signInAt("a", "xia"));
  await idps.migrate("a", "b");
  await idps.advance("b", "live");
  const duplicate = await me(await idps.signInAt("b", "xia.li"));
  await api.must("PUT", `/users/${duplicate.id}/roles/User`);
  await connect(api, { mappings: [] });
  await api.must("POST", "/identity-providers/b/migration/merge", { from: "xia", to: "xia.li" });
  expect(await story({ user: old.id })).toEqual(["gained User: migration"]);
  expect((await story({ user: duplicate.id })).slice(2).sort()).toEqual([
    "lost Dashboard Viewer: migration",
    "lost User: migration",
  ]);
});

test("a renamed role keeps its history, and a role that takes its name does not inherit that", async () => {
  const user = await arrive("fay");
  const first = await api.must("POST", "/roles", { name: "Clerk" });
  await addApplication("ledger", ["Clerk"]);
  await api.must("PUT", `/users/${user}/roles/Clerk`);
  const then = await moment();
  await api.must("PATCH", `/roles/${first.id}`, { name: "Accountant" });
  await api.must("POST", "/roles", { name: "Clerk" });
  await moment();
  await api.must("DELETE", `/users/${user}/roles/Accountant`);
  expect(await story({ role: "accountant" })).toEqual(["gained Clerk: manual", "lost Accountant: manual"]);
  expect(await story({ role: "Clerk" })).toEqual(["gained Clerk: manual"]);
  expect(await review({ application: "ledger", at: then })).toMatchObject([{ username: "fay", role: "Clerk" }]);
});

test("an application's history and past review go by the roles that it allowed then, also once it is deleted", async () => {
  for (const name of ["Early", "Late"]) await api.must("POST", "/roles", { name });
  const [{ id }, user] = [await addApplication("payroll", ["Early"]), await arrive("gil")];
  for (const role of ["Early", "Late"]) await api.must("PUT", `/users/${user}/roles/${role}`);
  const early = await moment();
  await api.must("PATCH", `/applications/${id}`, { roles: ["Late"] });
  const late = await moment();
  await api.must("PATCH", `/users/${user}`, { disabled: true });
  await api.must("DELETE", `/applications/${id}`);

  expect(await story({ application: "payroll" })).toEqual(["gained Early: manual", "lost Late: status"]);
  expect(await story({ application: "payroll", role: "Late" })).toEqual(["lost Late: status"]);
  expect(await story({ application: "payroll", from: late })).toEqual(["lost Late: status"]);
  expect(await review({ application: "payroll", at: early })).toMatchObject([{ role: "Early", sinceOrEarlier: false }]);
  const [{ role, since }] = await review({ application: "payroll", at: late });
  expect({ role, sinceItWasAllowed: since > early }).toEqual({ role: "Late", sinceItWasAllowed: true });
});

test("a past review has the name and the reason of that time, also where the role stayed", async () => {
  await addApplication("wiki", ["User"]);
  const user = await arrive("hal", "Staff");
  const [then, present] = [await moment(), await review({ user })];
  await api.must("PUT", `/users/${user}/roles/User`, { reason: "On loan" });
  await arrive("hal");
  await api.must("PATCH", `/users/${user}`, { username: "harold" });
  expect(await review({ user, at: then })).toEqual(present);
  const now = await review({ user });
  expect(now).toMatchObject([
    { username: "harold", reason: 'Assigned manually by admin: "On loan"', since: present[0].since },
  ]);
  expect(await review({ user, at: await moment() })).toEqual(now);
  expect(await story({ user })).toEqual(["gained User: sign-in"]);
});

test("the console is listed only on request, and an export states the account, the time and who made it", async () => {
  await api.must("POST", "/roles", { name: "Auditor", consoleAccess: "read" });
  const { id: user } = await site.addUser("ida", { roles: ["Auditor"] });
  const at = await moment();
  expect(await review({ user })).toEqual([]);
  expect(await review({ user, application: "@console" })).toMatchObject([{ role: "Auditor", consoleAccess: "read" }]);
  expect(await csvOf(site, `/access-review?user=${user}&includeConsole=true&at=${at}`)).toMatchObject([
    { Username: "ida", "Console access": "read", Account: "default", "As of": at, "Exported by": "admin" },
  ]);
  const taken = await api.call("POST", "/applications", { slug: "@console", name: "x", url: "https://example.org" });
  expect(taken.body.errors).toMatchObject([{ path: "slug" }]);
});

test.each([
  ["/access-review?at=2020-01-01", "at", /The history begins at 20\d\d-/],
  ["/access-review?at=2999-01-01T00:00:00Z", "at", /has passed/],
  ["/access-review?at=yesterday", "at", /ISO 8601/],
  ["/access-review?unusedDays=0", "unusedDays", /from 1 to 3650/],
  ["/users?inactiveDays=many", "inactiveDays", /whole number/],
  ["/access-history?application=nothing", "application", /No application/],
  ["/access-history?cause=luck", "cause", /Choose one of/],
])("%s is a 400 on its field", async (path, field, message) => {
  const { status, body } = await api.call("GET", path);
  expect({ status, errors: body.errors }).toEqual({
    status: 400,
    errors: [{ path: field, message: expect.stringMatching(message) }],
  });
});

test("pages of several roles' entries come in order, each entry once", async () => {
  const query = "/access-history?application=@console";
  const { items: all } = await api.must("GET", `${query}&limit=1000`);
  const paged = [];
  for (let next = ""; next !== null; ) {
    const page = await api.must("GET", `${query}&limit=2&cursor=${next}`);
    paged.push(...page.items);
    next = page.next;
  }
  expect(paged).toEqual(all);
  expect(new Set(all.map(({ role }) => role))).toEqual(new Set([ADMIN, "Auditor"]));
  expect(all.map(({ at }) => at)).toEqual(
    all
      .map(({ at }) => at)
      .sort()
      .reverse(),
  );
});

test("users are found by a group from a sign-in or from SCIM, and by inactivity", async () => {
  const { id: pushed } = await scim.must("POST", "/Users", { userName: "jo" });
  await scim.must("POST", "/Groups", { displayName: "Légal", externalId: "guid-9", members: [{ value: pushed }] });
  await arrive("kim", "guid-9");
  await arrive("lee", "LÉGAL");
  await arrive("max", "Légal team");
  const found = async (query) =>
    (await api.must("GET", `/users?${new URLSearchParams(query)}`)).items.map(({ username }) => username);
  expect(await found({ group: "légal" })).toEqual(["jo", "kim", "lee"]);
  travel(31 * DAY);
  await arrive("lee", "LÉGAL");
  expect(await found({ group: "légal", inactiveDays: 30 })).toEqual(["jo", "kim"]);
  expect(await found({ group: "légal", inactiveDays: 32 })).toEqual(["jo"]);
});

/** Users who are written straight into the database, as an earlier release left them. */
async function seed(prefix, amount) {
  const idp = await db().identityProvider.findFirst({ where: { slug: "default" } });
  const users = Array.from({ length: amount }, (_, n) => newSamlUser(idp, `${prefix}${n}`));
  await db().user.createMany({
    data: users.map(({ identity: _, ...user }) => ({ ...user, search: searchText(user) })),
  });
  await db().identity.createMany({ data: users.map(({ identity }) => identity) });
  return users.map(({ id }) => id);
}

test("a change to more users than one transaction records is left to the job, and none is missed", async () => {
  const { usersAtOnce } = LIMITS;
  onTestFinished(() => Object.assign(LIMITS, { usersAtOnce }));
  LIMITS.usersAtOnce = 500;
  const ids = await seed("many", 600);
  await connect(api, { mappings: [{ group: "Everyone", roles: [ADMIN] }] });
  await recordAccessHistory();
  await newAlerts();
  const group = await scim.must("POST", "/Groups", {
    displayName: "Everyone",
    members: ids.map((value) => ({ value })),
  });
  const stored = (change) =>
    db().accessChange.count({ where: { username: { startsWith: "many" }, cause: "scim", change } });
  expect(await stored("gained")).toBe(0);
  await recordBatch(accountId, 100);
  await scim.must("DELETE", `/Groups/${group.id}`);
  await recordAccessHistory();
  expect({ gained: await stored("gained"), lost: await stored("lost") }).toEqual({ gained: 600, lost: 600 });
  expect(await db().rulesVersion.count()).toBe(1);

  // The group was mapped only before they joined it.
  await connect(api, { mappings: MAPPINGS });
  await connect(api, { mappings: [{ group: "Everyone", roles: [ADMIN] }] });
  await connect(api, { mappings: MAPPINGS });
  await scim.must("POST", "/Groups", { displayName: "Everyone", members: ids.map((value) => ({ value })) });
  await recordAccessHistory();
  expect(await db().accessChange.count({ where: { username: { startsWith: "many" } } })).toBe(1200);
  await db().user.deleteMany({ where: { username: { startsWith: "many" } } });
});

test("a search finds entries that are further apart than one query reads", async () => {
  const [model] = await db().accessChange.findMany({ take: 1 });
  const rows = Array.from({ length: 20_010 }, (_, n) => ({
    ...model,
    id: `0-${100_000 + n}`,
    search: [0, 9, 10_000, 10_009, 20_009].includes(n) ? "needle" : "hay",
  }));
  await upsertRows(db(), "AccessChange", rows, { key: ["id"], update: [] });
  const ids = rows.filter(({ search }) => search === "needle").map(({ id }) => id);
  for (const sort of ["at", "-at"])
    expect((await api.must("GET", `/access-history?q=needle&sort=${sort}`)).items.map(({ id }) => id).sort()).toEqual(
      ids,
    );
  await db().accessChange.deleteMany({ where: { id: { startsWith: "0-" } } });
});

test("past the hourly limit, one alert says that there are more administrators", async () => {
  await db().alert.deleteMany();
  const user = await arrive("ned");
  for (let turn = 0; turn < 33; turn++)
    for (const method of ["PUT", "DELETE"]) await api.must(method, `/users/${user}/roles/${ADMIN}`);
  const texts = [
    ...(await newAlerts())("custom_administrator_added"),
    ...(await newAlerts())("custom_administrator_added"),
  ];
  expect(texts).toHaveLength(31);
  expect(texts.filter((text) => text.includes("The access history lists them all"))).toHaveLength(1);
});

test("a past review warns of a change with a time in the future, and of a log that no longer reaches it", async () => {
  const warnings = async () => (await api.must("GET", `/access-review?at=${at}`)).warnings;
  await db().accessSnapshot.deleteMany({ where: { until: { gt: new Date() } } });
  const [user, at] = [await arrive("tom", "Staff"), await moment()];
  expect(await warnings()).toEqual([]);
  travel(30 * DAY);
  await api.must("DELETE", `/users/${user}`);
  vi.useRealTimers();
  const { applicationSignIn } = MAX_ROWS;
  MAX_ROWS.applicationSignIn = 1;
  onTestFinished(() => Object.assign(MAX_ROWS, { applicationSignIn }));
  expect(await warnings()).toEqual([
    expect.stringContaining("clock was ahead"),
    expect.stringContaining("no longer kept"),
  ]);
});

test("the roles held at the upgrade are the starting point, also for a user who changes before the job comes", async () => {
  const [changed, untouched] = [await arrive("oz", "Admins"), await arrive("pat", "Admins")];
  for (const table of ["rulesVersion", "catalogEntry", "accessSnapshot", "accessChange", "alert"])
    await db()[table].deleteMany();
  await db().account.updateMany({ data: { historyFrom: null } });
  await beginHistories();
  const start = await moment();
  await arrive("oz");
  expect(await story({ user: changed })).toEqual([`gained ${ADMIN}: upgrade`, `lost ${ADMIN}: sign-in`]);
  expect(await review({ user: changed, application: "@console", at: start })).toHaveLength(1);
  expect(await review({ user: untouched, application: "@console" })).toMatchObject([{ sinceOrEarlier: true }]);
  expect((await newAlerts())("custom_administrator_added")).toEqual([]);
});

test("the audit log's retention removes what has ended, and the review still holds from then on", async () => {
  await addApplication("intranet", ["User"]);
  const [stays, gone] = [await arrive("quin", "Staff"), await arrive("rae", "Staff")];
  const [{ since }] = await review({ user: stays, application: "intranet" });
  await api.must("DELETE", `/users/${gone}`);
  await api.must("PATCH", `/users/${await arrive("sam")}`, { username: "anonymous" });
  const tooEarly = await moment();
  await api.must("PUT", "/audit/retention", { days: 30 });
  await recordAccessHistory();
  travel(40 * DAY);
  await deleteExpired(Date.now());

  expect(await entries({})).toEqual([]);
  expect(JSON.stringify(await db().accessSnapshot.findMany())).not.toMatch(/"rae"|"sam"/);
  expect((await api.call("GET", `/access-review?at=${tooEarly}`)).status).toBe(400);
  const at = new Date(Date.now() - 29 * DAY).toISOString();
  expect(await review({ user: stays, application: "intranet", at })).toMatchObject([{ since }]);
});
