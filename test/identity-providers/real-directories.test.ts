// Wildcard and DN mappings, several group attributes, names in parts, and certificate chains.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, test } from "vitest";
import { scimClient } from "@/demo/scim-client";
import { connect, KEYS, me, roleNames, samlSettings, signIn } from "@/test/support/idp";
import { startSite } from "@/test/support/site";

const site = await startSite();
const { api } = site;
const arrive = async (nameId, attributes) => me(await signIn(site, { nameId, attributes }));
const userNamed = async (name) => (await api.must("GET", `/users?q=${name}`)).items[0];
const [PARIS, LYON] = ["CN=Admins,OU=Paris,DC=org", "CN=Admins,OU=Lyon,DC=org"];
const TEAMS = { group: "team-*", roles: ["User"], match: "wildcard" };
const ADMINS = { group: "cn=admins, ou=paris, dc=org", roles: ["Administrator"], match: "dn" };
const LDAP = { groups: { attribute: "groups", ldap: true } };

test("a wildcard row gives its roles with the reason, and counts each person once", async () => {
  await connect(api, { mappings: [TEAMS] });
  const { roles } = await arrive("wil", { groups: ["team-a", "team-b", "other"] });
  expect(roles).toMatchObject([
    { name: "User", reasons: [{ group: "team-a", pattern: "team-*" }, { group: "team-b" }] },
  ]);
  expect(await api.must("GET", "/authentication/matches?group=team-*&match=wildcard")).toEqual({ people: 1 });
  expect(await api.must("GET", "/authentication/matches?group=team-*")).toEqual({ people: 0 });
  expect((await api.must("GET", "/users?role=User")).items).toMatchObject([{ username: "wil" }]);
});

test.each([true, false])("a DN row tells groups of one name apart, with LDAP format %s", async (ldap) => {
  await connect(api, { groups: { attribute: "groups", ldap }, mappings: [ADMINS] });
  const [paris, lyon] = [await arrive("paris", { groups: [PARIS] }), await arrive("lyon", { groups: [LYON] })];
  expect([paris.roles, lyon.roles]).toEqual([
    [{ name: "Administrator", reasons: [{ source: "group", group: PARIS }] }],
    [],
  ]);
  expect(paris.groups).toEqual([ldap ? "Admins" : PARIS]);
  expect((await api.must("GET", "/users?role=Administrator")).items).toMatchObject([{ username: "paris" }]);
});

test("under LDAP format, only a DN row sees the whole DN, and a simulation shows it", async () => {
  await connect(api, {
    ...LDAP,
    mappings: [
      { group: PARIS, roles: ["User"] },
      { ...TEAMS, group: "*OU=Paris*" },
    ],
  });
  await arrive("lyon", { groups: [LYON] });
  expect((await arrive("paris", { groups: [PARIS] })).roles).toEqual([]);
  const { items } = await api.must("GET", "/authentication/groups");
  expect(
    items
      .find(({ group }) => group === "Admins")
      .distinguishedNames.map(({ name }) => name)
      .sort(),
  ).toEqual([LYON, PARIS]);
  const { changed } = await api.must("POST", "/authentication/replay", {
    provider: "saml",
    saml: samlSettings({ ...LDAP, mappings: [ADMINS] }),
  });
  expect(changed).toEqual([{ username: "paris", gains: ["Administrator"], loses: [] }]);
});

test("SCIM groups match both kinds, and a removal by SCIM ends a DN's roles", async () => {
  await connect(api, { ...LDAP, mappings: [TEAMS, ADMINS] });
  const scim = await scimClient(api, site.address);
  const members = [{ value: (await userNamed("paris")).id }];
  const [team, admins] = [
    await scim.must("POST", "/Groups", { displayName: "team-z", members }),
    await scim.must("POST", "/Groups", { displayName: "Admins", members }),
  ];
  expect(roleNames(await userNamed("paris"))).toEqual(["Administrator", "User"]);
  await scim.patch(`/Groups/${admins.id}`, { op: "remove", path: "members" });
  await scim.patch(`/Groups/${team.id}`, { op: "replace", path: "displayName", value: "squad-z" });
  expect(roleNames(await userNamed("paris"))).toEqual([]);
  expect((await api.must("GET", "/users?role=Administrator")).items).toEqual([]);

  await api.must("POST", `/provisioning/groups/${team.id}/follow`);
  expect((await api.must("GET", "/authentication/mappings")).items).toEqual([
    TEAMS,
    { group: "squad-z", roles: ["User"] },
    ADMINS,
  ]);
});

