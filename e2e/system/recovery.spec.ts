import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { generateKeyPair } from "@/lib/saml/key-pair";
import { expect, test } from "../support/fixtures";
import { enterPassword, startSimpleSamlPhp } from "../support/simplesamlphp";

test.use({ env: { GATEHOUSE_METRICS_TOKEN: "a-token-for-the-metrics-route" } });

test("SAML breaks in five ways, and each time the administrator reads the cause and recovers", async ({
  admin,
  api,
  gatehouse,
  visitor,
}) => {
  test.setTimeout(240_000);
  const real = await startSimpleSamlPhp(join(gatehouse.folder, "idp"));
  const ownMetadata = await (await fetch(`${gatehouse.address}/controller/saml-metadata`)).text();
  real.trust(ownMetadata);
  const { idpEntityId, loginUrl, certificates } = await api.must(
    "POST",
    "/saml/read-metadata",
    Buffer.from(real.metadata),
  );
  const saml = { idpEntityId, loginUrl, certificates, attributes: { username: "User.OpenIDName" } };
  await api.must("PUT", "/authentication", { provider: "saml", saml });
  const wrong = (await generateKeyPair({ commonName: "Wrong", now: Date.now() })).certificate;

  const person = await visitor();
  const signIn = async (outcome) => {
    await person.page.goto("about:blank");
    await person.page.goto(`${gatehouse.url}/controller/saml-login`, { waitUntil: "commit" });
    await person.sees(outcome);
  };
  await person.open("/saml-login");
  await enterPassword(person.page);
  await person.sees("Signed in as");
  const metric = async () => {
    const headers = { authorization: "Bearer a-token-for-the-metrics-route" };
    return /gatehouse_saml_failing\{.*\} (\d)/.exec(
      await (await fetch(`${gatehouse.address}/controller/metrics`, { headers })).text(),
    )[1];
  };

  async function comeInAndRead(cause) {
    for (const _ of [1, 2, 3]) await signIn("You could not be signed in");
    await admin.press("Log out");
    await admin.follow("Use Local Login");
    await admin.submitPassword();
    await expect(admin.card("SAML sign-in is failing")).toContainText(cause);
    await admin.sees(/^(1 person, in )?3 attempts$/);
    expect(await metric()).toBe("1");
  }

  const SAVES = [
    [
      "signature",
      "Certificate",
      () => admin.fill({ Certificate: wrong }),
      /signed by a certificate with the SHA-256 fingerprint/,
    ],
    [
      "issuer",
      "IdP Entity ID",
      () => admin.fill({ "IdP Entity ID": `${idpEntityId}/` }),
      /differ only in a trailing slash/,
    ],
    [
      "username",
      "Username Attribute",
      () => admin.fill({ "Username Attribute": "uid" }),
      /Expected the attribute "uid"/,
    ],
    [
      "decryption",
      "Require encrypted assertions",
      () => admin.unfold("Advanced").then(() => admin.field("Require encrypted assertions").check()),
      /came unencrypted/,
    ],
  ];
  for (const [check, label, edit, cause] of SAVES) {
    await test.step(`a Save breaks the check ${check}`, async () => {
      await admin.openTab("authentication");
      await admin.sees("Last signed a sign-in");
      await edit();
      await admin.press("Save");
      await admin.sees("1 of 1 person would be refused");
      await expect(admin.scope.getByRole("row", { name: new RegExp(`^${check}`) })).toContainText("adynamo");
      if (check === "signature") await admin.looksRight("simulation-refused");
      await admin.press("Save changes");
      await admin.sees("Saved.");

      await comeInAndRead(cause);
      await expect(admin.card("What has changed in Gatehouse")).toContainText(label);
      await admin.press(/^Restore from version/);
      await admin.sees("from the version that last worked.");
      await expect(admin.scope).not.toContainText(/sign-ins fail|would be refused,/);
      await admin.press("Restore");
      await admin.sees("this may be fixed");
      await signIn("Signed in as");
      expect(await metric()).toBe("0");
    });
  }

  await test.step("the IdP starts to sign with SHA-1", async () => {
    real.trust(ownMetadata, { "signature.algorithm": "http://www.w3.org/2000/09/xmldsig#rsa-sha1" });
    await comeInAndRead(/is signed with SHA-1/);
    await admin.sees("The change is at the IdP");
    await expect(admin.page.getByRole("button", { name: /^Restore/ })).toHaveCount(0);
    expect((await gatehouse.run(["saml", "health"])).stdout).toMatch(
      /failing since.*3 attempts by 1 person.*SHA-1.*gatehouse saml disable/s,
    );

    await admin.follow("Overview");
    await admin.sees("SAML sign-in is failing");
    await expect(admin.page.getByRole("img", { name: "Done" })).toHaveCount(0);
    await admin.looksRight("overview-failing");
    await admin.follow("Recover");
    const opened = admin.page.context().waitForEvent("page");
    await admin.press("Test sign-in");
    await enterPassword(await opened);
    await admin.sees("This sign-in would be refused");
    await admin.press("Turn SAML off");
    await admin.press("Turn off");
    await admin.sees("Only local users can sign in");
  });

  await test.step("the shell says what a restore or an import would do", async () => {
    const file = join(gatehouse.folder, "settings.json");
    writeFileSync(file, JSON.stringify({ provider: "saml", saml: { ...saml, certificates: [wrong] } }));
    expect((await gatehouse.run(["settings", "import", file, "--dry-run"])).stdout).toMatch(
      /1 would be refused.*signature.*"adynamo".*Nothing was changed/s,
    );
    expect((await gatehouse.run(["settings", "restore", "2"])).stdout).toMatch(
      /turns SAML on.*brings back the certificate "CN=Wrong"/s,
    );
    expect((await gatehouse.run(["settings", "restore", "10", "--dry-run"])).stdout).toContain("It turns SAML off");
  });
  await real.stop();
});

test.describe("where GATEHOUSE_URL is HTTPS", () => {
  test.use({ env: { GATEHOUSE_URL: "https://sso.example.test" } });

  test("local login over plain HTTP names the cause and the right address", async ({ gatehouse, visitor }) => {
    const person = await visitor();
    await person.page.goto(`http://sso.example.test:${new URL(gatehouse.address).port}/controller/login?local=1`);
    await person.sees("most browsers will not keep the sign-in");
    await person.submitPassword();
    await person.sees("Open it over HTTPS, at https://sso.example.test/controller/login?local=1");
  });
});
