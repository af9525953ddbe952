import { expect, test } from "./support/fixtures";

const metadataFile = ({ metadata }) => ({ name: "idp.xml", mimeType: "text/xml", buffer: Buffer.from(metadata) });

async function expectBrunoGetsHisRole(visitor) {
  const bruno = await visitor();
  await bruno.signInAtIdp("Bruno");
  await expect(bruno.page.getByRole("heading", { level: 1 })).toHaveText("Bruno Müller");
  await expect(bruno.card("Your roles")).toContainText('Dashboard ViewerFrom the group "Engineering"');
}

test("an IdP is connected in at most eight clicks, with nothing typed", async ({ admin, api, idp, visitor }) => {
  const { page } = admin;
  await admin.openTab("authentication");
  await page.evaluate(() => {
    window.clicks = 0;
    addEventListener("pointerdown", () => window.clicks++, true);
  });
  await admin.press("Another IdP");
  await admin.looksRight("set-up-empty");
  await admin.press("Copy Entity ID");
  await admin.press("Copy ACS URL");
  await admin.chooseMetadataFile(metadataFile(idp));
  await admin.testSignIn("Bruno");
  await expect(page.getByRole("table", { name: "Proposed attributes" })).toContainText(
    /employeeId.*displayName.*Bruno Müller.*email.*groups.*"Engineering"/,
  );
  await admin.looksRight("set-up-tested");
  await admin.press("Accept all");
  await admin.card("SAML Group Mappings").getByRole("button", { name: "Add mapping for Engineering" }).click();
  await admin.chooseRole("Dashboard Viewer");
  await admin.press("Save");
  await admin.sees("These settings passed a test sign-in.");
  await expect(admin.card("Status")).toBeInViewport();

  // One more click is at the IdP. The two Copy buttons and the system's file picker are not counted.
  expect((await page.evaluate(() => window.clicks)) + 1 - 2).toBeLessThanOrEqual(8);
  expect((await api.must("GET", "/authentication")).saml.attributes).toEqual({
    id: "employeeId",
    username: null,
    displayName: "displayName",
    email: "email",
    firstName: null,
    lastName: null,
  });
  await expectBrunoGetsHisRole(visitor);
});

test("an IdP is connected by keyboard alone", async ({ admin, idp, visitor }) => {
  const { page } = admin;
  const { keyboard } = page;
  const tabTo = async (target) => {
    await expect(target).toBeEnabled();
    for (let presses = 0; presses < 40; presses++) {
      if (await target.evaluate((element) => element === document.activeElement)) return;
      await target.page().keyboard.press("Tab");
    }
    throw new Error(`40 presses of Tab did not reach ${target}.`);
  };
  const activate = async (name, role = "button", within = page) => {
    await tabTo(within.getByRole(role, { name, exact: typeof name === "string" }));
    await keyboard.press(role === "checkbox" ? "Space" : "Enter");
  };

  await admin.openTab("authentication");
  await keyboard.press("Tab");
  await expect(page.getByRole("link", { name: "Skip to content" })).toBeFocused();
  await keyboard.press("Enter");
  await activate("Okta");
  await tabTo(admin.field("File"));
  await keyboard.press("ArrowRight");
  await tabTo(admin.field("Metadata XML"));
  await keyboard.insertText(idp.metadata);
  await activate("Read metadata");
  await admin.sees("Filled in from the metadata");

  const opened = page.context().waitForEvent("page");
  await activate("Test sign-in");
  const popup = await opened;
  await tabTo(popup.getByRole("button", { name: "Bruno" }));
  await popup.keyboard.down("Enter");
  // Okta's preset names an attribute that this IdP does not send.
  await admin.sees("This sign-in would be refused");
  await activate("Accept all");
  await activate("Add mapping for Engineering", "button", admin.card("SAML Group Mappings"));
  await activate("Dashboard Viewer", "checkbox");
  await keyboard.press("Escape");
  await expect(page.getByRole("button", { name: /^Roles of Engineering/ })).toBeFocused();
  await keyboard.press("Control+s");
  await admin.sees("SAML is on");
  await expect(admin.field("Login hint parameter")).toHaveValue("LoginHint");
  await expectBrunoGetsHisRole(visitor);
});

test("the first paint has the saved values, and a connected IdP opens on its status", async ({
  admin,
  connect,
  idp,
  visitor,
}) => {
  await connect({
    mappings: Array.from({ length: 10_000 }, (_, n) => ({ group: n ? `Team ${n}` : "Engineering", roles: ["User"] })),
  });
  await (await visitor()).signInAtIdp("Bruno");
  const noScripts = await visitor({
    javaScriptEnabled: false,
    storageState: await admin.page.context().storageState(),
  });
  await noScripts.openTab("authentication");
  await expect(noScripts.field("Login URL")).toHaveValue(idp.loginUrl);
  await expect(noScripts.field("SAML")).toBeChecked();
  await expect(noScripts.field("SAML Group").first()).toHaveValue("Engineering");

  await admin.openTab("authentication");
  await expect(admin.card("Status")).toContainText(/SAML is on.*Certificate expires.*Last sign-in.*bruno/);
  await expect(admin.page.getByRole("button", { name: "Copy ACS URL" })).toBeHidden();
  await expect(admin.page.getByRole("button", { name: "Save" })).toHaveCount(0);
  await admin.sees("1 group from the IdP has no mapping");
  await admin.looksRight("authentication-connected");
  expect(await admin.page.evaluate(() => document.documentElement.scrollHeight)).toBeLessThan(2400);
  for (const link of await admin.page.getByRole("navigation", { name: "On this page" }).getByRole("link").all()) {
    await link.click();
    await expect(
      admin.page
        .locator(":target")
        .getByText(await link.innerText(), { exact: true })
        .first(),
    ).toBeInViewport();
    await expect(admin.page.getByRole("link", { name: "Overview" })).toBeInViewport();
  }
});

test("bringing back the tested values names what changes, and keeps the mappings", async ({ admin, api, connect }) => {
  await connect();
  await admin.openTab("authentication");
  await admin.fill({ "Username Attribute": "email" });
  await admin.testSignIn("Bruno");
  await admin.press("Discard");
  await connect({ mappings: [{ group: "Added since", roles: ["User"] }] });
  await admin.page.reload();
  await admin.addMapping("Unsaved", "User");
  await admin.unfold("Last test sign-in");
  await admin.press("Bring back the tested values");
  await expect(admin.scope.getByRole("row")).toHaveText([/Field/, "Username AttributeNoneemail"]);
  await admin.looksRight("restore-tested");
  await admin.press("Fill in the form");
  await admin.press("Save");
  await admin.sees("These settings passed a test sign-in.");
  expect((await api.must("GET", "/authentication")).saml).toMatchObject({
    attributes: { username: "email" },
    mappings: [{ group: "Unsaved" }, { group: "Added since" }],
  });
});
