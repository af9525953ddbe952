// Follows docs/tutorial.md. With DOC_IMAGES=folder, it uses the tutorial's own ports and keeps the manual's pictures.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { freePort } from "@/demo/free-port";
import { startDaemon } from "@/test/support/daemon";
import { expect, test } from "../support/fixtures";
import { IMAGES, picture, pictureForReadme } from "../support/manual-pictures";

const portFor = async (documented) => (IMAGES ? documented : freePort());
const WINDOW = { viewport: { width: 1200, height: 760 } };

test.use({ env: { GATEHOUSE_ADMIN_USERNAME: "", GATEHOUSE_ADMIN_PASSWORD: "" }, port: IMAGES ? 3000 : undefined });

test("the tutorial leads from nothing to a protected application", async ({ gatehouse, idp, visitor }) => {
  const [admin, bruno] = [await visitor(WINDOW), await visitor(WINDOW)];
  const [proxyPort, applicationPort] = [await portFor(8080), await portFor(8081)];
  const url = `http://127.0.0.1:${proxyPort}`;

  await admin.createAdministrator("admin", crypto.randomUUID());
  await admin.sees("0 of 5 steps are done");
  await picture(admin, "overview");

  await admin.follow("Authentication Provider");
  await admin.press("Another IdP");
  await admin.chooseMetadataFile({ name: "demo-idp.xml", mimeType: "text/xml", buffer: Buffer.from(idp.metadata) });
  await admin.testSignIn("Bruno");
  await picture(admin, "test-result", admin.card("Test the connection"));
  await admin.press("Accept all");

  await admin.press("Add mapping for Engineering");
  await admin.chooseRole("Dashboard Viewer");
  await picture(admin, "mapping", admin.card("SAML Group Mappings"));
  await admin.press("Save");
  await admin.sees("SAML is on");

  await admin.follow("Applications");
  await admin.press("Add application");
  await admin.fill({ Name: "Wiki", URL: url });
  await admin.field("Dashboard Viewer").check();
  await admin.press("Add");
  await admin.field("Caddy").check();
  await admin.fill({ "The application's address": url });
  await admin.sees("would pass requests to itself");
  await admin.fill({ "The application's address": `http://127.0.0.1:${applicationPort}` });
  await picture(admin, "proxy-configuration", admin.card("Proxy configuration"));
  const [, caddyfile] = /```text\n(.*?)```/s.exec(readFileSync("docs/tutorial.md", "utf8"));
  const [folder, site] = [gatehouse.folder, await admin.card("For the site").innerText()];
  writeFileSync(join(folder, "gatehouse.caddy"), site);
  writeFileSync(
    join(folder, "Caddyfile"),
    caddyfile.replace(":8080", `:${proxyPort}`).replace(":8081 ", `:${applicationPort} `),
  );
  const home = { XDG_DATA_HOME: folder, XDG_CONFIG_HOME: folder };
  const stopCaddy = await startDaemon(proxyPort, "caddy", ["run", "--config", join(folder, "Caddyfile")], home);

  await bruno.page.goto(url, { waitUntil: "commit" });
  await bruno.press(/Bruno/);
  await bruno.sees("Hello, bruno. Your roles: Dashboard Viewer");

  await admin.follow("Users");
  await admin.page.getByRole("link", { name: /bruno/i }).click();
  await admin.press("Disable");
  await admin.press("Disable user");
  await admin.sees("This user is disabled");
  await bruno.page.reload({ waitUntil: "commit" });
  await bruno.press(/Bruno/);
  await bruno.sees("You could not be signed in");
  await stopCaddy();
  await admin.follow("Sign-ins");
  await admin.page
    .getByRole("button", { name: /^Details of/ })
    .first()
    .click();
  const checks = admin.page.getByRole("list", { name: "Checks" }).getByRole("listitem");
  await expect(checks.first()).toContainText("is disabled");
  await picture(admin, "sign-ins");

  if (IMAGES) await pictureForReadme(admin, gatehouse);

  await admin.follow("Help");
  await admin.follow("Tutorial");
  await expect(admin.page.locator("article img[src^='data:image/png']")).toHaveCount(5);
});
