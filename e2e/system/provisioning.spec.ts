import { provision, staffPage } from "@/demo/directory";
import { scimClient } from "@/demo/scim-client";
import { expect, test } from "../support/fixtures";

test("the IdP provisions and deprovisions, and the console shows what happened", async ({
  admin,
  api,
  connect,
  gatehouse,
  idp,
  people,
  visitor,
}) => {
  await connect();
  await admin.openTab("provisioning");
  await admin.press("Create token");
  await admin.fill({ Name: "Entra ID" });
  await admin.press("Create");
  await admin.sees(/gatehouse_scim_/);
  await admin.press("Done");
  await admin.looksRight("provisioning-empty");

  const demoScim = await scimClient(api, gatehouse.address, "Demo IdP");
  idp.directory = staffPage(demoScim, await provision(demoScim, people));
  const bruno = await visitor();
  await bruno.signInAtIdp("Bruno");
  await bruno.sees('From the group "Databases", pushed by SCIM');
  await admin.page.goto(new URL("/staff", idp.loginUrl).href);
  await admin.press(/Deactivate Bruno/);
  await admin.sees("Reactivate Bruno");
  await bruno.open();
  await bruno.sees("Use Local Login");

  const scim = await scimClient(api, gatehouse.address);
  const [{ id }] = (await scim.must("GET", '/Groups?filter=displayName eq "Databases"')).Resources;
  await scim.patch(`/Groups/${id}`, { op: "replace", path: "displayName", value: "Data <b>platform</b>" });
  await scim.call("POST", "/Users", { userName: "amara" });
  await scim.must("POST", "/Users", { userName: "dara@example.org" });
  await api.must("POST", "/users", { provider: "saml", username: "dara" });
  await admin.openTab("provisioning");
  await admin.sees('Deactivated "bruno".');
  await admin.sees("seem to name one person differently");
  await admin.looksRight("provisioning");
  await admin.press("Follow the rename of Databases");
  await admin.press("Change the mapping");
  await expect(admin.page.getByText("no longer matches")).toHaveCount(0);

  await admin.openTab(`users/${(await api.must("GET", "/users?q=bruno")).items[0].id}`);
  await admin.sees("Deactivated, so they cannot sign in");
  await admin.sees('"Data <b>platform</b>", pushed by SCIM');
  await admin.looksRight("provisioned-user");
  await admin.openTab("authentication");
  await expect(admin.page.getByRole("button", { name: "Add mapping for Sales" })).toContainText("SCIM");
});
