import { Secret, TOTP } from "otpauth";
import { expect, test } from "./support/fixtures";
import { Visitor } from "./support/visitor";

test("both kinds of sign-in work without JavaScript, and return to the page that was asked for", async ({
  connect,
  visitor,
}) => {
  await connect();
  const person = await visitor({ javaScriptEnabled: false });
  await person.openTab("users?q=adm");
  await person.follow("Use Local Login");
  await person.submitPassword("admin", "wrong");
  await person.sees("The username or password is wrong.");
  await person.submitPassword();
  await expect(person.page).toHaveURL(/administration\/users\?q=adm$/);
  await person.press("Log out");
  await person.signInAtIdp("Chiyo");
  await person.sees("From the Default Permissions");
});

test("a request goes by the HTTP-POST binding, and logging out goes to the Logout URL", async ({
  connect,
  idp,
  visitor,
}) => {
  const logoutUrl = `${idp.loginUrl}?bye`;
  await connect({ loginBinding: "post", logoutUrl, defaultRoles: [] });
  const person = await visitor();
  await person.signInAtIdp("Chiyo");
  await person.sees("You have no role yet");
  await person.looksRight("home-no-role");
  await person.press("Log out");
  await expect(person.page).toHaveURL(logoutUrl);
});

test("someone without Account Administrator sees no settings", async ({ api, connect, visitor }) => {
  await connect();
  const person = await visitor();
  await person.signInAtIdp("Bruno");
  await expect(person.page.getByRole("link", { name: "Settings" })).toHaveCount(0);
  expect((await api.must("GET", "/sign-ins?provider=console")).items).toEqual([]);
  expect((await person.openTab("authentication")).status()).toBe(403);
  await person.sees("This page is for administrators");
  await person.looksRight("forbidden");
  const { items } = await api.must("GET", "/sign-ins?provider=console");
  expect(items.map(({ reference }) => reference)).toEqual([await person.page.locator("code").innerText()]);
  await expect(person.page.getByRole("link", { name: "Sign in again" })).toHaveAttribute(
    "href",
    /next=.*authentication/,
  );
  expect((await person.open("/nowhere")).status()).toBe(404);
  await person.looksRight("not-found");
});

test("the address that chooses the IdP goes on to it", async ({ api, connect, idp, visitor }) => {
  const { saml } = await connect({ loginHintParameter: "login_hint" });
  await api.must("POST", "/identity-providers", { slug: "second", name: "Second", domains: ["b.example.org"], saml });
  const person = await visitor();
  await person.open("/login");
  await person.fill({ "Email address": "ana+x@b.example.org" });
  await person.press("Continue");
  await person.page.waitForURL((url) => url.href.startsWith(idp.loginUrl));
  expect(new URL(person.page.url()).searchParams.get("login_hint")).toBe("ana+x@b.example.org");
});

test("a network failure during login loses nothing", async ({ gatehouse, visitor }) => {
  const person = await visitor();
  await person.open("/login?local=1");
  await expect(person.page.getByRole("button", { name: "Show" })).toBeEnabled();
  await person.page.route("**/login*", (route) => route.abort(), { times: 1 });
  await person.submitPassword();
  await person.sees("Gatehouse could not be reached.");
  await expect(person.field("Password")).toHaveValue(gatehouse.password);
  const down = (route) => route.fulfill({ status: 503 });
  await person.page.route(/\/(login|healthz)/, down, { times: 2 });
  await person.press("Sign in");
  await person.sees("Gatehouse cannot answer just now.");
  await person.press("Sign in");
  await person.sees("Signed in as");
});

test("the page after logout does not tell someone who is signed in that they are not", async ({ admin }) => {
  await admin.open("/login?signedOut=1");
  await admin.sees("You are signed in as admin.");
  await expect(admin.page.getByText("You are signed out.")).toHaveCount(0);
  await admin.follow("Log out");
  await admin.press("Log out");
  await admin.sees("You are signed out.");
});

test("a local user changes their password and sets up a second factor", async ({ admin, gatehouse }) => {
  const password = "a whole new password";
  await admin.looksRight("home-admin");
  await admin.press("Change password");
  await admin.fill({ "Current password": "wrong", "New password": password });
  await admin.press("Change");
  await expect(admin.field("Current password")).toHaveAccessibleDescription("This is not your current password.");
  await admin.fill({ "Current password": gatehouse.password });
  await admin.press("Change");
  await admin.sees("Your password is changed.");

  await admin.press("Set up second factor");
  await admin.fill({ "Current password": password });
  await admin.press("Continue");
  await admin.sees("Scan the code");
  await admin.looksRight("second-factor");
  const totp = new TOTP({ secret: Secret.fromBase32(await admin.scope.locator("code").innerText()) });
  await admin.fill({ Code: totp.generate() });
  await admin.press("Turn on");
  await admin.sees("Your recovery codes");
  await admin.looksRight("recovery-codes");
  const [recoveryCode] = (await admin.scope.locator("code").innerText()).split("\n");
  await admin.page.keyboard.press("Escape");
  await admin.press("Not yet");
  await admin.sees(recoveryCode);
  await admin.press("Done");
  await admin.sees("You have 10 recovery codes left.");

  for (const Code of [recoveryCode, totp.generate({ timestamp: Date.now() + 30_000 })]) {
    await admin.press("Log out");
    await admin.submitPassword("admin", password);
    await admin.fill({ Code: "000000" });
    await admin.press("Sign in");
    await admin.sees("The code is wrong");
    if (Code === recoveryCode) await admin.looksRight("login-code");
    await admin.fill({ Code });
    await admin.press("Sign in");
    await admin.sees("Second factor: on");
    await admin.sees("You have 9 recovery codes left.");
  }
});

