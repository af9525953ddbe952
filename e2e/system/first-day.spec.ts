import { readFileSync } from "node:fs";
import { startProxy, startSampleApplication } from "@/demo/sample-application";
import { serveOnLoopback } from "@/demo/serve";
import { generateKeyPair } from "@/lib/saml/key-pair";
import { addSampleHistory } from "@/test/support/sample-history";
import { expect, test } from "../support/fixtures";

const file = (name, content) => ({ name, mimeType: "application/octet-stream", buffer: Buffer.from(content) });

async function addPasskey(admin, password) {
  const device = await admin.page.context().newCDPSession(admin.page);
  await device.send("WebAuthn.enable");
  const options = {
    protocol: "ctap2",
    transport: "internal",
    hasResidentKey: true,
    hasUserVerification: true,
    isUserVerified: true,
  };
  await device.send("WebAuthn.addVirtualAuthenticator", { options });
  await admin.press("Add passkey");
  await admin.fill({ Name: "Laptop", "Current password": password });
  await admin.press("Continue");
  await admin.sees("Passkey: Laptop");
}

test.describe("on the first start", () => {
  test.use({ env: { GATEHOUSE_ADMIN_USERNAME: "", GATEHOUSE_ADMIN_PASSWORD: "" } });

  test("the checklist alone leads to a protected application", async ({ gatehouse, idp, visitor }) => {
    const [admin, bruno, Password] = [await visitor(), await visitor(), "correct horse battery"];
    const next = async (done, step) => {
      await admin.follow("Overview");
      await admin.sees(`${done} of 5 steps are done`);
      await admin.follow(step);
    };
    await admin.createAdministrator("root", Password);
    await admin.sees("0 of 5 steps are done");
    await admin.looksRight("overview-empty");
    for (const tab of ["History", "Access review", "Alerts"]) {
      await admin.follow(tab);
      await expect(admin.page).toHaveTitle(new RegExp(tab));
      await admin.looksRight(`${tab}-empty`);
    }

    await next(0, "Connect the IdP");
    await admin.field("SAML").check();
    await admin.fill({
      "Login URL": idp.loginUrl,
      Certificate: idp.keys.certificate,
      "SAML Group Attribute Name": "groups",
    });
    await admin.press("Save");
    await admin.sees("Saved.");

    await next(1, "Run a test");
    await admin.testSignIn("Bruno");

    await next(2, "Map a group");
    await admin.sees("Last test sign-in");
    await admin.field("Import CSV").setInputFiles(file("groups.csv", "Group;Roles\nEngineering;Viewer"));
    await admin.sees('Line 2: there is no role "Viewer"');
    await admin.press("Close");
    await admin.field("Import CSV").setInputFiles(file("groups.csv", "Group;Roles\nEngineering;Dashboard Viewer"));
    await admin.sees("New row");
    await admin.looksRight("mapping-import");
    await admin.press("Apply 1 change");
    await admin.press("Save");
    await admin.sees("Saved.");

    const sample = await startSampleApplication();
    const proxy = await startProxy(`${gatehouse.address}/controller/auth/verify?accountName=default&app=wiki`, sample);
    const url = `http://wiki.example.test:${proxy.port}`;
    await next(3, "Protect an application");
    await admin.press("Add application");
    await admin.fill({ Name: "Wiki", URL: url });
    await admin.field("Dashboard Viewer").check();
    await admin.press("Add");
    await admin.sees("auth_request");
    await bruno.page.goto(url, { waitUntil: "commit" });
    await bruno.press(/Bruno/);
    await bruno.sees("Dashboard Viewer");

    await next(4, "Secure local login");
    await addPasskey(admin, Password);
    await admin.follow("Settings");
    await admin.sees("Set-up is done");
    for (const server of [proxy, sample]) server.stop();
  });
});

