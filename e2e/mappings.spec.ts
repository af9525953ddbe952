import { expect, test } from "./support/fixtures";

const TEAMS = Array.from({ length: 300 }, (_, n) => ({ group: `Team ${n + 1}`, roles: ["User"] }));

const tableOf = ({ page }) => page.getByRole("table", { name: "Mapping of Group to Roles" });
const groupsIn = (admin) => tableOf(admin).getByLabel("SAML Group", { exact: true });
const firstGroups = (admin, amount) =>
  groupsIn(admin).evaluateAll((inputs, end) => inputs.slice(0, end).map(({ value }) => value), amount);
const rowOf = (admin, group) =>
  tableOf(admin)
    .getByRole("row")
    .filter({ has: admin.page.getByLabel(`Select ${group}`, { exact: true }) });
const saved = async (api) => (await api.must("GET", "/authentication")).saml.mappings;

test("rows are searched, sorted, edited in place, marked and undone", async ({ admin, api, connect, visitor }) => {
  const { page } = admin;
  await connect({ mappings: [...TEAMS, { group: "Engineering", roles: ["Dashboard Viewer"] }] });
  const others = await visitor();
  for (const name of ["Amara", "Bruno"]) await others.signInAtIdp(name);
  await admin.openTab("authentication");
  const versions = async () => (await api.must("GET", "/authentication/history")).items.length;

  await test.step("sort, with the people that each row matches", async () => {
    await admin.sees("have no mapping");
    await admin.press("People");
    await expect(rowOf(admin, "Engineering")).toContainText("2 people");
    await admin.press("SAML Group");
    await admin.press("SAML Group");
    await expect.poll(() => firstGroups(admin, 2)).toEqual(["Team 300", "Team 299"]);
    expect(await groupsIn(admin).count()).toBeLessThan(40);
  });

  await test.step("the arrow keys reach rows that were out of view", async () => {
    await groupsIn(admin).first().focus();
    for (const key of ["PageDown", "PageDown", "PageDown", "ArrowDown"]) await page.keyboard.press(key);
    await expect(page.locator(":focus")).toHaveValue("Team 269");
    await expect(page.locator(":focus")).toBeInViewport();
  });

  await test.step("Enter filters and never saves, and a row added under a filter is shown", async () => {
    await admin.fill({ "Logout URL": "https://example.org/bye", "Filter mappings": "team 29" });
    await admin.field("Filter mappings").press("Enter");
    await admin.sees("11 of 301 mappings");
    await expect(page).toHaveURL(/q=team.29&sort=-group/);
    await admin.addMapping("Support", "Workflow Executor");
    await expect(rowOf(admin, "Support")).toContainText("Added");
    await admin.field("Logout URL").press("Enter");
    expect(await versions()).toBe(1);
  });

  await test.step("change, remove and undo", async () => {
    await rowOf(admin, "Team 299").getByLabel("SAML Group").fill("Platform");
    await expect(rowOf(admin, "Platform")).toContainText("Changed");
    await admin.press("Remove Team 298");
    await admin.press("Remove Team 297");
    await expect(rowOf(admin, "Team 297")).toContainText("Removed");
    await admin.looksRight("mappings-edited");
    await admin.press("Undo the change to Team 297");
    await expect(rowOf(admin, "Team 297")).not.toContainText("Removed");
  });

  await test.step("a duplicate takes the focus at Save, even when the filter hides it", async () => {
    await rowOf(admin, "Team 296").getByLabel("SAML Group").fill("Team 1");
    await admin.fill({ "Filter mappings": "Engineering" });
    await admin.press("Save");
    await expect(page.locator(":focus")).toHaveAccessibleDescription(/This group has a row already/);
    await page.locator(":focus").fill("Team 296");
  });

  await admin.press("Save");
  await admin.sees(/^Saved\.$/);
  const mappings = await saved(api);
  expect(mappings.slice(-5).map(({ group }) => group)).toEqual([
    "Team 296",
    "Team 297",
    "Platform",
    "Team 300",
    "Engineering",
  ]);
  expect(mappings[0]).toEqual({ group: "Support", roles: ["Workflow Executor"] });
  await page.keyboard.press("Control+s");
  await admin.sees("Nothing to save");
  expect(await versions()).toBe(2);
});