test("the kind of match survives CSV, a role's rename and a restore", async () => {
  const { id } = await api.must("POST", "/roles", { name: "Old" });
  const mappings = [TEAMS, { group: "team-*", roles: ["Old"] }, ADMINS];
  await connect(api, { mappings });
  const csv = await fetch(`${site.address}/controller/api/v1/authentication/mappings?format=csv`, {
    headers: api.credentials,
  });
  expect(
    (await api.must("POST", "/authentication/read-mappings", Buffer.from(await csv.arrayBuffer()))).mappings,
  ).toEqual(mappings);
  const [{ version }] = (await api.must("GET", "/authentication/history")).items;
  const matches = async () => (await api.must("GET", "/authentication/mappings")).items.map(({ match }) => match);
  await api.must("PATCH", `/roles/${id}`, { name: "New" });
  expect(await matches()).toEqual(["wildcard", undefined, "dn"]);
  await api.must("POST", `/authentication/history/${version}/restore`);
  expect(await matches()).toEqual(["wildcard", undefined, "dn"]);
});

test("a DN row that is no DN, an unknown kind and too many wildcards are refused", async () => {
  const refusal = async (mappings) =>
    (await api.call("PUT", "/authentication", { provider: "saml", saml: samlSettings({ mappings }) })).body.errors[0];
  expect(await refusal([{ ...ADMINS, group: "Admins" }])).toMatchObject({ path: "saml.mappings.0.group" });
  expect(await refusal([{ ...TEAMS, match: "regex" }])).toMatchObject({ path: "saml.mappings.0.match" });
  expect((await refusal(Array(1001).fill(TEAMS))).message).toContain("1,000 wildcard rows");
  expect(
    (await api.call("POST", "/authentication/read-mappings", Buffer.from("Group,Roles,Match\nA,User,regex"))).body
      .detail,
  ).toContain("Line 2");
});

test("groups come from several attributes", async () => {
  await connect(api, { groups: { attribute: "groups", extraAttributes: ["roles"] } });
  expect((await arrive("two", { groups: ["A"], roles: ["B", "A"], other: ["C"] })).groups).toEqual(["A", "B"]);
});

test("a first and a last name give the display name, and the claims", async () => {
  await connect(api, { attributes: { displayName: "name", firstName: "first", lastName: "last" } });
  const parts = { first: ["Zoë"], last: ["Martin"] };
  expect((await arrive("zoe", parts)).displayName).toBe("Zoë Martin");
  expect((await arrive("zoe", { ...parts, name: ["Dr Martin"] })).displayName).toBe("Dr Martin");
  const { id } = await api.must("POST", "/applications", {
    name: "App",
    url: "https://app.example.org",
    oidc: { redirectUris: ["https://app.example.org/back"] },
  });
  expect((await api.must("GET", `/applications/${id}/claims?username=zoe`)).claims).toMatchObject({
    given_name: "Zoë",
    family_name: "Martin",
  });
});

test("an email address stays while it is among the values", async () => {
  await connect(api);
  const addresses = [];
  for (const email of [
    ["a@x.org", "b@x.org"],
    ["b@x.org", "a@x.org"],
    ["c@x.org", "b@x.org"],
  ])
    addresses.push((await arrive("mail", { email })).email);
  expect(addresses).toEqual(["a@x.org", "a@x.org", "c@x.org"]);
});

test("the root of a pasted chain is recognised, and does not hide the expiry", async () => {
  const cwd = mkdtempSync(join(tmpdir(), "gatehouse-chain-"));
  const create = (name, days, more = "") => {
    execFileSync(
      "openssl",
      `req -x509 -newkey rsa:2048 -nodes -keyout ${name}.key -out ${name}.pem -subj /CN=${name} -days ${days}${more}`.split(
        " ",
      ),
      { cwd, stdio: "ignore" },
    );
    return readFileSync(join(cwd, `${name}.pem`), "utf8");
  };
  const [root, leaf] = [create("root", 3650), create("leaf", 20, " -CA root.pem -CAkey root.key")];
  rmSync(cwd, { recursive: true });
  await connect(api, { certificates: [leaf + root] });
  const { certificates, warnings } = await api.must("GET", "/authentication/status");
  expect(certificates.map(({ subject, isIssuer }) => [subject, isIssuer])).toEqual([
    ["CN=leaf", false],
    ["CN=root", true],
  ]);
  expect(warnings).toEqual([expect.stringContaining("expires in")]);
  const unrelated = await api.must("POST", "/saml/read-certificates", Buffer.from(root + KEYS.certificate));
  expect(unrelated.items.map(({ isIssuer }) => isIssuer)).toEqual([false, false]);
});
