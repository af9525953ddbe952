import { scimClient } from "@/demo/scim-client";
import { connect, me } from "@/test/support/idp";
import { severalIdps } from "@/test/support/several-idps";
import { expect, test } from "./support/fixtures";

const STAFF = { mappings: [{ group: "Staff", roles: ["User"] }] };
const PAGE = "authentication/migration?idp=entra";
const NAMES = ["ada.okafor", "bruno.keller", "chen.wei", "dana.levi", "emil.novak", "fatima.haddad", "greta.lund"];

/** Seven people have a user at Okta, with an address at old.example. At Entra ID, addresses are at new.example. */
async function twoIdps(api, { address }) {
  const idps = severalIdps({ api, address });
  await connect(api, STAFF);
  await idps.change("default", { name: "Okta", domains: ["old.example"] });
  await idps.add("entra", { name: "Entra ID", hidden: true }, STAFF);
  const signInAt = (slug, name, email, groups = ["Staff"]) => idps.signInAt(slug, name, { email, groups }).then(me);
  const ids = {};
  for (const name of NAMES) ids[name] = (await signInAt("default", name, `${name}@old.example`)).id;
  const atNew = (name, groups) => signInAt("entra", `${name}@new.example`, `${name}@new.example`, groups);
  return { idps, ids, atNew };
}

const statsOf = ({ page }) =>
  page
    .locator("dl:has(> div > dd.text-xl) > div")
    .evaluateAll((all) =>
      Object.fromEntries(all.map(({ children: [label, n] }) => [label.textContent, Number(n.textContent)])),
    );
const table = ({ page }, name) => page.getByRole("table", { name, exact: true });

test("an administrator takes a migration from rehearsal to done", async ({ admin, api, gatehouse, visitor }) => {
  test.slow();
  const { idps, ids, atNew } = await twoIdps(api, gatehouse);
  await admin.openTab(PAGE);
  await admin.press("Start a rehearsal");
  await admin.fill({ "Domain mapping": "old.example" });
  await admin.press("Start");
  await expect(admin.field("Domain mapping")).toHaveAccessibleDescription(/the old domain and then the new one, not/);
  await admin.fill({ "Domain mapping": "old.example new.example" });
  await admin.looksRight("migration-start");
  await admin.press("Start");
  await admin.sees("old.example → new.example");

  await api.must("PATCH", `/users/${ids["greta.lund"]}`, { disabled: true });
  for (const name of ["ada.okafor", "greta.lund", "dlevi", "e.novak"]) await atNew(name);
  await atNew("bruno.keller", []);
  await admin.page.reload();
  expect(await statsOf(admin)).toMatchObject({ Matched: 2, Refused: 1, "No match": 2, "Not tried yet": 4 });
  await expect(table(admin, "Refused")).toContainText(/greta.*disabled/);
  await admin.looksRight("migration-rehearsal");

  await admin.press("Add a pair for dlevi@new.example");
  await admin.fill({ "Username at Okta": "dana.levi" });
  await admin.press("Add pair");
  const importCsv = (text) =>
    admin.scope
      .locator("[type=file]")
      .setInputFiles({ name: "pairs.csv", mimeType: "text/csv", buffer: Buffer.from(text) });
  await importCsv("From,To\nemil.novak,\n");
  await admin.sees("Line 2: it needs two usernames");
  await importCsv("From;To\nemil.novak;e.novak@new.example\n");
  await admin.sees("Read 1 pair");
  await admin.looksRight("migration-pairs");
  await admin.press("Save pairs");
  await expect.poll(() => statsOf(admin)).toMatchObject({ Matched: 4, "No match": 0, "Not tried yet": 2 });

  await admin.press("Go live");
  await expect(admin.scope).toContainText(/4 people would be linked.*1 person would be refused/);
  await expect(admin.field("Send sign-ins to Entra ID")).toBeChecked();
  await admin.looksRight("migration-go-live");
  await admin.press("Go live");
  await admin.sees("Sent to Entra ID");
  const person = await visitor();
  await person.open("/login");
  await person.sees("Use the previous sign-in (Okta)");
  await person.looksRight("login-migration");

  for (const name of ["ada.okafor", "dlevi", "fatima.said"]) await atNew(name);
  const duplicate = await atNew("chen_wei");
  const scim = await scimClient(api, gatehouse.address);
  await scim.must("POST", "/Users", { userName: "dana.levi" });
  await scim.patch(`/Users/${ids["dana.levi"]}`, { op: "replace", path: "active", value: false });
  await admin.page.reload();
  expect(await statsOf(admin)).toEqual({
    Linked: 2,
    "Ready to link": 2,
    "Not tried yet": 2,
    "New users": 2,
    Refused: 1,
    "Probable duplicates": 1,
  });
  await expect(table(admin, "Locked out")).toContainText("dlevi@new.example");
  await admin.looksRight("migration-live");

  await admin.press("Merge chen_wei@new.example into chen.wei");
  await admin.looksRight("migration-merge");
  await admin.press("Merge");
  await expect.poll(() => statsOf(admin)).toMatchObject({ Linked: 3, "Probable duplicates": 0 });
  expect((await atNew("chen_wei")).id).toBe(ids["chen.wei"]);
  expect((await api.call("GET", `/users/${duplicate.id}`)).status).toBe(404);

  await admin.press("Merge fatima.said@new.example into a user of Okta");
  await admin.fill({ "Their username at Okta": "fatima" });
  await admin.press("Merge");
  await expect(admin.field("Their username at Okta")).toHaveAccessibleDescription(/has no user "fatima"/);
  await admin.fill({ "Their username at Okta": "fatima.haddad" });
  await admin.looksRight("migration-merge-into");
  await admin.press("Merge");
  await expect.poll(() => statsOf(admin)).toMatchObject({ Linked: 4, "New users": 0 });

  await admin.openTab(`users/${ids["dana.levi"]}`);
  await admin.sees('"Okta" has deactivated or deleted this user by SCIM');
  await admin.looksRight("migration-locked-out-user");

  await admin.openTab(PAGE);
  await admin.press("Finish");
  await expect(admin.scope).toContainText(/1 person will be disabled.*dlevi.*2 people would be left behind/);
  await admin.looksRight("migration-finish");
  await idps.signInAt("default", "hana.sato", { email: "hana.sato@old.example" });
  await admin.press("Finish");
  await expect(admin.scope).toContainText(/3 people would be left behind.*hana.sato.*Nothing was done/);
  await admin.press("Finish");
  await admin.sees("Done: from Okta");
  expect(await statsOf(admin)).toMatchObject({ Linked: 4, "Left behind": 3 });
  await admin.looksRight("migration-done");

  await idps.change("default", { enabled: false });
  await admin.openTab("authentication");
  await expect(admin.field("Identity provider")).toHaveValue("entra");
  await admin.field("Identity provider").selectOption("default");
  await admin.sees("This identity provider is disabled.");
});