test("bulk actions reach only the listed rows, and Discard undoes everything", async ({ admin, api, connect }) => {
  await connect({ mappings: TEAMS });
  await admin.openTab("authentication");
  const choose = async (menu, name) => {
    await admin.press(menu);
    await admin.page.getByRole("menuitem", { name, exact: true }).click();
  };
  await admin.field("Select all").check();
  await expect(admin.page.getByRole("button", { name: "Remove rows" })).toBeInViewport();
  await admin.press("Remove rows");
  await admin.sees(/^0 mappings/);
  await admin.page.keyboard.press("Control+z");
  await admin.sees(/^300 mappings/);
  await admin.press("Redo");
  await admin.press("Discard");
  await expect(admin.card("Unsaved changes")).toHaveCount(0);

  await admin.field("Select Team 2").check();
  await admin.fill({ "Filter mappings": "Team 1" });
  await admin.field("Select all").check();
  await admin.sees("111 selected");
  await admin.sees("1 more is hidden, and will not be changed");
  await choose("Add role", "Dashboard Viewer");
  await choose("Remove role", "User");
  await admin.looksRight("mappings-selected");
  await admin.press("Save");
  await admin.sees("Saved.");
  expect(await saved(api)).toEqual(
    TEAMS.map(({ group }) => ({ group, roles: [group.startsWith("Team 1") ? "Dashboard Viewer" : "User"] })),
  );
});

test("pasted rows and a CSV file are merged into the table", async ({ admin, api, connect }) => {
  await connect({ mappings: TEAMS.slice(0, 2) });
  await admin.openTab("authentication");
  await admin.press("Paste rows");
  await admin.fill({ Rows: "Sales\tViewer" });
  await admin.press("Preview");
  await admin.sees('Line 1: there is no role "Viewer"');
  await expect(admin.field("Rows")).toHaveValue("Sales\tViewer");
  await admin.press("Cancel");

  await groupsIn(admin)
    .first()
    .evaluate((input) => {
      const clipboardData = new DataTransfer();
      clipboardData.setData("text/plain", "IT\u00a0Admins\tUser\tAdministrator\r\nTeam 2\tDashboard Viewer\r\n");
      input.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
    });
  await admin.sees("was read as a space");
  await admin.sees("1 new row, 1 changed, 0 removed.");
  await expect(admin.scope.getByRole("row").nth(1)).toContainText("Team 2");
  await admin.press("Apply 2 changes");

  const csv = ["Group,Roles", ...TEAMS.slice(2, 62).map(({ group }) => `${group},User`)].join("\n");
  await admin.field("Import CSV").setInputFiles({ name: "teams.csv", mimeType: "text/csv", buffer: Buffer.from(csv) });
  await expect(admin.scope.getByRole("button", { name: "Apply 60 changes" })).toBeInViewport();
  await admin.press("Apply 60 changes");
  await admin.press("Save");
  await admin.sees("Saved.");
  expect(await saved(api)).toEqual([
    ...TEAMS.slice(2, 62),
    { group: "IT Admins", roles: ["User", "Administrator"] },
    TEAMS[0],
    { group: "Team 2", roles: ["Dashboard Viewer"] },
  ]);
});

test("the table notices rows that need a DN or a wildcard, and offers it", async ({
  admin,
  api,
  connect,
  people,
  visitor,
}) => {
  const [paris, lyon, sales] = ["CN=Admins,OU=Paris", "CN=Admins,OU=Lyon", "CN=Sales,OU=Lyon"];
  people[0].attributes.groups = [paris, "CN=team-a,OU=Paris", "CN=team-b,OU=Paris"];
  people[1].attributes.groups = [lyon, sales];
  const mappings = ["Admins", sales, "team-*"].map((group) => ({ group, roles: ["User"] }));
  await connect({ groups: { attribute: "groups", ldap: true }, mappings });
  const others = await visitor();
  for (const name of ["Amara", "Bruno"]) await others.signInAtIdp(name);
  await admin.openTab("authentication");
  await admin.sees("This matches 2 different groups");
  await admin.looksRight("mappings-advice");
  for (const offer of ["Give each a row of its own", "Match the whole DN", "Use it as a wildcard"])
    await admin.press(offer);
  for (const group of [paris, sales, "team-*"]) await expect(rowOf(admin, group)).toContainText("1 person");
  await admin.press(`Undo the change to ${lyon}`);
  await admin.looksRight("mappings-match");
  await admin.press("Save");
  await admin.sees("Saved.");
  expect((await saved(api)).map(({ group, match }) => [group, match])).toEqual([
    [paris, "dn"],
    [sales, "dn"],
    ["team-*", "wildcard"],
  ]);
});

