import { NAME_ID_FORMAT } from "@/lib/saml/definitions/uris";
import { lastChecks } from "@/test/support/idp";
import { expect } from "../support/fixtures";
import { test } from "../support/more-idps";

const begin = (person) => person.page.goto(`${person.gatehouse.url}/controller/saml-login`, { waitUntil: "commit" });

async function expectSignedOut(person) {
  const status = async () => (await person.page.request.get(`${person.gatehouse.url}/controller/api/v1/me`)).status();
  await expect.poll(status).toBe(401);
}

test("pysaml2: signed requests, encryption, an immutable ID, and logout from each side", async ({
  api,
  gatehouse,
  start,
  visitor,
}) => {
  const [idp, person] = [await start("pysaml2", ["want-signed", "aes"]), await visitor()];
  await idp.connect();
  await begin(person);
  await person.sees("no good signature");

  for (const loginBinding of ["redirect", "post"]) {
    await idp.connect({
      loginBinding,
      signRequests: true,
      requireEncryption: true,
      nameIdFormat: NAME_ID_FORMAT.persistent,
    });
    await begin(person);
    await person.sees("Zoë Martin");
    await person.press("Log out");
    await person.sees("You are signed out.");

    await begin(person);
    await person.sees("Zoë Martin");
    await person.page.goto(`${idp.url}/logout`, { waitUntil: "commit" });
    await person.sees(/Logout done: .*Success/);
    await expectSignedOut(person);
  }
  expect((await api.must("GET", "/users?provider=saml")).items).toMatchObject([
    { username: "zoe", immutableId: expect.any(String) },
  ]);
  expect(gatehouse.output).not.toContain("single logout failed");
});

test("pysaml2: its random NameID, its Triple DES and its nested assertion are each named with a fix", async ({
  api,
  start,
  visitor,
}) => {
  const person = await visitor();
  for (const [options, result, expected] of [
    [["triple-des"], "fail", { decryption: expect.stringMatching(/Triple DES.*turn encryption off there/) }],
    [["pefim"], "fail", { format: expect.stringMatching(/Advice.*PEFIM/) }],
    [[], "warn", { username: expect.stringMatching(/looks random.*Username Attribute/) }],
  ]) {
    await (await start("pysaml2", options)).connect({ attributes: {} });
    await begin(person);
    await person.sees(result === "fail" ? "You could not be signed in" : "Signed in as");
    expect(await lastChecks(api, result)).toMatchObject(expected);
  }
});

test("LemonLDAP::NG: an import that turns signing on, encryption, and logout from each side, also in a frame", async ({
  admin,
  gatehouse,
  start,
  visitor,
}) => {
  const idp = await start("lemonldap", ["samlSPMetaDataOptionsEncryptionMode=assertion"]);
  await admin.openTab("authentication");
  await admin.field("SAML").check();

  await admin.field("Paste").check();
  await admin.fill({ "Metadata XML": idp.metadata });
  await admin.press("Read metadata");
  await admin.sees(/Filled in from the metadata:.*Sign requests/);
  await admin.field("Also turn on single logout").check();
  await expect(admin.field("Single Logout Response URL")).toHaveValue(/singleLogoutReturn/);
  await admin.looksRight("metadata-signing");

  await expect(admin.field("Sign requests")).toBeChecked();

  const person = await visitor();
  const { page } = person;
  const signIn = async () => {
    await begin(person);
    // It asks for the password each time, so its own session had ended.
    await page.locator("[name=user]").fill("dwho");
    await page.locator("[name=password]").fill("dwho");
    await page.locator("[name=password]").press("Enter");
    await person.sees("Doctor Who");
  };
  for (const loginBinding of ["redirect", "post"]) {
    await idp.connect({ loginBinding, signRequests: true, requireEncryption: true });
    await signIn();
    await person.press("Log out");
    await person.sees("You are signed out.");

    await signIn();
    const answered = page.waitForRequest((request) => request.url().startsWith(`${idp.url}/saml/singleLogoutReturn`));
    await page.goto(`${idp.url}/?logout=1`, { waitUntil: "commit" });
    expect((await (await answered).response()).status()).toBeLessThan(400);
    await expectSignedOut(person);
  }
  expect(gatehouse.output).not.toContain("single logout failed");
});
