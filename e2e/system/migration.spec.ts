import { join } from "node:path";
import { addClient, CALLBACK, decoded } from "@/test/support/oidc";
import { expect } from "../support/fixtures";
import { test } from "../support/more-idps";
import { enterPassword, startSimpleSamlPhp } from "../support/simplesamlphp";

test("people move from SimpleSAMLphp to pysaml2, and an OpenID Connect client sees the same sub", async ({
  admin,
  api,
  gatehouse,
  start,
  visitor,
}) => {
  test.slow();
  const old = await startSimpleSamlPhp(join(gatehouse.folder, "simplesamlphp"));
  try {
    const {
      warnings: _,
      wantsSignedRequests: __,
      ...read
    } = await api.must("POST", "/saml/read-metadata", Buffer.from(old.metadata));
    const attributes = { username: "User.OpenIDName", email: "User.email" };
    const roles = {
      defaultRoles: ["User"],
      defaultRolesFor: "everyone",
      mappings: [{ group: "Finance", roles: ["Dashboard Viewer"] }],
    };
    await api.must("PUT", "/authentication", {
      provider: "saml",
      saml: { ...read, attributes, groups: { attribute: "Groups-Membership" }, ...roles },
    });
    await api.must("PUT", "/identity-providers/default", { name: "SimpleSAMLphp" });
    old.trust(await (await fetch(`${gatehouse.address}/controller/saml-metadata`)).text());

    const client = await addClient(api, gatehouse.address);
    /** Opens the application, signs in by `steps`, and returns the ID token's claims. */
    const claimsAfter = async (person, steps) => {
      const arrived = person.page.waitForRequest((request) => request.url().startsWith(CALLBACK));
      await person.page.goto(gatehouse.url + client.authUrl({ scope: "openid profile" }), { waitUntil: "commit" });
      await steps();
      return decoded((await client.redeem(new URL((await arrived).url()).searchParams.get("code"))).body.id_token);
    };
    const atOld = async (name) => {
      const person = await visitor();
      return claimsAfter(person, () => enterPassword(person.page, name));
    };
    const before = await atOld("zmartin");
    await atOld("adynamo");

    await admin.openTab("authentication");
    await admin.press("Add identity provider");
    await admin.fill({ Name: "New IdP" });
    await admin.looksRight("idp-add");
    await admin.press("Add");
    await admin.sees("Choose your identity provider");
    const next = await start("pysaml2", [], "new-idp");
    await next.connect({ attributes: { username: "uid", email: "mail" }, defaultRoles: ["User"] });

    await admin.follow("Manage identity providers");
    await admin.follow("Migration to New IdP");
    await admin.press("Start a rehearsal");
    await admin.press("Start");
    await admin.sees("Rehearsal: from SimpleSAMLphp, by email address");
    const zoe = await visitor();
    await zoe.page.goto((await api.must("GET", "/identity-providers/new-idp/migration")).link, { waitUntil: "commit" });
    await zoe.sees(/rehearsal/i);
    await zoe.looksRight("rehearsed");
    expect((await zoe.page.request.get(`${gatehouse.url}/controller/api/v1/me`)).status()).toBe(401);
    await admin.page.reload();
    await expect(admin.page.getByRole("table", { name: "Roles that would change" })).toContainText(
      /zmartin.*Dashboard Viewer/,
    );
    await expect(admin.card("Not tried yet")).toContainText("adynamo");
    await admin.looksRight("migration");

    await admin.press("Go live");
    await admin.press("Go live");
    await admin.sees("Live: from SimpleSAMLphp");
    // Going live sends sign-ins to the new IdP, which asks her nothing.
    const after = await claimsAfter(zoe, () => {});
    expect([before.idp, after.idp, after.preferred_username, after.sub]).toEqual([
      "default",
      "new-idp",
      "zoe",
      before.sub,
    ]);

    await admin.page.reload();
    await admin.press("Finish");
    await expect(admin.scope).toContainText(/1 person would be left behind.*adynamo/);
    await admin.press("Finish");
    await admin.sees("Done: from SimpleSAMLphp");
  } finally {
    await old.stop();
  }
});
