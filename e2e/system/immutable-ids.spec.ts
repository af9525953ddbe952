import { expect, test } from "@/e2e/support/fixtures";

test("an immutable ID is picked from a test, and a new hire with a former employee's name is resolved in one click", async ({
  admin,
  connect,
  people,
  visitor,
}) => {
  await connect({ mappings: [{ group: "IT\u00a0Admins", roles: ["User"] }] });
  await admin.openTab("authentication");
  await admin.sees("matched by username alone");
  await admin.testSignIn(/Amara/);
  await admin.sees("with a no-break space");
  await admin.looksRight("immutable-id-form");
  await admin.press("Use the IdP's spelling");
  await admin.press("Accept Immutable ID Attribute");
  await expect(admin.page.getByText(/by username alone|no-break space/)).toHaveCount(0);
  await admin.press("Save");
  await admin.sees("Saved");

  const person = await visitor();
  await person.signInAtIdp("Amara");
  await person.sees('From the group "IT Admins"');
  people[0].attributes.employeeId = ["E-new"];
  await person.signInAtIdp("Amara");
  await person.sees("You could not be signed in");

  await admin.openTab("sign-ins?q=conflict");
  await admin.looksRight("conflict");
  await admin.sees("Needs a decision");
  await admin.press("New person");
  await admin.sees("Resolved.");
  await expect(admin.page.getByText("Needs a decision")).toHaveCount(0);
  await person.signInAtIdp("Amara");
  await person.sees("Signed in as");

  await admin.openTab("users");
  await admin.sees("amara (former)");
  await admin.press("Create SAML user");
  await admin.fill({ Username: "dara" });
  await admin.press("Create");
  await admin.sees("None yet, so they are known by username");
  await admin.openTab("authentication");
  await admin.press("Reset immutable IDs");
  await admin.sees("whoever comes first with a known username");
  await admin.press("Reset all IDs");
  await expect(admin.page.getByRole("button", { name: /^Reset (all|immutable) IDs/ })).toHaveCount(0);
});
