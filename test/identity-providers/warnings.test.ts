import { expect, test } from "vitest";
import { scimClient } from "@/demo/scim-client";
import { requireAccount } from "@/lib/accounts/find";
import { accountView } from "@/lib/accounts/view";
import { sharedDomainWarnings } from "@/lib/reports/shared-domains";
import { connect } from "@/test/support/idp";
import { severalIdps } from "@/test/support/several-idps";
import { startSite } from "@/test/support/site";

const site = await startSite();
const { api } = site;
const { add, change, migrate, cancel } = severalIdps(site);
await connect(api);

test("two IdPs with one domain get a warning that names where the login page sends it, except in a migration", async () => {
  const warnings = async () => sharedDomainWarnings(await accountView((await requireAccount("default")).id));
  await change("default", { name: "Staff", domains: ["example.org"] });
  await add("merged", { domains: ["other.example"] });
  expect(await warnings()).toEqual([]);
  await change("merged", { domains: ["example.org"] });
  expect(await warnings()).toEqual([
    'The email domain "example.org" belongs to "Staff", "merged". The login page sends those addresses only to "Staff".',
  ]);
  await migrate("default", "merged");
  expect(await warnings()).toEqual([]);
  await cancel("merged");
});

test("the Overview leads to the refused SCIM requests of the IdP that sent them", async () => {
  await add("partners");
  await (await scimClient(api, site.address, "Partners", "partners")).call("PUT", "/Users/gone", { active: false });
  const tabs = (await api.must("GET", "/overview")).attention.map(({ tab }) => tab);
  expect(tabs.filter((tab) => tab.includes("refused"))).toEqual(["provisioning?q=refused&idp=partners"]);
});

test("a rehearsal cannot start at an IdP that has no settings", async () => {
  await add("empty", { saml: null });
  const { body } = await api.call("POST", "/identity-providers/empty/migration", { from: "default", matchBy: "email" });
  expect(body).toMatchObject({ code: "not_allowed", detail: expect.stringContaining("no SAML settings yet") });
});
