import { Secret, TOTP } from "otpauth";
import { expect, test } from "./support/fixtures";

test("an administrator sets the policy, confirms a lock-out, and sets up a second factor", async ({
  admin,
  api,
  gatehouse,
}) => {
  await admin.openTab("overview");
  await admin.looksRight("recommendations");
  await admin.follow("Open the policy");
  await admin.sees("Password only");
  await admin.fill({ "Allowed networks": "10.0.0.0/8\noffice" });
  await admin.press("Save");
  await admin.sees('"office" is not a CIDR range');
  await admin.fill({ "Allowed networks": "127.0.0.1\n::1" });
  await admin.sees("local login from it is allowed");
  await admin.fill({ "Allowed networks": "10.0.0.0/8" });
  await admin.sees("local login from it is refused");
  await admin.press("Save");
  await admin.sees("would lock you out");
  await admin.looksRight("local-login-lockout");
  await admin.press("Cancel");
  await admin.sees("Nothing was saved.");
  expect((await api.must("GET", "/local-login-policy")).networks).toEqual([]);
  await admin.press("Save");
  await admin.press("Save anyway");
  await admin.sees(/^Saved\.$/);
  expect((await api.must("GET", "/local-login-policy")).networks).toEqual(["10.0.0.0/8"]);

  await admin.field("Require a second factor or a passkey").check();
  await admin.sees("you must set one up to go on");
  await admin.fill({ "Allowed networks": "127.0.0.0/8\n::1/128" });
  await admin.sees("local login from it is allowed");
  await admin.looksRight("local-login");
  await admin.press("Save");
  await admin.sees("Set up one of them to go on.");
  await admin.looksRight("second-factor");
  await admin.press("Set up second factor");
  await admin.fill({ "Current password": gatehouse.password });
  const begun = admin.page.waitForResponse("**/me/second-factor*");
  await admin.press("Continue");
  const { secret } = await (await begun).json();
  await admin.fill({ Code: new TOTP({ secret: Secret.fromBase32(secret) }).generate() });
  await admin.press("Turn on");
  await admin.sees("That is set up.");
  await admin.sees("Your recovery codes");
  await admin.press("Done");
  await admin.follow("Continue");
  await expect(admin.page.getByRole("table", { name: "Local administrators" })).toContainText("Second factor");
});

test("a read-only user can log out or add a passkey, and then reads the policy", async ({
  api,
  gatehouse,
  visitor,
}) => {
  await api.must("POST", "/roles", { name: "Auditor", consoleAccess: "read" });
  await api.must("POST", "/users", { username: "auditor", password: gatehouse.password, roles: ["Auditor"] });
  await api.must("PUT", "/local-login-policy", { requireSecondFactor: true });
  const auditor = await visitor();
  const device = await auditor.page.context().newCDPSession(auditor.page);
  await device.send("WebAuthn.enable");
  const abilities = { hasResidentKey: true, hasUserVerification: true, isUserVerified: true };
  await device.send("WebAuthn.addVirtualAuthenticator", {
    options: { protocol: "ctap2", transport: "internal", ...abilities },
  });

  await auditor.open("/login");
  await auditor.submitPassword("auditor");
  await auditor.press("Log out");
  await auditor.sees("You are signed out.");
  await auditor.openTab("local-login");
  await auditor.submitPassword("auditor");
  await auditor.press("Add passkey");
  await auditor.fill({ Name: "Laptop", "Current password": gatehouse.password });
  await auditor.press("Continue");
  await auditor.sees("That is set up.");
  await auditor.follow("Continue");
  await expect(auditor.field("Require a second factor or a passkey")).toBeChecked();
  await expect(auditor.field("Allowed networks")).not.toBeEditable();
});
