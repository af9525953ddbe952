// SimpleSAMLphp insists on signed requests and logouts, and knows Gatehouse's keys only from its metadata.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test as base, expect } from "../support/fixtures";
import { enterPassword, startSimpleSamlPhp } from "../support/simplesamlphp";

const test = base.extend({
  real: async ({ api, gatehouse, visitor }, use) => {
    const real = await startSimpleSamlPhp(join(gatehouse.folder, "idp"));
    const read = await api.must("POST", "/saml/read-metadata", Buffer.from(real.metadata));
    const { warnings: _, wantsSignedRequests: __, ...imported } = read;
    const saml = { ...imported, attributes: { username: "User.OpenIDName" }, signRequests: true };
    const setBinding = (loginBinding) =>
      api.must("PUT", "/authentication", { provider: "saml", saml: { ...saml, loginBinding } });
    const start = async () => {
      const person = await visitor();
      await person.open("/saml-login");
      return person;
    };
    const idp = {
      setBinding,
      async readMetadata() {
        const own = await (await fetch(`${gatehouse.address}/controller/saml-metadata`)).text();
        real.trust(own, { "validate.authnrequest": true, "validate.logout": true });
      },
      async signsInAndOut() {
        const person = await start();
        await enterPassword(person.page);
        await person.sees("Signed in as");
        await person.press("Log out");
        await person.sees("You are signed out.");
        // The IdP asks for the password again, so it took the logout request.
        await person.open("/saml-login");
        await expect(person.page.locator("#password")).toBeVisible();
      },
      refuses: async () => (await start()).sees(/Unable to validate signature/i),
    };
    await setBinding("redirect");
    await idp.readMetadata();
    await use(idp);
    await real.stop();
  },
});

test("sign-ins and logouts go on throughout a rollover in the console", async ({ admin, api, real }) => {
  await test.step("before", real.signsInAndOut);
  await admin.openTab("authentication");
  await admin.unfold("Advanced");
  await admin.looksRight("keys");
  await admin.press("Publish next signing key");
  await admin.looksRight("keys-publish");
  await admin.press("Publish key");
  await admin.sees("Published, and not signing yet.");
  await expect(admin.page.getByRole("button", { name: "Publish next signing key" })).toHaveCount(0);
  await admin.looksRight("keys-next");
  await test.step("after publishing", real.signsInAndOut);

  const next = (await api.must("GET", "/keys")).items.find(({ state }) => state === "next");
  const downloading = admin.page.waitForEvent("download");
  await admin.follow("Download the next signing key's public part");
  expect(readFileSync(await (await downloading).path(), "utf8")).toBe(next.pem);
  await real.readMetadata();
  await test.step("after the IdP has read the metadata", real.signsInAndOut);

  await admin.press("Activate the next signing key");
  await admin.looksRight("keys-activate");
  await admin.press("Activate key");
  await expect(admin.page.getByText("Next signing key", { exact: false })).toHaveCount(0);
  expect((await api.must("GET", "/keys")).items[0]).toMatchObject({ id: next.id, state: "active" });
  await test.step("after activating", real.signsInAndOut);
  await real.setBinding("post");
  await test.step("by HTTP-POST", real.signsInAndOut);
  await real.readMetadata();
  await test.step("after the IdP has dropped the old certificate", real.signsInAndOut);
});

test("the IdP refuses a key that it has not read: one replaced at once, or activated too early", async ({
  admin,
  api,
  real,
}) => {
  const publish = () => api.must("POST", "/keys", { use: "signing", activate: false });
  await publish();
  await real.readMetadata();
  await admin.openTab("authentication");
  await admin.unfold("Advanced");
  await admin.press("Replace the signing key");
  await admin.sees("any next key is deleted too");
  await admin.looksRight("keys-replace");
  await admin.press("Replace key");
  await admin.sees("Publish next");
  await real.refuses();
  await real.readMetadata();
  await real.signsInAndOut();

  await api.must("POST", `/keys/${(await publish()).id}/activate`);
  await real.refuses();
});

test("deleting the next key cancels a rollover, and a stale tab is told so", async ({ admin, api, real }) => {
  const publish = () => api.must("POST", "/keys", { use: "signing", activate: false });
  await publish();
  await real.readMetadata();
  await admin.openTab("authentication");
  await admin.unfold("Advanced");
  await admin.press("Delete the next signing key");
  await admin.looksRight("keys-delete");
  await admin.press("Delete key");
  await admin.sees("Publish next");
  await real.signsInAndOut();

  await publish();
  await admin.press("Publish next signing key");
  await admin.press("Publish key");
  await admin.sees("A next signing key is already published");
  await admin.looksRight("keys-stale");
});
