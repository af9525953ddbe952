import { readFileSync } from "node:fs";
import { parse } from "csv-parse/sync";
import { DAY } from "@/lib/platform/time";
import { samlSettings, signIn, verify } from "@/test/support/idp";
import { query } from "@/test/support/query";
import { expect, test } from "./support/fixtures";

const REASON = 'Covers for Ann <img src=x onerror="alert(1)">';

/** Moves all that the history holds so far ten days back. */
async function makeTenDaysPass({ env }) {
  const back = (...columns) => columns.map((name) => `"${name}" = "${name}" - ${10 * DAY}`).join();
  await query(env, `UPDATE "Account" SET ${back("historyFrom")}`);
  for (const table of ["AccessSnapshot", "CatalogEntry"])
    await query(env, `UPDATE "${table}" SET ${back("at", "until")}`);
  for (const table of ["ApplicationSignIn", "ApplicationUse", "RulesVersion"])
    await query(env, `UPDATE "${table}" SET ${back("at")}`);
  for (const table of ["AccessSnapshot", "CatalogEntry"])
    await query(
      env,
      `UPDATE "${table}" SET "roles" = (SELECT json_group_array(json_set(value, '$.since', (value ->> 'since') - ${10 * DAY})) FROM json_each("roles"))`,
    );
}

test("an auditor learns who could open Payroll on a past day, since when, why, and whether they did", async ({
  api,
  gatehouse,
  visitor,
}) => {
  await api.must("POST", "/roles", { name: "Payroll clerk" });
  await api.must("POST", "/roles", { name: "Auditor", consoleAccess: "read" });
  await api.must("POST", "/users", { username: "auditor", password: gatehouse.password, roles: ["Auditor"] });
  const saml = samlSettings({ mappings: [{ group: "Finance", roles: ["Payroll clerk"] }] });
  await api.must("PUT", "/authentication", { provider: "saml", saml });
  const payroll = await api.must("POST", "/applications", {
    name: "Payroll",
    url: "https://payroll.example.org",
    roles: ["Payroll clerk"],
  });
  const arrive = (nameId, ...groups) => signIn(gatehouse, { nameId, attributes: { groups } });
  const idOf = async (name) => (await api.must("GET", `/users?q=${name}`)).items[0].id;
  await verify(await arrive("ann", "Finance"), "&app=payroll");
  await verify(await arrive("bob"), "&app=payroll");
  await api.must("PUT", `/users/${await idOf("bob")}/roles/Payroll clerk`, { reason: REASON });
  await api.must("GET", "/access-review");
  await makeTenDaysPass(gatehouse);

  await api.must("DELETE", `/users/${await idOf("ann")}`);
  await api.must("POST", "/roles", { name: "Payroll approver" });
  await api.must("PATCH", `/applications/${payroll.id}`, { roles: ["Payroll approver"] });
  await arrive("cy");
  await api.must("PUT", `/users/${await idOf("cy")}/roles/Payroll approver`);

  const auditor = await visitor({ timezoneId: "UTC" });
  const [{ page }, dayOf] = [auditor, (ago) => new Date(Date.now() - ago * DAY).toISOString().slice(0, 10)];
  const rows = page.getByRole("table", { name: "Who has access" }).locator("tbody tr");
  await auditor.signInLocally("auditor");
  await auditor.openTab("access-review");
  await auditor.fill({ Username: "bob" });
  await auditor.field("Application").selectOption("Payroll");
  await auditor.press("Explain");
  await auditor.sees("has no access to Payroll");
  await auditor.field("Show").selectOption("Payroll");
  await expect(rows).toHaveText([/^cy/]);

  await auditor.openTab("access-review?application=payroll&at=banana");
  await auditor.sees('The link asks for the review as of "banana".');
  await expect(page.getByRole("link", { name: "Export CSV" })).toHaveCount(0);
  await auditor.looksRight("review-unreadable-time");
  await auditor.field("As of").fill(dayOf(30));
  await auditor.sees("when the history begins");
  await auditor.looksRight("review-too-early");
  await auditor.field("As of").fill(dayOf(5));
  await expect(rows).toHaveText([/^ann.*Payroll clerkFrom the group "Finance"/, /^bob.*None logged by then$/]);
  await expect(rows.last()).toContainText(REASON);
  await expect(rows.first().locator("time")).toHaveCount(2);
  await auditor.looksRight("review-past");

  const [download] = await Promise.all([page.waitForEvent("download"), auditor.follow("Export CSV")]);
  const then = expect.stringContaining(dayOf(10));
  const stated = {
    Application: "Payroll",
    Since: then,
    Account: "default",
    "As of": `${dayOf(5)}T23:59:59.999Z`,
    "Exported by": "auditor",
  };
  expect(parse(readFileSync(await download.path()), { bom: true, columns: true })).toMatchObject([
    { ...stated, Username: "ann", Reason: 'From the group "Finance", sent at sign-in', "Last used": then },
    { ...stated, Username: "bob", Reason: expect.stringContaining(REASON), "Last used": "" },
  ]);

  await auditor.field("As of").fill(dayOf(10));
  await auditor.sees("An application was added or changed that day");
  await auditor.looksRight("review-of-a-changed-day");
  await auditor.follow("ann");
  await auditor.sees("whose user has been deleted");
  await auditor.sees("User deleted");
  await auditor.looksRight("access-history");
  await auditor.follow("Application sign-ins");
  await auditor.sees("They had no allowed role");
  await auditor.looksRight("application-sign-ins");
});

