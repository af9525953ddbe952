import { KEYS } from "@/test/support/idp";
import { createLink } from "@/test/support/setup-link";
import { expect, test } from "./support/fixtures";

const bar = (visitor) => visitor.card("Unsaved changes");
const LINKS = "/identity-providers/default/setup-links";

test("an unfinished set-up is saved as a draft, and picked up in another browser", async ({
  admin,
  api,
  idp,
  visitor,
}) => {
  await admin.openTab("authentication");
  await admin.press("Another IdP");
  await admin.fill({ "Login URL": idp.loginUrl });
  await admin.addMapping("Engineering", "Dashboard Viewer");
  await admin.press("Save draft");
  await expect(bar(admin)).toContainText("Draft, not published");
  await admin.follow("Users");
  await expect(admin.page).toHaveURL(/users$/);

  const other = await visitor();
  await other.signInLocally();
  await other.openTab("authentication");
  await other.press("Open draft");
  await expect(other.field("Login URL")).toHaveValue(idp.loginUrl);
  await other.press("Publish");
  await other.sees("This is required.");
  await other.fill({ Certificate: idp.keys.certificate });
  await other.testSignIn("Bruno");
  await other.press("Accept all");
  await expect(bar(other)).toContainText("Draft, with unsaved changes");
  await other.press("Publish");
  await other.sees("Before you publish");
  await other.press("Publish");
  await other.sees("SAML is on.");
  expect((await api.call("GET", "/authentication/draft")).status).toBe(404);
  const bruno = await visitor();
  await bruno.signInAtIdp("Bruno");
  await expect(bruno.card("Your roles")).toContainText("Dashboard Viewer");
});

test("a draft overwrites neither a later save nor another draft in silence", async ({ admin, api, connect }) => {
  const row = (group) => ({ group, roles: ["User"] });
  const { saml } = await connect({ mappings: [row("Kept"), row("Dropped")] });
  await admin.openTab("authentication");
  await admin.fill({ "First Name Attribute": "typed" });

  const drafted = {
    ...saml,
    logoutUrl: "https://draft.example.org/",
    sessionHours: 2,
    mappings: [row("Kept"), row("Drafted")],
  };
  await api.must("PUT", "/authentication/draft", { saml: drafted });
  await connect({
    logoutUrl: "https://saved.example.org/",
    sessionHours: 8,
    clockSkewSeconds: 60,
    mappings: [...saml.mappings, row("Saved")],
  });
  await admin.press("Save draft");
  await expect(bar(admin)).toContainText("There is a draft already, by admin");
  await admin.press("Load the draft and keep my changes");
  await admin.scope.getByRole("group", { name: "Logout URL" }).getByLabel("Use the draft's value").check();
  await admin.looksRight("draft-conflicts");
  await admin.press("Open draft");
  await expect(admin.card("Draft")).toContainText("The saved settings have changed since this draft began.");
  await admin.unfold("Changes");
  await expect(admin.page.getByRole("table", { name: "Changes in the draft" })).toContainText("draft.example.org");
  await expect(admin.page.getByRole("table", { name: "Saved since" })).toContainText("saved.example.org");
  await admin.looksRight("draft-both");
  await admin.press("Publish");
  await admin.sees("This replaces what was saved since the draft began, in Logout URL.");
  await admin.press("Publish");
  await admin.sees(/^Published\./);
  await expect(admin.card("Draft")).toHaveCount(0);

  const published = (await api.must("GET", "/authentication")).saml;
  expect(published).toMatchObject({
    logoutUrl: "https://draft.example.org/",
    sessionHours: 8,
    clockSkewSeconds: 60,
    attributes: { firstName: "typed" },
  });
  expect(published.mappings.map(({ group }) => group).sort()).toEqual(["Drafted", "Kept", "Saved"]);
});

test("an open draft asks which value to use, after a save in another tab", async ({ admin, api, connect }) => {
  await connect();
  await admin.openTab("authentication");
  await admin.fill({ "Logout URL": "https://draft.example.org/" });
  await admin.press("Save draft");
  await expect(bar(admin)).toContainText("Draft, not published");
  await connect({ logoutUrl: "https://saved.example.org/" });
  await admin.press("Publish");
  await admin.press("Load the draft and keep my changes");
  await admin.sees("Choose which value to use");
  await admin.press("Open draft");
  await expect(admin.field("Logout URL")).toHaveValue("https://saved.example.org/");
  await expect(bar(admin)).toContainText("Draft, not published");
  expect((await api.must("GET", "/authentication")).saml.logoutUrl).toBe("https://saved.example.org/");
});

