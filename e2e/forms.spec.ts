import { expect, test } from "./support/fixtures";

const password = "a long enough password";

test("two administrators edit one user, and neither undoes the other", async ({ admin, api }) => {
  const { id } = await api.must("POST", "/users", { username: "ted", password, shareRoles: true });
  const path = `/users/${id}`;
  await admin.openTab(`users/${id}`);

  await admin.press("Edit");
  await api.must("PATCH", path, { shareRoles: false });
  await admin.fill({ "Display name": "Ted Baker" });
  await admin.page.keyboard.press("Escape");
  await admin.press("Keep editing");
  await admin.press("Save");
  await admin.sees("Ted Baker");
  expect(await api.must("GET", path)).toMatchObject({ displayName: "Ted Baker", shareRoles: false });

  await admin.press("Edit");
  await api.must("PATCH", path, { email: "theirs@example.org" });
  await admin.fill({ Email: "mine@example.org" });
  await admin.press("Save");
  await expect(admin.field("Email")).toHaveAccessibleDescription(/Someone else .* to "theirs@example.org"/);
  await admin.looksRight("form-conflict");
  expect((await api.must("GET", path)).email).toBe("theirs@example.org");
  await admin.press("Save");
  await admin.sees("mine@example.org");
});

test("a token's expiry is a date that exists, and the list shows the same day", async ({ api, visitor }) => {
  const admin = await visitor({ timezoneId: "America/Los_Angeles", locale: "en-US" });
  const year = new Date().getFullYear() + 1;
  await admin.signInLocally();
  await admin.openTab("tokens");
  await admin.press("Create token");
  await admin.fill({ Name: "Terraform" });
  await admin.field("Expires").pressSequentially(`0231${year}`);
  await admin.press("Create");
  await expect(admin.field("Expires")).toHaveAccessibleDescription(/not a whole date that exists/);
  expect((await api.must("GET", "/tokens?q=Terraform")).items).toEqual([]);
  await admin.fill({ Expires: `${year}-01-15` });
  await admin.press("Create");
  await admin.press("Done");
  await expect(admin.page.getByRole("row", { name: /Terraform/ })).toContainText(`Jan 15, ${year}`);
});

test("a change that ends access says so first", async ({ api, visitor }) => {
  const { id } = await api.must("POST", "/users", { username: "kim", password, roles: ["Account Administrator"] });
  const wiki = await api.must("POST", "/applications", {
    name: "Wiki",
    url: "https://wiki.example.org",
    allowTokens: true,
    roles: ["Account Administrator"],
  });
  await api.must("POST", `/users/${id}/application-tokens`, { name: "Backup job", application: wiki.slug });
  const kim = await visitor();
  await kim.signInLocally("kim", password);

  await kim.press("Change password");
  await kim.sees('This also ends 1 application token: "Backup job".');
  await kim.fill({ "Current password": password, "New password": `${password}, changed` });
  await kim.press("Change");
  await kim.sees("That has ended 1 application token.");
  await expect(kim.page.getByText("Backup job")).toHaveCount(0);

  await kim.openTab(`users/${id}`);
  await kim.press("Remove Account Administrator");
  await kim.sees("only another administrator can give it back");
  expect((await api.must("GET", `/users/${id}`)).roles).toHaveLength(1);
  await kim.press("Remove role");
  await kim.sees("Signed in as");
  expect((await api.must("GET", `/users/${id}`)).roles).toEqual([]);
});

test("filters follow the URL, and Back does not bring back a deleted user", async ({ admin, api }) => {
  const { page } = admin;
  const { id } = await api.must("POST", "/users", { username: "ted", password });
  await admin.openTab("sign-ins");
  await admin.fill({ To: "2020-01-01" });
  await admin.sees("Nothing matches");
  await admin.press("Clear filters");
  await expect(admin.field("To")).toHaveValue("");

  await admin.follow("Users");
  await admin.field("Role").selectOption("Account Administrator");
  await admin.sees(/^1 user$/);
  await admin.follow("Users");
  await admin.sees(/^2 users$/);
  await expect(admin.field("Role")).toHaveValue("");
  await page.goBack();
  await expect(admin.field("Role")).toHaveValue("Account Administrator");

  await admin.follow("Users");
  await admin.follow("ted");
  await expect(page).toHaveURL(new RegExp(id));
  await admin.follow("Roles");
  await expect(page).toHaveTitle(/Roles/);
  await api.must("DELETE", `/users/${id}`);
  await page.goBack();
  await admin.sees("There is no such page");
});

test("a new Login URL is not called safe, and a closed test window ends the wait", async ({ admin, connect, idp }) => {
  await connect();
  await admin.openTab("authentication");
  await admin.fill({ "Login URL": `${idp.loginUrl}-mistyped` });
  await admin.press("Save");
  await admin.sees("This cannot be simulated: Login URL.");
  await admin.looksRight("review-unsimulated");
  const opened = admin.page.context().waitForEvent("page");
  await admin.press("Test sign-in");
  const popup = await opened;
  await popup.waitForURL(/mistyped/);
  await popup.close();
  await admin.sees("The test's window was closed before the IdP answered.");
});

test("the question about unsaved changes goes away when the save that was under way ends", async ({ admin }) => {
  await admin.openTab("branding");
  let release;
  const held = new Promise((resolve) => (release = resolve));
  await admin.page.route("**/api/v1/branding", (route) => held.then(() => route.continue()));
  await admin.page.getByRole("textbox").first().fill("Acme");
  await admin.press("Save");
  await admin.follow("Users");
  await admin.sees("Leave without saving?");
  release();
  await expect(admin.page.getByRole("dialog")).toHaveCount(0);
});