test("a wrong certificate is undone, after getting in by passkey through Use Local Login", async ({
  admin,
  connect,
  gatehouse,
  visitor,
}) => {
  await connect();
  const bruno = await visitor();
  await bruno.signInAtIdp("Bruno");
  await addPasskey(admin, gatehouse.password);
  await admin.looksRight("home-passkey");
  await admin.openTab("authentication");
  await admin.fill({ Certificate: (await generateKeyPair({ commonName: "Wrong", now: Date.now() })).certificate });
  await admin.press("Save");
  await admin.press("Save changes");
  await admin.sees("Saved.");
  await admin.press("Log out");
  await admin.signInAtIdp("Amara");
  await admin.sees("You could not be signed in");

  await admin.follow("Use Local Login");
  await admin.looksRight("login-passkey");
  await admin.press("Use a passkey");
  await admin.follow("Settings");
  await admin.sees("SAML: signature");
  await admin.follow("History");
  await admin.sees("Changed Certificate");
  await admin.looksRight("history");
  await admin.press("Undo this change");
  await admin.sees("This restores the version that last worked.");
  await admin.press("Restore");
  await admin.sees("Version 3");
  await bruno.signInAtIdp("Amara");
  await bruno.sees("Amara Okafor");

  expect((await gatehouse.run(["settings", "history"])).stdout).toMatch(/\n3\t.*\tadmin\t"certificates"\n2\t/);
  expect((await gatehouse.run(["settings", "restore", "2"])).stdout).toContain("Restored version 2");
  await gatehouse.run(["user", "reset-password", "--user", "admin", "--clear-passkeys"], { input: gatehouse.password });
  await admin.open("/login?local=1");
  await expect(admin.page.getByText("Use a passkey")).toHaveCount(0);
});

test.describe("in daily use", () => {
  test.use({ env: { GATEHOUSE_PRIVATE_HOSTS: "127.0.0.1" } });

  test("the Overview, branding, the access review and alerts", async ({ admin, api, connect, gatehouse, visitor }) => {
    await connect();
    await api.must("POST", "/applications", {
      name: "Wiki",
      url: "https://wiki.example.org",
      roles: ["Dashboard Viewer"],
    });
    await addSampleHistory(gatehouse, 1800, 90);
    await admin.follow("Settings");
    await admin.sees("sample data, made up for the demo");
    await expect(admin.page.getByRole("table", { name: "Sign-ins per day" }).getByRole("row")).toHaveCount(31);
    await admin.looksRight("overview");

    await admin.page.setViewportSize({ width: 390, height: 800 });
    await admin.press("Menu");
    await admin.follow("Branding");
    await admin.page.setViewportSize({ width: 1440, height: 900 });
    await admin.fill({
      "Organisation name": "Northwind",
      "Button label": "Continue with Okta",
      "Where to get help": "Stuck? Call the help desk on 4357.",
    });
    await admin.field("Upload logo").setInputFiles(file("logo.png", readFileSync("docs/images/test-result.png")));
    await admin.sees("Remove logo");
    await admin.press("Save");
    await admin.sees("Saved.");
    await admin.looksRight("branding");
    const bruno = await visitor();
    await bruno.open("/login");
    await expect(bruno.page).toHaveTitle("Sign in · Northwind");
    await bruno.sees("Use Local Login");
    await expect.poll(() => bruno.page.locator("img").evaluate((logo) => logo.naturalWidth)).toBeGreaterThan(100);
    await bruno.looksRight("login-branded");
    await bruno.follow("Continue with Okta");
    await bruno.press(/Bruno/);
    await bruno.sees("Call the help desk");

    await admin.follow("Access review");
    await admin.fill({ Username: "bruno" });
    await admin.press("Explain");
    await admin.sees("has access to Wiki as Dashboard Viewer");
    await admin.looksRight("access-review");
    const [download] = await Promise.all([admin.page.waitForEvent("download"), admin.follow("Export CSV")]);
    expect(readFileSync(await download.path(), "utf8")).toContain("Bruno Müller");

    const hook = await serveOnLoopback(async (_, response) => void response.end());
    await admin.follow("Alerts");
    await admin.fill({ "Webhook URL": `http://127.0.0.1:${hook.port}/hook` });
    await admin.press("Save");
    await admin.press("Send a test alert");
    await admin.sees("The webhook accepted the test alert.");
    await admin.looksRight("alerts");
    hook.stop();

    await admin.follow("Audit log");
    await admin.press("Retention");
    await admin.fill({ "Days to keep entries": "90" });
    await admin.press("Save");
    await admin.sees("kept for 90 days");
  });
});