test("what came through a set-up link is reviewed, even once its draft is gone", async ({
  admin,
  api,
  connect,
  gatehouse,
}) => {
  const { saml } = await connect();
  const link = await createLink(gatehouse.address, api);
  await link.propose({
    certificates: [...saml.certificates, KEYS.certificate],
    logoutUrl: "https://elsewhere.example.org/",
  });
  await admin.openTab("authentication");
  await admin.press("Open draft");
  await expect(bar(admin)).toContainText("Draft, not published");
  await api.must("DELETE", "/authentication/draft");
  await admin.press("Publish");
  await admin.sees("It may be unfinished.");
  await admin.press("Publish");
  await admin.press("Load the draft and keep my changes");
  await admin.sees("There is no draft any more.");
  await admin.press("Save");
  await expect(admin.page.getByRole("dialog")).toContainText(/New: CN=Test IdP.*Logout URL.*elsewhere.example.org/);
  await admin.looksRight("draft-link-changes");
});

test("a draft names a row that clashes with a typed one, and is not published with SAML off", async ({
  admin,
  api,
  connect,
}) => {
  const { saml } = await connect({ mappings: [] });
  await api.must("PUT", "/authentication/draft", { saml: { ...saml, mappings: [{ group: "ops", roles: ["User"] }] } });
  await admin.openTab("authentication");
  await admin.addMapping("ops", "Dashboard Viewer");
  await admin.press("Open draft");
  await expect(bar(admin)).toContainText('The draft maps "ops" differently.');
  await admin.field("Local").check();
  await expect(bar(admin).getByRole("button", { name: "Publish" })).toHaveCount(0);
});

test("bad metadata on a set-up link's page loses nothing, and the work is there after a reload", async ({
  api,
  visitor,
}) => {
  const owner = await visitor();
  await owner.page.goto((await api.must("POST", LINKS, { name: "Dana" })).url);
  const page = "<html><body>Sign in first</body></html>";
  await owner.fill({ "Email Attribute": "mail", "Login URL": "idp.example.org" });
  await owner.field("Paste").check();
  await owner.fill({ "Metadata XML": page });
  await owner.press("Read metadata");
  await owner.sees((await api.call("POST", "/saml/read-metadata", Buffer.from(page))).body.errors[0].message);
  await owner.press("Save for later");
  await owner.sees("Login URL: Enter a whole URL");
  await owner.looksRight("link-errors");
  await expect(owner.field("Metadata XML")).toHaveValue(page);
  await owner.fill({ "Login URL": "https://idp.example.org" });
  await owner.press("Submit for review");
  await owner.sees("Certificate: This is required.");
  await owner.press("Save for later");
  await owner.sees("Open the same link to go on later.");
  await owner.page.reload();
  await expect(owner.field("Email Attribute")).toHaveValue("mail");
});

test("an expired, a revoked and a mistyped link get one page that says whom to ask", async ({
  admin,
  api,
  visitor,
}) => {
  await api.must("PUT", "/branding", { name: "Acme Robotics", help: "Ask it@acme.example" });
  const expired = await api.must("POST", LINKS, { name: "Expired", expiresAt: new Date(Date.now() + 2000) });
  const revoked = await api.must("POST", LINKS, { name: "Dana" });
  await admin.openTab("authentication");
  await admin.press("Revoke Dana");
  await admin.press("Revoke link");
  await expect.poll(async () => (await api.must("GET", LINKS)).items).toEqual([]);

  const owner = await visitor();
  const texts = new Set();
  for (const url of [expired.url, revoked.url, `${revoked.url.slice(0, -5)}é`, revoked.url.split("#")[0]]) {
    await owner.page.goto("about:blank");
    await owner.page.goto(url);
    await owner.sees("Ask the person who sent it to you");
    texts.add(await owner.page.getByRole("main").innerText());
  }
  expect([...texts]).toEqual([expect.stringContaining("Ask it@acme.example")]);
  await owner.looksRight("link-dead");
});
