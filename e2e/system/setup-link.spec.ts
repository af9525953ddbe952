import { join } from "node:path";
import { certificateDetails } from "@/lib/saml/certificates";
import { test as base, expect } from "../support/fixtures";
import { enterPassword, startSimpleSamlPhp } from "../support/simplesamlphp";

const test = base.extend({
  real: async ({ gatehouse }, use) => {
    const real = await startSimpleSamlPhp(join(gatehouse.folder, "idp"));
    await use(real);
    await real.stop();
  },
});

async function createLink(admin, name) {
  await admin.openTab("authentication");
  await admin.press("Create set-up link");
  await admin.fill({ "Who is it for?": name });
  await admin.looksRight("link-create");
  await admin.press("Create link");
  const url = await admin.scope.getByText("/controller/connect").textContent();
  await admin.press("Done");
  return url;
}

async function signIn(person) {
  await person.open("/login");
  await person.follow("Sign in with SAML");
  await enterPassword(person.page);
  await person.sees("Signed in as");
}

test("two people connect a real IdP by a set-up link, and later renew its certificate", async ({
  admin,
  api,
  gatehouse,
  real,
  visitor,
}) => {
  await api.must("PUT", "/branding", { name: "Acme Robotics", help: "Ask it@acme.example" });
  const url = await createLink(admin, "Dana in IT");

  const owner = await visitor();
  const sent = [];
  owner.page.context().on("request", (request) => sent.push(request.url().split("#")[0], request.headers().referer));
  await owner.page.goto(url);
  await owner.sees("Acme Robotics uses Gatehouse");
  await owner.press("Okta");
  await owner.sees("Audience URI");
  await owner.looksRight("link-guide");
  await owner.press("Another IdP");
  await owner.unfold("Metadata and single logout");
  real.trust(await (await fetch(await owner.page.getByText("/saml-metadata").textContent())).text());

  await owner.field("Paste").check();
  await owner.fill({ "Metadata XML": real.metadata });
  await owner.press("Read metadata");
  await owner.sees("Filled in from the metadata");
  const opened = owner.page.context().waitForEvent("page");
  await owner.press("Test sign-in");
  await enterPassword(await opened);
  await owner.sees("is transient");
  await owner.looksRight("link-tested");
  await owner.press("Accept all");
  await owner.press("Test sign-in");
  await owner.sees("The IdP's answer for adynamo is valid.");
  await owner.sees('In the test: "_Admin_", "_DBManager_"');
  await owner.press("Submit for review");
  await owner.sees("You can close this page.");
  await owner.looksRight("link-submitted");
  expect(await api.must("GET", "/authentication")).toEqual({ provider: "local", saml: null });

  await admin.openTab("users");
  await admin.follow("Review them");
  await expect(admin.card("Draft")).toContainText('Submitted for your review through the set-up link "Dana in IT"');
  await admin.looksRight("link-proposed");
  await admin.press("Open draft");
  await expect(admin.card("SAML Configuration")).toContainText("CN=SimpleSAMLphp");
  await admin.press("Add mapping for _DBManager_");
  await admin.chooseRole("DB Monitoring Administrator");
  await admin.looksRight("link-draft-open");
  await admin.press("Publish");
  const fingerprintIn = async (metadata) =>
    certificateDetails((await api.must("POST", "/saml/read-metadata", Buffer.from(metadata))).certificates[0])
      .fingerprint;
  await expect(admin.scope).toContainText(await fingerprintIn(real.metadata));
  await expect(admin.scope).toContainText('by choosing which groups to send: "DB Monitoring Administrator"');
  await admin.looksRight("link-review");
  await admin.press("Publish");
  await admin.sees("These settings passed a test sign-in.");
  await expect(admin.card("Draft")).toHaveCount(0);
  await expect(admin.card("Set-up links")).toHaveCount(0);

  const person = await visitor();
  await signIn(person);
  await expect(person.card("Your roles")).toContainText('DB Monitoring AdministratorFrom the group "_DBManager_"');
  await owner.page.reload();
  await owner.sees("This set-up link does not work");
  expect(sent.join()).toContain("SSOService");
  expect(sent.join() + gatehouse.output).not.toContain(new URL(url).hash.slice(1));

  await owner.page.goto(await createLink(admin, "Dana, for the renewal"));
  await owner.sees("This IdP is connected already.");
  await owner.looksRight("link-renewal");
  const renewed = await real.changeKey();
  await owner.press("Import metadata");
  await owner.field("Paste").check();
  await owner.fill({ "Metadata XML": renewed });
  await owner.press("Read metadata");
  await owner.press("Fill in the form");
  await owner.press("Submit for review");
  await owner.sees("You can close this page.");
  await admin.page.reload();
  await admin.press("Open draft");
  await admin.press("Publish");
  await expect(admin.scope).toContainText(await fingerprintIn(renewed));
  await expect(admin.scope).toContainText("Sign in as any user of this IdP. It has 1.");
  await admin.looksRight("link-renewal-review");
  await admin.press("Publish");
  await admin.sees("Published.");
  const again = await visitor();
  await signIn(again);
  await expect(again.card("Your roles")).toContainText("DB Monitoring Administrator");
});