test.describe("multi-tenant mode", () => {
  test.use({ env: { GATEHOUSE_MULTI_TENANT: "true" } });

  test("asks for the account first", async ({ gatehouse, visitor }) => {
    await gatehouse.run(["account", "create", "acme", "--admin", "wile"], { input: "super genius\n" });
    const person = await visitor();
    await person.open();
    await person.fill({ "Account Name": "acne" });
    await person.press("Continue");
    await expect(person.field("Account Name")).toHaveAccessibleDescription(/no account named "acne"/);
    await person.looksRight("login-account");
    await person.page.goto(`${gatehouse.url}/?accountName=acme`);
    await person.sees("Sign in to acme");
    await person.submitPassword("wile", "super genius");
    await person.follow("Settings");
    await person.follow("Authentication Provider");
    await person.field("SAML").check();
    await expect(person.field("Account Name")).toHaveValue("acme");
  });

  test("a tab never writes to an account that another tab has signed in to", async ({ api, gatehouse, visitor }) => {
    await gatehouse.run(["account", "create", "acme", "--admin", "wile"], { input: "super genius\n" });
    const first = await visitor();
    const second = new Visitor(await first.page.context().newPage(), gatehouse);
    const signInTo = async (tab, account, ...credentials) => {
      await tab.open(`/login?accountName=${account}&local=1`);
      await tab.submitPassword(...credentials);
      await tab.sees(`Account: ${account}`);
    };
    await signInTo(first, "default");
    await first.looksRight("home-account");
    await first.openTab("roles");
    await first.press("Create role");
    await first.fill({ Name: "Auditor" });

    await signInTo(second, "acme", "wile", "super genius");
    await first.press("Create");
    await first.sees('This tab shows the account "default", but you have since signed in to "acme"');
    await first.looksRight("wrong-account");
    const rolesIn = async (account) => JSON.stringify(await account.must("GET", "/roles"));
    expect(await rolesIn(await gatehouse.api("acme", "wile"))).not.toContain("Auditor");

    await signInTo(second, "default");
    await first.press("Create");
    await expect.poll(() => rolesIn(api)).toContain("Auditor");
    await expect(first.page.getByRole("table")).toContainText("Auditor");

    // The sidebar is not rendered again by a link, and must not name one account beside the users of another.
    await signInTo(second, "acme", "wile", "super genius");
    await first.follow("Users");
    await first.sees("You have signed in to another account");
    await expect(first.page.getByRole("table")).toHaveCount(0);
    await first.looksRight("other-account");
    await first.press("Continue in acme");
    await expect(first.page.getByRole("table")).toContainText("wile");
    await first.sees("Account: acme");
    await expect(first.page).toHaveTitle("Users · acme · Gatehouse");
    await first.looksRight("console-account");

    await signInTo(second, "default");
    await first.follow("Export CSV");
    await expect(first.scope).toContainText(/The export failed.*This tab shows the account "acme"/);
  });
});

test("autoRedirect skips the login page, but Use Local Login stays within reach", async ({
  admin,
  api,
  connect,
  visitor,
}) => {
  await admin.openTab("authentication");
  await admin.field("SAML").check();
  await admin.unfold("Advanced");
  await expect(admin.field("Go straight to the IdP")).toHaveAccessibleDescription(/\/controller\/login\?local=1/);
  await connect({ autoRedirect: true });
  const person = await visitor();
  const arrive = async () => {
    await person.open("/login");
    await person.press(/Bruno/);
  };
  await arrive();
  await person.press("Log out");
  await person.sees("Use Local Login");
  await person.open("/login?local=1");
  await expect(person.field("Password")).toBeVisible();

  await connect({ autoRedirect: true, idpEntityId: "urn:another" });
  await arrive();
  await person.follow("Try again");
  await person.sees("Use your organisation's identity provider");
  for (const _ of [1, 2]) {
    await arrive();
    await person.sees("You could not be signed in");
  }
  expect((await api.must("GET", "/authentication/health")).status).toBe("failing");
  await person.open("/login");
  await person.follow("Use Local Login");
});

test("a home page that was left open does nothing for whoever has signed in since", async ({
  admin,
  api,
  gatehouse,
}) => {
  await api.must("POST", "/users", { username: "kim", password: gatehouse.password });
  await admin.press("Change password");
  const other = new Visitor(await admin.page.context().newPage(), gatehouse);
  await other.signInLocally("kim");
  await admin.fill({ "Current password": gatehouse.password, "New password": "a password that is new" });
  await admin.press("Change");
  await admin.sees("someone else has since signed in with this browser");
});
