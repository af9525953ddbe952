import { expect, test } from "vitest";
import { fieldLabel } from "@/components/audit/labels";
import { scimClient } from "@/demo/scim-client";
import { db } from "@/lib/database/client";
import { connect, me, roleNames, samlSettings, signIn } from "@/test/support/idp";
import { startSite } from "@/test/support/site";

const site = await startSite();
const { api } = site;
const GUID = "0b7f4c1e-5d2a-4e8b-9c3f-6a1d2e3f4a5b";
const ROW = { group: GUID, roles: ["User"] };
const saved = async () => (await api.must("GET", "/authentication")).saml.mappings;
const newestVersion = async () => (await api.must("GET", "/authentication/history")).items[0];

test.each([undefined, null, "", "  "])("a mapping with the label %j has no label key", async (label) => {
  await connect(api, { mappings: [{ ...ROW, label }] });
  expect(JSON.stringify(await saved())).toBe(JSON.stringify([ROW]));
});

test.each([
  ["x".repeat(101), "at most 100 characters"],
  ["two\nlines", "line breaks"],
])("a faulty label is refused with its field and cause: %$", async (label, cause) => {
  const saml = samlSettings({ mappings: [{ ...ROW, label }] });
  expect((await api.call("PUT", "/authentication", { provider: "saml", saml })).body.errors).toEqual([
    { path: "saml.mappings.0.label", message: expect.stringContaining(cause) },
  ]);
});

test("a label never matches", async () => {
  await connect(api, { mappings: [{ ...ROW, label: "Sales" }] });
  const rolesWith = async (group) => roleNames(await me(await signIn(site, { attributes: { groups: [group] } })));
  expect(await rolesWith("Sales")).toEqual([]);
  expect(await rolesWith(GUID)).toEqual(["User"]);
});

test("a change of only a label is in the history and the audit log, and is no change in access", async () => {
  await connect(api, { mappings: [{ ...ROW, label: "Sales" }] });
  await signIn(site, { attributes: { groups: [GUID] } });
  const mappings = [{ ...ROW, label: "Sales EMEA" }];
  const saml = samlSettings({ mappings });
  expect(await api.must("POST", "/authentication/replay", { provider: "saml", saml })).toMatchObject({
    total: 1,
    changed: [],
    warnings: [],
  });
  const rulesVersions = await db().rulesVersion.findMany({ select: { id: true } });
  await connect(api, { mappings });
  expect(await db().rulesVersion.findMany({ select: { id: true } })).toEqual(rulesVersions);

  const key = `mappings[${GUID}].label`;
  const [{ before, after }] = (await api.must("GET", "/audit?limit=1")).items;
  expect({ before, after }).toEqual({ before: { [key]: "Sales" }, after: { [key]: "Sales EMEA" } });
  expect(JSON.stringify(await newestVersion())).toContain(`"${key}":"Sales EMEA"`);
  expect(fieldLabel(key)).toBe(`Label of "${GUID}"`);
});

test("a label survives a role's rename, and comes back with a restored version", async () => {
  const { id } = await api.must("POST", "/roles", { name: "Seller" });
  await connect(api, { mappings: [{ group: GUID, roles: ["Seller"], label: "Sales" }] });
  const { version } = await newestVersion();
  await api.must("PATCH", `/roles/${id}`, { name: "Vendor" });
  const renamed = [{ group: GUID, roles: ["Vendor"], label: "Sales" }];
  expect(await saved()).toEqual(renamed);
  await connect(api, { mappings: [ROW] });
  await api.must("POST", `/authentication/history/${version}/restore`);
  expect(await saved()).toEqual(renamed);
});

test("a label stays when its mapping follows a group that SCIM has renamed", async () => {
  await connect(api, { mappings: [{ group: "G-17", roles: ["User"], label: "Sales" }] });
  const scim = await scimClient(api, site.address);
  const { id } = await scim.must("POST", "/Groups", { displayName: "G-17" });
  await scim.must("PUT", `/Groups/${id}`, { displayName: "G-18" });
  await api.must("POST", `/provisioning/groups/${id}/follow`);
  expect(await saved()).toEqual([{ group: "G-18", roles: ["User"], label: "Sales" }]);
});
