import { spawn } from "node:child_process";
import { once } from "node:events";
import { test as base, expect } from "@playwright/test";
import { freePort } from "@/demo/free-port";
import { DAY } from "@/lib/platform/time";
import { Visitor } from "../support/visitor";

const test = base.extend({
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern.
  demo: async ({}, use) => {
    const port = await freePort();
    const env = { ...process.env, PORT: String(port) };
    const child = spawn("npm", ["run", "demo", "--", "--two-idps"], { env, detached: true });
    let printed = "";
    for (const stream of [child.stdout, child.stderr]) stream.on("data", (chunk) => (printed += chunk));
    try {
      await expect.poll(() => printed, { timeout: 90_000 }).toContain("Use Local Login");
      const urlOf = (name) => new RegExp(`(http\\S+)  ${name}`).exec(printed)[1];
      await use({ url: `http://localhost:${port}`, printed, urlOf, password: /admin \/ (\S+)/.exec(printed)[1] });
    } finally {
      process.kill(-child.pid, "SIGTERM");
      await once(child, "close");
    }
  },
});

test("the demo is a company with a past, and what it says of its people is what the gate does", async ({
  browser,
  demo,
}) => {
  test.setTimeout(180_000);
  const visitor = async () => new Visitor(await (await browser.newContext()).newPage(), demo);
  async function signedIn(name) {
    const person = await visitor();
    await person.open("/saml-login?accountName=default&idp=default");
    await person.press(new RegExp(name));
    await person.page.waitForURL(/\/controller(?!\/saml-login)/);
    return person;
  }
  const admin = await visitor();
  await admin.signInLocally();
  const read = async (path) => (await admin.page.request.get(`${demo.url}/controller/api/v1${path}`)).json();

  await admin.openTab("overview");
  await admin.sees("sample data, made up for the demo");
  await admin.sees("ticket FIN-88");
  await admin.looksRight("demo-overview");
  const { days, attention } = await read("/overview");
  expect(days.filter(({ accepted }) => accepted > 0).length).toBeGreaterThanOrEqual(15);
  expect(attention).toEqual([]);
  expect((await read("/users?limit=100")).items).toHaveLength(61);
  expect((await read("/provisioning/groups")).items).toHaveLength(12);

  const [refused] = (await read("/sign-ins?outcome=refused")).items;
  expect(refused.username).toBe("una");
  expect(refused.checks.find(({ result }) => result === "fail").message).toContain("employeeId");
  await (await signedIn("Una")).sees("Reference");

  const payroll = async (at) =>
    (await read(`/access-review?application=payroll${at ? `&at=${at}` : ""}`)).items.map(({ username }) => username);
  const [then, now] = [await payroll(new Date(Date.now() - 14 * DAY).toISOString()), await payroll()];
  expect(then.filter((name) => !now.includes(name))).toEqual(["rahul"]);
  expect(now.filter((name) => !then.includes(name))).toEqual(["gabriela"]);

  const opens = { Bruno: ["Wiki", "Dashboards", "Deployments"], Chiyo: ["Wiki"], Gabriela: ["Wiki", "Payroll"] };
  const people = {};
  for (const [name, allowed] of Object.entries(opens)) {
    people[name] = await signedIn(name);
    for (const application of ["Wiki", "Dashboards", "Payroll", "Deployments"]) {
      const response = await people[name].page.goto(demo.urlOf(application));
      expect(response.status(), `${name} at ${application}`).toBe(allowed.includes(application) ? 200 : 403);
    }
  }

  await admin.page.goto(/http\S+\/staff/.exec(demo.printed)[0]);
  await admin.press(/Deactivate Bruno/);
  await admin.sees("Reactivate Bruno");
  await people.Bruno.open();
  await people.Bruno.sees("Use Local Login");
  await people.Bruno.sees("Contractors");
});