test("in full screen, the changes are counted and listed, and Undo takes back only the last", async ({
  admin,
  connect,
}) => {
  const { page } = admin;
  await connect({ mappings: TEAMS });
  await admin.openTab("authentication");
  await admin.press("Full screen");
  await expect(rowOf(admin, "Team 10")).toBeInViewport();
  await admin.addMapping("Support", "User");
  await admin.press("Remove Team 1");
  await rowOf(admin, "Team 2").getByLabel("SAML Group").fill("Platform");
  await admin.sees("Unsaved changes: 1 row added, 1 changed, 1 removed");
  await admin.sees(/^300 mappings/);
  await admin.looksRight("mappings-full-screen");
  await admin.field("Show").selectOption("Changes (3)");
  await expect(tableOf(admin).getByLabel(/^Select (?!all)/)).toHaveCount(3);

  await admin.press("Undo");
  await admin.sees(/^Unsaved changes: 1 row added, 1 removed$/);
  await admin.press("Redo");
  await expect(rowOf(admin, "Platform")).toContainText("Changed");
  await page.keyboard.press("Escape");
  await expect(page.getByRole("button", { name: "Full screen", exact: true })).toBeVisible();
});

test("no edit is lost to a save under way, a deleted role or another administrator's save", async ({
  admin,
  api,
  connect,
}) => {
  const { page } = admin;
  const role = await api.must("POST", "/roles", { name: "Interim" });
  await connect({ mappings: TEAMS });
  await admin.openTab("authentication");
  const rename = (from, to) => rowOf(admin, from).getByLabel("SAML Group").fill(to);

  await test.step("what is typed during a save stays, unsaved", async () => {
    await rename("Team 1", "First");
    const held = new Promise((resolve) => void page.route("**/v1/authentication?*", resolve, { times: 1 }));
    await admin.press("Save");
    const route = await held;
    await rename("Team 2", "Second");
    await admin.fill({ "Logout URL": "https://example.org/bye" });
    await route.continue();
    await admin.sees(/^Unsaved changes: 1 row changed, and settings$/);
    await expect(admin.field("Logout URL")).toHaveValue("https://example.org/bye");
    expect((await saved(api)).slice(0, 2).map(({ group }) => group)).toEqual(["First", "Team 2"]);
  });

  await test.step("an unknown role is named with its group, and leads to its row", async () => {
    await admin.fill({ "Filter mappings": "Team 191" });
    await admin.press(/^Roles of Team 191:/);
    await admin.chooseRole("Interim");
    await api.must("DELETE", `/roles/${role.id}`);
    await admin.press("Save");
    await admin.sees(/The row "Team 191": .*"Interim"/);
    await admin.looksRight("mappings-row-error");
    await admin.fill({ "Filter mappings": "First" });
    await admin.press("Go to the row");
    await expect(page.getByRole("dialog", { name: "Roles of Team 191" })).toBeInViewport();
    await admin.chooseRole("Interim");
  });

  await test.step("a stale tab saves nothing, and can put its edits on top of the other save", async () => {
    await connect({ mappings: [...(await saved(api)), { group: "Theirs", roles: ["User"] }], clockSkewSeconds: 30 });
    await admin.press("Save");
    await admin.press("Load their changes and keep mine");
    await admin.sees("Yours are on top of them");
    await admin.press("Save");
    await admin.sees(/^Saved\./);
    const { saml } = await api.must("GET", "/authentication");
    expect(saml).toMatchObject({ logoutUrl: "https://example.org/bye", clockSkewSeconds: 30 });
    expect(saml.mappings.map(({ group }) => group).filter((group) => !group.startsWith("Team"))).toEqual([
      "First",
      "Second",
      "Theirs",
    ]);
  });
});

test("filtering while the page refreshes after a save does not reload it", async ({ admin, api, connect }) => {
  const { page } = admin;
  await connect({ mappings: TEAMS });
  await admin.openTab("authentication");
  const filter = async (q) => {
    await admin.fill({ "Filter mappings": q });
    await expect(page).toHaveURL(new RegExp(`q=${q}$`));
  };
  await filter("299");
  await rowOf(admin, "Team 299").getByLabel("SAML Group").fill("Crew 299");
  const refresh = new Promise((resolve) => void page.route(/_rsc=/, resolve, { times: 1 }));
  await admin.press("Save");
  const held = await refresh;
  await filter("298");
  await admin.fill({ "Logout URL": "https://example.org/bye" });
  // A new role in the list shows that the refresh has arrived.
  await api.must("POST", "/roles", { name: "Latecomer" });
  await held.continue();
  await admin.press(/^Roles of Team 298:/);
  await expect(page.getByRole("dialog", { name: "Roles of Team 298" })).toContainText("Latecomer");
  await page.keyboard.press("Escape");
  await expect(admin.field("Logout URL")).toHaveValue("https://example.org/bye");
  await expect(page).toHaveURL(/q=298$/);
});
