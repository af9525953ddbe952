import { readdirSync } from "node:fs";
import { scimClient } from "@/demo/scim-client";
import { DAY } from "@/lib/platform/time";
import { connect, verify } from "@/test/support/idp";
import { addSampleHistory } from "@/test/support/sample-history";
import { severalIdps } from "@/test/support/several-idps";
import { expect, test } from "../support/fixtures";

const WIDTHS = [360, 768, 1024, 1440];
const CLAIMS = "http://schemas.xmlsoap.org/ws/2005/05/identity/claims";
const PEOPLE = ["Amelia", "Chen", "Konstantinos", "Fatima", "Ingrid"].flatMap((given) =>
  ["Andersson", "Eze", "Papadopoulos-Whitfield"].map((family) => `${given} ${family}`),
);
const GROUPS = ["Engineering", "Finance", "Customer Support EMEA", "SG-APP-Gatehouse-Production-Database-Operators"];
const ROLES = ["User", "Dashboard Viewer", "Workflow Executor", "DB Monitoring Administrator"];
const addressOf = (name) => `${name.toLowerCase().replace(" ", ".")}@northwind-traders.example`;

/** Two IdPs in a rehearsal, with people, groups, applications, tokens, history and an outage. Returns each page's id. */
async function addCompany(api, gatehouse) {
  const idps = severalIdps({ api, address: gatehouse.address });
  const mappings = GROUPS.map((group, index) => ({ group, roles: ROLES.slice(0, index + 1) }));
  await connect(api, { mappings });
  await idps.change("default", { name: "Okta", domains: ["northwind-traders.example"] });
  const attributes = { email: "email", firstName: `${CLAIMS}/givenname`, lastName: `${CLAIMS}/surname` };
  await idps.add("entra", { name: "Microsoft Entra ID", hidden: true }, { mappings, attributes });
  await addSampleHistory(gatehouse, 400, 20);

  const scim = await scimClient(api, gatehouse.address, "Okta provisioning");
  const members = [];
  for (const [index, displayName] of PEOPLE.entries()) {
    const email = addressOf(displayName);
    members.push({ value: (await scim.must("POST", "/Users", { userName: email, displayName })).id });
    await idps.signInAt("default", email, { email, groups: GROUPS.slice(0, index % 5) });
  }
  const group = await scim.must("POST", "/Groups", { displayName: GROUPS[3], members: members.slice(0, 6) });
  await idps.migrate("default", "entra");
  for (const email of PEOPLE.slice(0, 6).map(addressOf)) await idps.signInAt("entra", email, { email });

  const add = (name, url, more) => api.must("POST", "/applications", { name, url, roles: ROLES.slice(1), ...more });
  const wiki = await add("Engineering wiki", "https://wiki.internal.northwind-traders.example", { allowTokens: true });
  const url = "https://grafana.northwind-traders.example";
  const grafana = await add("Grafana", url, { oidc: { redirectUris: [`${url}/login/generic_oauth`] } });
  const robot = await api.must("POST", "/users", {
    username: "backup-job",
    password: crypto.randomUUID(),
    roles: ROLES,
  });
  await api.must("POST", `/users/${robot.id}/application-tokens`, { name: "Nightly backup", application: wiki.slug });
  await api.must("POST", "/tokens", {
    name: "Terraform (production)",
    username: "admin",
    expiresAt: "2099-01-15T12:00:00Z",
  });
  const terms = {
    expiresAt: new Date(Date.now() + 2 * DAY).toISOString(),
    reason: "Covers the quarter's close for Ingrid, ticket FIN-20431",
  };
  const ids = members.slice(2, 9).map(({ value }) => value);
  await api.must("POST", "/bulk/users", { ids, action: "assign-role", role: ROLES[3], ...terms });
  for (const [index, email] of PEOPLE.slice(0, 8).map(addressOf).entries())
    await verify(
      await idps.signInAt("default", email, { email, groups: GROUPS.slice(0, index % 4) }),
      `&app=${wiki.slug}`,
    );
  for (const email of PEOPLE.slice(0, 3).map(addressOf)) await idps.signInAt("default", email, { audience: "urn:old" });
  await api.must("PUT", "/alerts", { url: "https://hooks.example.org/services/T0123456789/B0123456789" });
  return {
    roles: (await api.must("GET", `/roles?q=${ROLES[3]}`)).items.map(({ id }) => id),
    users: [members[3].value, robot.id],
    applications: [wiki.id, grafana.id],
    "provisioning/groups": [group.id],
  };
}

/** The text of each table cell that is so narrow that a short word is broken. */
function squeezedCells() {
  const isBroken = (node) =>
    [...node.data.matchAll(/(?<!\S)\w{2,12}(?!\S)/g)].some(({ index, 0: word }) => {
      const range = new Range();
      range.setStart(node, index);
      range.setEnd(node, index + word.length);
      return range.getClientRects().length > 1;
    });
  return [...document.querySelectorAll("td, th, td :not(.sr-only), th :not(.sr-only)")]
    .filter((each) => each.checkVisibility({ visibilityProperty: true }) && !each.closest(".sr-only"))
    .filter(({ childNodes }) => [...childNodes].some((node) => node instanceof Text && isBroken(node)))
    .map(({ textContent }) => textContent);
}

test("every page fits a phone, a tablet and a desktop, and its tables stay readable", async ({
  admin,
  api,
  gatehouse,
}) => {
  test.slow();
  const { page } = admin;
  const ids = await addCompany(api, gatehouse);
  const tabs = readdirSync("app/(console)/settings/administration", { recursive: true })
    .flatMap((file) => /^(.+)\/page\.tsx$/.exec(file)?.[1] ?? [])
    .flatMap((tab) => (tab.endsWith("[id]") ? ids[tab.slice(0, -5)].map((id) => tab.replace("[id]", id)) : tab));
  const paths = [...tabs, "authentication?idp=entra", "authentication/migration?idp=entra"]
    .map((tab) => `/settings/administration/${tab}`)
    .concat("", "/help/console.md", "/logout", "/login", "/login?local=1");

  for (const [index, path] of paths.entries()) {
    expect((await admin.open(path)).status(), path).toBe(200);
    for (const width of WIDTHS) {
      await page.setViewportSize({ width, height: 900 });
      const where = `${path} at ${width} px`;
      expect.soft(await page.evaluate(() => document.documentElement.scrollWidth), where).toBe(width);
      expect.soft(await page.evaluate(squeezedCells), where).toEqual([]);
      const folder = process.env.SCREENSHOTS;
      if (folder) await page.screenshot({ path: `${folder}/page-${index}-${width}.png`, fullPage: true });
    }
  }
});