test("Go live asks again if more people would lose roles than its dialog said", async ({ admin, api, gatehouse }) => {
  const { idps, atNew } = await twoIdps(api, gatehouse);
  const options = { from: "default", matchBy: "email", domainMap: { "old.example": "new.example" } };
  await api.must("POST", "/identity-providers/entra/migration", options);
  await admin.openTab(PAGE);
  await admin.press("Go live");
  await atNew("ada.okafor", ["Staff Team"]);
  await admin.press("Go live");
  await admin.sees("Nothing was done, because this now affects more people.");
  await expect(admin.scope).toContainText("The roles of 1 person would change.");
  expect((await idps.report("entra")).state).toBe("rehearsal");
  await admin.press("Go live");
  await admin.sees("Live: from Okta");
  await admin.sees('These groups came, and have no mapping: "Staff Team".');
  await admin.looksRight("migration-role-changes");

  await admin.openTab("authentication/providers");
  await admin.press("Disable Okta");
  await expect(admin.scope).toContainText(/7 people would be locked out.*signing in at Entra ID/);
  await admin.looksRight("idp-disable-lockouts");
});

test("Cancel from a stale tab does nothing, and Cancel offers to lead people back", async ({
  admin,
  api,
  gatehouse,
}) => {
  const { idps, ids, atNew } = await twoIdps(api, gatehouse);
  await api.must("POST", "/identity-providers/entra/migration", {
    from: "default",
    matchBy: "email",
    domainMap: { "old.example": "new.example" },
  });
  await admin.openTab(PAGE);
  await idps.advance("entra", "live");
  await atNew("ada.okafor");
  await idps.change("default", { domains: [], hidden: true });
  await idps.change("entra", { domains: ["old.example"], hidden: false });

  await admin.press("Cancel migration");
  await admin.press("Cancel migration");
  await admin.sees("Nothing was done, because the migration had changed");
  await admin.sees("Live: from Okta");
  expect(await idps.report("entra")).toMatchObject({ state: "live", linked: 1 });
  await admin.looksRight("migration-conflict");

  await admin.press("Cancel migration");
  await expect(admin.scope).toContainText(
    /1 linked user goes back to Okta.*ends 1 session.*Moves old.example back to Okta/,
  );
  await admin.looksRight("migration-cancel");
  await admin.press("Cancel migration");
  await admin.sees("A migration has three stages");
  expect((await api.must("GET", `/users/${ids["ada.okafor"]}`)).username).toBe("ada.okafor");
  expect((await api.must("GET", "/identity-providers")).items).toMatchObject([
    { domains: ["old.example"], hidden: false },
    { domains: [], hidden: true },
  ]);
  await admin.press("Start a rehearsal");
  await expect(admin.field("Domain mapping")).toHaveValue("old.example → new.example");
});

test("the old IdP's page names its migration, and the Done page outlasts that IdP", async ({
  admin,
  api,
  gatehouse,
}) => {
  const idps = severalIdps({ api, address: gatehouse.address });
  await connect(api, STAFF);
  await idps.add("okta", { name: "Okta" }, STAFF);
  await idps.add("entra", { name: "Entra ID" }, STAFF);
  for (const name of NAMES.slice(0, 3)) await idps.signInAt("okta", name, { groups: ["Staff"] });
  await idps.migrate("okta", "entra");
  await admin.openTab("authentication/migration?idp=okta");
  await admin.sees("A migration from this identity provider to Entra ID is being rehearsed.");
  await expect(admin.page.getByRole("button", { name: "Start a rehearsal" })).toHaveCount(0);
  await idps.advance("entra", "live");
  for (const name of NAMES.slice(0, 2)) await idps.signInAt("entra", name, { groups: ["Staff"] });
  await idps.advance("entra", "done");
  await admin.openTab(PAGE);
  await admin.sees("Done: from Okta");

  await api.must("DELETE", "/identity-providers/okta");
  await admin.page.reload();
  await admin.sees("The old IdP has been deleted.");
  expect(await statsOf(admin)).toMatchObject({ Linked: 2 });
});