test("an administrator gives roles that expire, and finds them again", async ({ admin, api, connect, visitor }) => {
  await connect();
  await api.must("POST", "/applications", {
    name: "Payroll",
    url: "https://payroll.example.org",
    roles: ["Administrator"],
  });
  for (const name of ["Bruno", "Chiyo"]) await (await visitor()).signInAtIdp(name);
  const assignmentOf = async (name) =>
    (await api.must("GET", `/users?q=${name}`)).items[0].roles.find((role) => role.name === "Administrator")
      ?.reasons[0];

  await test.step("by group, and Explain on the user's page", async () => {
    await admin.openTab("users");
    await admin.field("Group").fill("databases");
    await admin.sees(/^1 user$/);
    await admin.follow("bruno");
    await admin.field("Explain another application").selectOption("Payroll");
    await admin.sees("has no access to Payroll");
  });

  await test.step("a past time is refused at its field, and nothing typed is lost", async () => {
    await admin.field("Role to assign").selectOption("Administrator");
    await admin.field("Expires").selectOption("At a set time");
    await admin.fill({ "Date and time": "2020-01-01T10:00", Reason: REASON });
    await admin.press("Assign role");
    await expect(admin.field("Date and time")).toHaveAccessibleDescription("Choose a time that is still to come.");
    await admin.looksRight("assign-role");
    await admin.field("Expires").selectOption("In 8 hours");
    await admin.press("Assign role");
    await expect(admin.card("Roles")).toContainText(`Reason: ${REASON}`);
    await expect(admin.card("Applications")).toContainText("PayrollAs Administrator");
    await expect(admin.card("Access history")).toContainText("Gained Administrator, for Payroll");
    await admin.looksRight("user-with-history");
  });

  await test.step("editing the reason keeps the expiry to the second", async () => {
    const { expiresAt } = await assignmentOf("bruno");
    await admin.press("Edit the assignment of Administrator");
    await admin.fill({ Reason: "Ticket 42" });
    await admin.press("Save");
    await admin.sees("Reason: Ticket 42");
    expect(await assignmentOf("bruno")).toMatchObject({ expiresAt });
  });

  await test.step("a stale tab is told, and keeps what was typed", async () => {
    const path = `/users/${admin.page.url().split("/").at(-1)}/roles/Administrator`;
    const { expiresAt, reason } = await assignmentOf("bruno");
    await admin.press("Edit the assignment of Administrator");
    await api.must("DELETE", path);
    await admin.fill({ Reason: "Too late" });
    await admin.press("Save");
    await admin.sees("Someone else has changed this assignment");
    await expect(admin.field("Reason")).toHaveValue("Too late");
    expect(await assignmentOf("bruno")).toBeUndefined();
    await api.must("PUT", path, { expiresAt, reason });
  });

  await test.step("in bulk", async () => {
    await admin.openTab("users?q=chiyo");
    await admin.page.getByRole("checkbox", { name: /chiyo/ }).check();
    await admin.press("Assign role");
    await admin.field("Role").selectOption("Administrator");
    await admin.field("Expires").selectOption("In 1 day");
    await admin.fill({ Reason: "x".repeat(501) });
    await admin.press("Assign role");
    await expect(admin.field("Reason")).toHaveAccessibleDescription("Use at most 500 characters.");
    await admin.looksRight("bulk-assign");
    await admin.fill({ Reason: "Month end" });
    await admin.press("Assign role");
    await admin.sees("Assigned the role to 1 user.");
    expect(await assignmentOf("chiyo")).toMatchObject({ reason: "Month end", expiresAt: expect.any(String) });
  });

  await test.step("on the Overview and the role's page", async () => {
    await admin.openTab("overview");
    await expect(admin.card("Roles that expire this week")).toContainText(/bruno: AdministratorTicket 42.*chiyo/);
    await admin.follow("Roles");
    await admin.follow("Administrator");
    await expect(admin.card("Details")).toContainText("Held by2 peopleApplicationsPayroll");
    await expect(admin.page.getByRole("table", { name: "Access history" }).locator("tbody tr")).toHaveText([
      /^chiyo/,
      /^bruno.*Gained/,
      /^bruno.*Lost/,
      /^bruno.*Gained/,
    ]);
    await admin.looksRight("role");
  });
});
