import { startIdp } from "@/demo/idp";
import { CONTRACTORS, ROLE_SETTINGS } from "@/demo/people";
import { expect, test } from "./support/fixtures";

test("the login page routes between two IdPs, and the console keeps their settings apart", async ({
  admin,
  api,
  connect,
  gatehouse,
  visitor,
}) => {
  const second = await startIdp(CONTRACTORS);
  await connect();
  const saml = { loginUrl: second.loginUrl, certificates: [second.keys.certificate], ...ROLE_SETTINGS };
  await api.must("POST", "/identity-providers", { slug: "contractors", name: "Contractors", saml });
  await api.must("PUT", "/identity-providers/default", { name: "Staff" });

  await admin.openTab("authentication/providers");
  await admin.press("Edit Contractors");
  await admin.fill({ "Email domains": "*.contractors.example" });
  await admin.press("Save");
  await expect(admin.field("Email domains")).toHaveAccessibleDescription(/without a wildcard/);
  await admin.fill({ "Email domains": "contractors.example" });
  await admin.press("Save");
  await expect(admin.page.getByRole("table")).toContainText("contractors.example");
  await admin.looksRight("idps");

  const person = await visitor();
  await person.open("/login");
  await person.fill({ "Email address": "someone@unknown.example" });
  await person.press("Continue");
  await person.sees("No identity provider is set up for the domain");
  await person.fill({ "Email address": "no-such-user@contractors.example" });
  await person.press("Continue");
  await person.press(/Farid/);
  await person.sees("Signed in as");
  await person.open("/login");
  await expect(person.page.getByRole("link", { name: /Sign in with/ })).toHaveText([
    /Contractors.*Last used/,
    /Staff$/,
  ]);
  await person.looksRight("login-idps");
  await api.must("PUT", "/identity-providers/contractors", { hidden: true });
  await person.page.reload();
  await expect(person.page.getByRole("link", { name: /Sign in with/ })).toHaveText([/Staff$/]);
  await api.must("PUT", "/branding", { signInLabel: "Use your staff account" });
  await person.page.reload();
  await person.sees("Use your staff account");

  const first = await api.must("GET", "/authentication");
  await admin.follow("Contractors");
  await admin.addMapping("Auditors", "Dashboard Viewer");
  await admin.field("Identity provider").selectOption("Staff");
  await admin.press("Stay on this page");
  await admin.press("Save");
  await expect
    .poll(async () => JSON.stringify(await api.must("GET", "/authentication?idp=contractors")))
    .toContain("Auditors");
  expect(await api.must("GET", "/authentication")).toEqual(first);
  await admin.looksRight("idp-settings");
  await admin.follow("History");
  await admin.sees("2 versions");
  await admin.field("Identity provider").selectOption("Staff");
  await admin.sees(/^1 version$/);
  await admin.openTab("users?identityProvider=contractors");
  await expect(admin.page.getByRole("row", { name: /farid/ })).toContainText("Contractors");
  await admin.sees(/^1 user$/);

  await admin.openTab("authentication/providers");
  await admin.press("Disable Contractors");
  await admin.sees("This ends 1 session");
  await admin.looksRight("idp-disable");
  await admin.press("Disable");
  await admin.sees("Disabled.");
  expect((await person.page.request.get(`${gatehouse.url}/controller/api/v1/me`)).status()).toBe(401);
  await admin.press("Delete Contractors");
  await admin.sees("It deletes its 1 user");
  await admin.press("Delete");
  await admin.sees("Deleted.");
  expect((await gatehouse.run(["settings", "history", "--idp", "contractors"])).stderr).toContain(
    "no identity provider",
  );
  second.stop();
});
