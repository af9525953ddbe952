import { readFileSync } from "node:fs";
import { scimClient } from "@/demo/scim-client";
import { addSampleHistory } from "@/test/support/sample-history";
import { expect, test } from "../support/fixtures";

const GIVEN = ["Amelia", "Chen", "Dmitri", "Fatima", "Hiro", "Ingrid", "Kwame", "Lucía", "Noor", "Priya"];
const FAMILY = ["Andersson", "Baptiste", "Costa", "Dubois", "Eze", "Fischer", "Gupta", "Haddad"];

async function addStaff(api) {
  for (const [n, displayName] of FAMILY.flatMap((family) => GIVEN.map((given) => `${given} ${family}`)).entries()) {
    const username = displayName.toLowerCase().replace(" ", ".");
    const roles = ["User", "Dashboard Viewer", "Workflow Executor"].slice(0, n % 4);
    await api.must("POST", "/users", {
      provider: "saml",
      username,
      displayName,
      email: `${username.replace("í", "i")}@example.org`,
      roles,
    });
  }
}

test("lists keep their filters in the URL, and users get bulk actions and an export", async ({
  admin,
  api,
  connect,
  gatehouse,
}) => {
  const { page } = admin;
  await connect();
  await addStaff(api);
  await addSampleHistory(gatehouse, 400, 20);
  await admin.follow("Settings");
  await page.evaluate(() => {
    window.sameDocument = true;
  });

  await test.step("more rows load, and the order and the search are in the URL", async () => {
    await admin.follow("Users");
    await admin.sees("50 of 81 users");
    await admin.looksRight("users-many");
    await admin.card("Rows of Users").evaluate((rows) => rows.scrollTo(0, rows.scrollHeight));
    await admin.sees(/^81 users$/);
    await admin.press("User");
    await expect(page.getByRole("row").nth(1)).toContainText("priya.haddad");
    await admin.search("costa");
    await admin.sees(/^10 users$/);
    await expect(page).toHaveURL(/sort=-username&q=costa$/);
  });

  await test.step("bulk actions", async () => {
    await admin.field("Select all").check();
    await admin.looksRight("users-selected");
    await admin.press("Assign role");
    await admin.field("Role").selectOption("Administrator");
    await admin.looksRight("users-bulk-dialog");
    await admin.press("Assign role");
    await admin.sees("Assigned the role to 10 users.");
    expect((await api.must("GET", "/users?role=Administrator")).items).toHaveLength(10);
    const [download] = await Promise.all([page.waitForEvent("download"), admin.follow("Export CSV")]);
    expect(readFileSync(await download.path(), "utf8").match(/Costa.*Administrator/g)).toHaveLength(10);

    await admin.press("Clear filters");
    for (const name of ["admin", "amelia.costa"]) await admin.field(`Select ${name}`).check();
    await admin.press("Disable");
    await admin.sees("You are one of the selected users");
    await admin.press("Disable");
    await expect(admin.scope).toContainText(/Disabled 1 user. 1 user could not be changed.*last enabled local/);
    await admin.press("Done");
    await expect(page.getByRole("row", { name: /amelia.costa/ })).toContainText("Disabled");
  });

  await test.step("the logs have a date range, and the form's labels", async () => {
    const yesterday = new Date(Date.now() - 86_400_000).toISOString().slice(0, 10);
    await admin.follow("Sign-ins");
    await admin.sees("of 421 attempts");
    await admin.looksRight("sign-ins-many");
    await admin.fill({ To: yesterday });
    await admin.sees("of 420 attempts");
    await admin.follow("Audit log");
    await admin.sees("Role assigned");
    await admin.looksRight("audit-many");
    await admin.search("SAML turned on");
    await admin.press(/^Details of SAML turned on/);
    await expect(page.getByRole("table", { name: "Changes" })).toContainText(
      /Login URL.*Multiple Nested Group Values.*Mapping of "IT Admins"/s,
    );
    for (const tab of ["Audit log", "History"]) {
      await admin.follow(tab);
      await expect(page).toHaveURL(/(audit|history)$/);
      await expect(page.getByRole("heading", { level: 1 })).toHaveText(tab);
      await admin.fill({ To: yesterday });
      await admin.sees("Nothing matches");
    }
  });

  await test.step("leaving a form with edits asks first, by a link or by Back", async () => {
    await admin.follow("Branding");
    await admin.fill({ "Organisation name": "Northwind" });
    await page.evaluate(() => history.back());
    await admin.press("Stay on this page");
    await expect(admin.field("Organisation name")).toHaveValue("Northwind");
    await admin.follow("Roles");
    await admin.looksRight("leave-dialog");
    await admin.press("Discard and leave");
    await expect(page).toHaveTitle(/Roles/);
  });
  expect(await page.evaluate(() => window.sameDocument)).toBe(true);
});

