import { join } from "node:path";
import { test as base, expect } from "../support/fixtures";
import { enterPassword, startSimpleSamlPhp } from "../support/simplesamlphp";

const test = base.extend({
  real: async ({ gatehouse }, use) => {
    const real = await startSimpleSamlPhp(join(gatehouse.folder, "idp"));
    const own = await (await fetch(`${gatehouse.address}/controller/saml-metadata`)).text();
    real.trust(own);
    await use({ ...real, demand: (options) => real.trust(own, options) });
    await real.stop();
  },
  connect: async ({ api, real }, use) => {
    const {
      warnings: _,
      wantsSignedRequests: __,
      ...imported
    } = await api.must("POST", "/saml/read-metadata", Buffer.from(real.metadata));
    const saml = { ...imported, attributes: { username: "User.OpenIDName" } };
    await use((changes) => api.must("PUT", "/authentication", { provider: "saml", saml: { ...saml, ...changes } }));
  },
});

async function signIn(person) {
  await person.open("/login");
  await person.follow("Sign in with SAML");
  await enterPassword(person.page);
  await person.sees("Signed in as");
}

test("from an empty form and the IdP's metadata to a mapped role, without typing a name", async ({
  admin,
  real,
  visitor,
}) => {
  await admin.openTab("authentication");
  await admin.field("SAML").check();

  await admin.field("Paste").check();
  await admin.fill({ "Metadata XML": real.metadata });
  await admin.press("Read metadata");
  await expect(admin.field("Also turn on single logout")).not.toBeChecked();
  await admin.looksRight("metadata-logout");

  const opened = admin.page.context().waitForEvent("page");
  await admin.press("Test sign-in");
  await enterPassword(await opened);
  await admin.sees("is transient");
  await admin.press("Accept all");
  await expect(admin.page.getByRole("list", { name: "Problems" })).toHaveCount(0);
  await admin.press("Add mapping for _DBManager_");
  await admin.chooseRole("DB Monitoring Administrator");
  await admin.press("Test sign-in");
  await admin.sees("adynamo would be signed in.");
  await admin.press("Save");
  await admin.sees("These settings passed a test sign-in.");

  const person = await visitor();
  await signIn(person);
  await person.sees("Mr. Ajay Dynamo");
  await expect(person.card("Your roles")).toContainText('DB Monitoring AdministratorFrom the group "_DBManager_"');
  await person.press("Log out");
  await person.sees("You are signed out.");
});

test("an encrypted assertion, and signed requests that the IdP insists on", async ({ connect, real, visitor }) => {
  real.demand({ "assertion.encryption": true, "nameid.encryption": true, "validate.authnrequest": true });
  await connect({ requireEncryption: true });
  const refused = await visitor();
  await refused.open("/saml-login");
  await refused.sees(/no signature found on message/);
  for (const loginBinding of ["redirect", "post"]) {
    await connect({ requireEncryption: true, signRequests: true, loginBinding });
    await signIn(await visitor());
  }
});

test("IdP-initiated sign-in, once it is on", async ({ connect, gatehouse, real, visitor }) => {
  await connect();
  const person = await visitor();
  const tile = real.url("SSOService", { spentityid: `${gatehouse.url}/controller` });
  await person.page.goto(tile);
  await enterPassword(person.page);
  await person.sees("You could not be signed in");
  await connect({ allowIdpInitiated: true });
  await person.page.goto(tile);
  await person.sees("Signed in as");
});

test("logging out from either side ends both sessions", async ({ connect, gatehouse, real, visitor }) => {
  real.demand({ "validate.logout": true });
  await connect();
  const person = await visitor();
  await signIn(person);
  await person.press("Log out");
  await person.sees("You are signed out.");

  // The IdP asks for the password again, so its session ended too.
  await signIn(person);
  const done = real.url("initSLO", { RelayState: "/logout.php" });
  await person.page.goto(done);
  await person.page.waitForURL(/logout\.php/);
  await person.open();
  await expect(person.page).toHaveURL(/\/login$/);
  expect(gatehouse.output).not.toContain("single logout failed");
});
