import { readFileSync } from "node:fs";
import { expect, test } from "./support/fixtures";

const upload = (admin, text) =>
  admin.page
    .getByLabel("Choose a file")
    .setInputFiles({ name: "gatehouse.yaml", mimeType: "text/yaml", buffer: Buffer.from(text) });

test("download, correct, plan and apply", async ({ admin, api, connect, visitor }) => {
  const { saml } = await connect({ mappings: [{ group: "Engineering", roles: ["User"] }] });
  await api.must("POST", "/applications", { name: "Wiki", url: "https://wiki.example.org", roles: ["User"] });
  const bruno = await visitor();
  await bruno.signInAtIdp("Bruno");
  await api.must("POST", "/identity-providers", { slug: "old", name: "Old IdP", saml });
  const chiyo = await visitor();
  await chiyo.open("/saml-login?idp=old");
  await chiyo.press(/Chiyo/);
  await chiyo.sees("Signed in as");

  await admin.openTab("overview");
  await admin.follow("Configuration file");
  const [download] = await Promise.all([admin.page.waitForEvent("download"), admin.follow("Download YAML")]);
  expect(download.suggestedFilename()).toBe("gatehouse-default.yaml");
  const exported = readFileSync(await download.path(), "utf8");
  await admin.looksRight("configuration-empty");
  await upload(admin, exported);
  await admin.sees("would change nothing");

  const edited = exported
    .replace(/(group: Engineering\s+roles:\s+- )User/, "$1Engineers")
    .replace(/ {2}- slug: old\n( {4}.*\n)+/, "")
    .replace("days: null", "days: forever");
  await upload(admin, edited);
  await expect(admin.page.getByRole("table", { name: "Errors" })).toContainText(
    /There is no role "Engineers".*retention.days/,
  );
  await admin.looksRight("configuration-errors");

  await upload(admin, edited.replace("forever", "365").replace("roles:\n", "roles:\n  - name: Engineers\n"));
  await admin.sees("1 to create, 2 to change, 0 to delete.");
  await admin.sees("kept unless you prune: 1 identity provider.");
  await admin.field("Delete what the file does not list (prune)").check();
  await admin.sees("1 to create, 2 to change, 1 to delete.");
  await expect(admin.page.getByRole("table", { name: "Who gains and who loses an application" })).toContainText(
    /Wiki.*bruno/i,
  );
  await admin.looksRight("configuration-plan");

  const confirm = async (label) => {
    await admin.press(label);
    await expect(admin.scope.getByRole("button", { name: "Apply" })).toBeDisabled();
    await admin.field('Delete the identity provider "old" and its 1 user').check();
  };
  await api.must("PUT", "/branding", { name: "Changed meanwhile" });
  await confirm("Apply 4 changes");
  await admin.looksRight("configuration-apply");
  await admin.press("Apply");
  await admin.sees("nothing was applied. This is the new plan.");
  await confirm("Apply 5 changes");
  await admin.press("Apply");
  await admin.sees("Applied 5 changes from gatehouse.yaml.");
  await bruno.page.reload();
  await expect(bruno.card("Your roles")).toContainText("Engineers");
});