/** The buttons that only look: they sort, copy, unfold or ask a question. */
const READING_BUTTONS = /^(Full screen|Log out|Copy .*|Details of .*|Show .*|Explain|Load more)$/;

test("a read-only role sees every page, and no control that writes", async ({
  admin,
  api,
  connect,
  gatehouse,
  visitor,
}) => {
  await admin.openTab("roles");
  await admin.press("Create role");
  await admin.fill({ Name: "Auditor" });
  await admin.field("Read-only").check();
  await admin.looksRight("role-dialog");
  await admin.press("Create");
  await admin.sees("Read-only console");
  await connect();
  await connect({ mappings: [{ group: "Databases", roles: ["Auditor"] }] });
  await api.must("PUT", "/alerts", { url: "https://hooks.example.org/very-secret-path" });
  const group = await (await scimClient(api, gatehouse.address)).must("POST", "/Groups", { displayName: "Finance" });
  const proxied = await api.must("POST", "/applications", {
    name: "Wiki",
    url: "https://wiki.example.org",
    roles: ["Auditor"],
  });
  const client = await api.must("POST", "/applications", {
    name: "Grafana",
    url: "https://grafana.example.org",
    oidc: { redirectUris: ["https://grafana.example.org/back"] },
  });
  const bruno = await visitor();
  await bruno.signInAtIdp("Bruno");
  await bruno.follow("Settings");
  await bruno.sees("Read-only access");

  const sidebar = await bruno.page
    .getByRole("navigation", { name: "Administration" })
    .getByRole("link")
    .evaluateAll((links) => links.map(({ href }) => href.split("/").at(-1)));
  const users = (await api.must("GET", "/users")).items.map(({ id }) => `users/${id}`);
  const details = [
    ...users,
    `applications/${proxied.id}`,
    `applications/${client.id}`,
    "provisioning/groups",
    "recovery",
    `provisioning/groups/${group.id}`,
  ];
  expect(sidebar).toHaveLength(18);
  for (const tab of [...sidebar, ...details]) {
    expect((await bruno.openTab(tab)).status(), tab).toBe(200);
    const controls = await bruno.page
      .locator("main :is(button:not(th *, [hidden]), [type=file], [type=checkbox]:is(table *))")
      .evaluateAll((all) => all.map((each) => each.ariaLabel ?? each.textContent));
    expect(
      controls.filter((name) => !READING_BUTTONS.test(name)),
      tab,
    ).toEqual([]);
    expect(await bruno.page.content(), tab).not.toMatch(/very-secret-path|whsec_/);
  }
  await bruno.openTab("authentication");
  await bruno.sees("have no mapping");
  await expect(bruno.field("Login URL")).not.toBeEditable();
  await expect(bruno.field("SAML Group")).not.toBeEditable();
  await expect(bruno.field("Local")).toBeDisabled();
  await bruno.looksRight("read-only");
});

test("a password can be revealed", async ({ visitor }) => {
  const person = await visitor();
  await person.open("/login");
  await person.press("Show");
  await expect(person.field("Password")).toHaveAttribute("type", "text");
  await person.press("Hide");
  await expect(person.field("Password")).toHaveAttribute("type", "password");
});
