import { join } from "node:path";
import { generateKeyPair } from "@/lib/saml/key-pair";
import { expect, test } from "../support/fixtures";
import { enterPassword, startSimpleSamlPhp } from "../support/simplesamlphp";

const NAMES = ["ana", "ben", "cleo"];
const MFA = "https://refeds.org/profile/mfa";

test("whichever side breaks SAML, Recovery's main action brings sign-in back", async ({
  admin,
  api,
  gatehouse,
  visitor,
}) => {
  test.setTimeout(240_000);
  const real = await startSimpleSamlPhp(join(gatehouse.folder, "idp"));
  real.trust(await (await fetch(`${gatehouse.address}/controller/saml-metadata`)).text());
  const release = (attributes) =>
    real.setPeople(Object.fromEntries(NAMES.map((name) => [name, { uid: [name], groups: ["Staff"], ...attributes }])));
  release({ employeeType: ["staff"] });

  const saved = async () => (await api.must("GET", "/authentication")).saml;
  const save = async (changes) =>
    api.must("PUT", "/authentication", { provider: "saml", saml: { ...(await saved()), ...changes } });
  const { idpEntityId, loginUrl, certificates } = await api.must(
    "POST",
    "/saml/read-metadata",
    Buffer.from(real.metadata),
  );
  await save({
    idpEntityId,
    loginUrl,
    certificates,
    attributes: { username: "uid" },
    groups: { attribute: "groups" },
    access: { attribute: "employeeType", values: ["staff"] },
  });

  const person = await visitor();
  async function signIn(name, outcome) {
    await person.page.goto("about:blank");
    await person.page.context().clearCookies();
    await person.open("/saml-login");
    await enterPassword(person.page, name);
    await person.sees(outcome);
  }
  for (const name of NAMES) await signIn(name, "Signed in as");

  /** Breaks SAML, adds a mapping meanwhile, recovers, and signs in. The mapping must outlast the recovery. */
  const outage = (title, { breakIt, cause, recover }) =>
    test.step(title, async () => {
      await breakIt();
      const mappings = [...(await saved()).mappings, { group: title, roles: ["User"] }];
      await save({ mappings });
      for (const name of NAMES) await signIn(name, /You could not be signed in|You do not have access/);

      await admin.openTab("overview");
      await admin.follow("Recover");
      await expect(admin.card("SAML sign-in is failing")).toBeVisible();
      await recover(admin.card(cause));

      for (const name of NAMES) await signIn(name, "Signed in as");
      expect((await saved()).mappings).toMatchObject(mappings);
      await admin.openTab("recovery");
      await admin.sees("SAML sign-in is not failing");
    });

  const restore = (setting, picture) => async (card) => {
    await expect(card).toContainText(`Restore ${setting}`);
    await expect(admin.card("What has changed in Gatehouse")).toContainText("Since then: 2 saves.");
    if (picture) await admin.looksRight(picture);
    await card.getByRole("button").click();
    await admin.sees(`This takes ${setting} from the version that last worked. All other settings stay.`);
    if (picture) await admin.looksRight(`${picture}-review`);
    await admin.press("Restore");
    await admin.sees("this may be fixed");
  };
  const offersNoRestore = () => expect(admin.page.getByRole("button", { name: /^Restore/ })).toHaveCount(0);

  let newMetadata;
  await outage("the IdP's key changes", {
    breakIt: async () => {
      newMetadata = await real.changeKey();
    },
    cause: "The change is at the IdP",
    recover: async (card) => {
      await offersNoRestore();
      await admin.looksRight("recovery-new-key");
      await card.getByRole("button").click();
      await admin.field("Paste").check();
      await admin.fill({ "Metadata XML": real.metadata });
      await admin.press("Read metadata");
      await admin.sees("No certificate here is new");
      await admin.press("Back");
      await admin.field("Paste").check();
      await admin.fill({ "Metadata XML": newMetadata });
      await admin.press("Read metadata");
      await admin.looksRight("recovery-new-certificate");
      await admin.press("Save certificate");
      await admin.sees("this may be fixed");
    },
  });

  await outage("a wrong certificate is saved", {
    breakIt: async () =>
      save({ certificates: [(await generateKeyPair({ commonName: "Wrong", now: Date.now() })).certificate] }),
    cause: "A change in Gatehouse caused this",
    recover: restore("Certificate", "recovery-restore"),
  });

  await outage("a wrong access value is saved", {
    breakIt: () => save({ access: { attribute: "employeeType", values: ["stuff"] } }),
    cause: "A change in Gatehouse caused this",
    recover: restore("SAML Access Attribute"),
  });

  await outage("the IdP stops sending the access attribute", {
    breakIt: () => release({}),
    cause: "The change is at the IdP",
    recover: async (card) => {
      await offersNoRestore();
      await expect(card).toContainText(
        'please send the attribute "employeeType" for everyone who should have access, with the value "staff".',
      );
      await admin.looksRight("recovery-ask");
      release({ employeeType: ["staff"] });
    },
  });

  await outage("an authentication context is required that the IdP does not give", {
    breakIt: () => save({ authnContexts: [MFA] }),
    cause: "A change in Gatehouse caused this",
    recover: async (card) => {
      await expect(admin.card("What else you can do")).toContainText(`authentication contexts "${MFA}"`);
      await restore("Required authentication context")(card);
    },
  });
  await real.stop();
});
