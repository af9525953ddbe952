// The plan's effect on people must be what the gate does after the apply.

import { expect, test } from "vitest";
import { application, configuring, idp, row } from "@/test/support/configuration";
import { me, newKeys, roleNames, samlSettings, verify } from "@/test/support/idp";
import { severalIdps } from "@/test/support/several-idps";
import { startSite } from "@/test/support/site";

const site = await startSite();
const { api } = site;
const { signInAt } = severalIdps(site);
const mappings = [row("staff", "Staff"), row("ops", "Ops")];
const START = {
  roles: [{ name: "Staff" }, { name: "Ops" }, { name: "Audit" }],
  identityProviders: [idp("default", { mappings }), idp("partner", { mappings })],
  applications: [application("wiki", ["Staff"], { allowTokens: true }), application("grafana", ["Ops"])],
};
const { plan, apply, exported } = configuring(site, START);

async function addPeople() {
  await site.addUser("lou", { roles: ["Audit", "Staff"] });
  await site.addUser("sam", { roles: ["Ops"], shareRoles: true });
  return {
    ann: await signInAt("default", "ann", { groups: ["staff"] }),
    bo: await signInAt("default", "bo", { groups: ["ops", "new"] }),
    sam: await signInAt("default", "sam"),
    pat: await signInAt("partner", "pat", { groups: ["staff"] }),
    lou: await site.logIn("lou"),
    "sam ": await site.logIn("sam"),
    admin: await site.logIn("admin"),
  };
}

/** What the gate gives each person now. A key with a trailing space tells two people of one name apart. */
async function accessOf(people) {
  const access = new Set();
  for (const [name, browser] of Object.entries(people)) {
    const user = await me(browser);
    for (const role of user ? roleNames(user) : []) access.add(`role ${role}: ${name}`);
    for (const slug of ["wiki", "grafana", "git"])
      if ((await verify(browser, `&app=${slug}`)).status === 200) access.add(`application ${slug}: ${name}`);
    if ((await site.cookieApi(browser).call("GET", "/roles")).status === 200)
      access.add(`application @console: ${name}`);
  }
  return access;
}

const without = (some, others) =>
  [...some]
    .filter((each) => !others.has(each))
    .map((each) => each.trim())
    .sort();
const inPlan = ({ roles, applications }, side) =>
  [
    ...roles.flatMap((role) => role[side].usernames.map((name) => `role ${role.name}: ${name}`)),
    ...applications.flatMap((each) => each[side].usernames.map((name) => `application ${each.slug}: ${name}`)),
  ].sort();

test.each([
  [
    "a new role, its mapping and its application",
    {
      roles: [{ name: "Dev" }],
      identityProviders: [idp("default", { mappings: [...mappings, row("new", "Dev")] })],
      applications: [application("git", ["Dev"])],
    },
    "",
  ],
  [
    "a mapping and an application that change together",
    {
      identityProviders: [idp("default", { mappings: [row("staff", "Ops")] })],
      applications: [application("wiki", ["Ops"])],
    },
    "",
  ],
  ["a pruned role", { roles: [{ name: "Ops" }, { name: "Audit" }] }, "prune=true"],
  ["a pruned application", { applications: [START.applications[1]] }, "prune=true"],
  ["a pruned IdP", { identityProviders: [START.identityProviders[0]] }, "prune=true&deleteIdp=partner"],
  ["a disabled IdP", { identityProviders: [idp("partner", { mappings }, { enabled: false })] }, ""],
  ["SAML turned off", { provider: "local" }, ""],
  ["role sharing turned off", { identityProviders: [idp("default", { mappings }, { shareLocalRoles: false })] }, ""],
  ["console access for a role", { roles: [{ name: "Audit", consoleAccess: "read" }] }, ""],
  [
    "a group of administrators",
    { identityProviders: [idp("partner", { mappings: [row("staff", "Account Administrator")] })] },
    "",
  ],
])("%s", async (_, file, query) => {
  const people = await addPeople();
  for (const name of ["ann", "pat", "lou"])
    await site.cookieApi(people[name]).must("POST", "/me/application-tokens", { application: "wiki", name });
  const liveTokens = async () => {
    const users = (await api.must("GET", "/users")).items;
    return (await Promise.all(users.map(({ id }) => api.must("GET", `/users/${id}/application-tokens`)))).flatMap(
      ({ items }) => items,
    ).length;
  };
  const [before, { impact }] = [await accessOf(people), await plan(file, query)];
  await apply(file, query);
  const after = await accessOf(people);
  const happened = { gain: without(after, before), lose: without(before, after), tokens: 3 - (await liveTokens()) };
  expect(happened.gain.length + happened.lose.length).toBeGreaterThan(0);
  expect({ gain: inPlan(impact, "gain"), lose: inPlan(impact, "lose"), tokens: impact.applicationTokens }).toEqual(
    happened,
  );
});

test("it names who would be refused, as the console's review does", async () => {
  await addPeople();
  const changes = { mappings, certificates: [(await newKeys()).certificate] };
  const file = {
    roles: [{ name: "Employees", renamedFrom: "Staff" }],
    identityProviders: [idp("partner", { ...changes, mappings: [row("staff", "Employees")] })],
  };
  const { impact } = await plan(file);
  const review = await api.must("POST", "/authentication/replay?idp=partner", {
    provider: "saml",
    saml: samlSettings(changes),
  });
  expect(review.refused).toEqual([{ username: "pat", check: "signature" }]);
  expect(impact.identityProviders).toMatchObject([
    {
      slug: "partner",
      refused: review.refused,
      causes: review.causes,
      warnings: review.warnings,
      trust: { roles: ["Employees"] },
    },
  ]);
  await apply(file);
  expect(await me(await signInAt("partner", "pat"))).toBeNull();
});

test("it names a role and an application that come at the next sign-in", async () => {
  await signInAt("default", "ann");
  const file = await exported();
  file.roles.push({ name: "Guest" });
  file.identityProviders[0].saml.defaultRoles = ["Guest"];
  file.applications.find(({ slug }) => slug === "wiki").roles.push("Guest");
  expect((await plan(file)).impact.identityProviders).toMatchObject([
    {
      applications: [{ slug: "wiki", gain: { usernames: ["ann"] } }],
      atNextSignIn: { roles: [{ name: "Guest", gain: { usernames: ["ann"] } }] },
    },
  ]);
  await apply(file);
  const ann = await signInAt("default", "ann");
  expect(roleNames(await me(ann))).toEqual(["Guest"]);
  expect((await verify(ann, "&app=wiki")).status).toBe(200);
});
