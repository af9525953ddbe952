// The local login policy on the production build: the client's address, the pages, and the commands.

import { afterAll, expect, test } from "vitest";
import { launch } from "@/demo/launch";
import { databaseEnv } from "@/test/support/database";
import { HttpBrowser } from "@/test/support/http-browser";
import { submitLogin } from "@/test/support/submit-login";

const gatehouse = await launch({ env: { ...(await databaseEnv()), GATEHOUSE_TRUSTED_PROXIES: "127.0.0.1" } });
afterAll(() => gatehouse.remove());
const { address, password } = gatehouse;
const api = await gatehouse.api();
const setPolicy = (policy) => api.must("PUT", "/local-login-policy?confirm=true", policy);

async function logIn(headers = {}) {
  const browser = new HttpBrowser(address);
  return Object.assign(browser, await submitLogin(browser, { username: "admin", password }, headers));
}

test("a forged address is not believed", async () => {
  await setPolicy({ networks: ["10.0.0.0/8"] });
  for (const forged of [{ "x-forwarded-for": "10.0.0.1, 192.0.2.1" }, { "x-gatehouse-address": "10.0.0.1" }])
    expect((await logIn(forged)).text).toContain("not allowed from your network");
  expect((await logIn({ "x-forwarded-for": "::ffff:10.0.0.1" })).text).toContain("You are signed in");
});

test("the command refuses a common password", async () => {
  await setPolicy({ refuseCommonPasswords: true });
  const { code, stderr } = await gatehouse.run(["user", "reset-password", "--user", "admin"], { input: "password123" });
  expect([code, stderr]).toEqual([1, expect.stringContaining("attackers try first")]);
});

test("pages lead to the set-up of a second factor, until the command resets the policy", async () => {
  await setPolicy({ requireSecondFactor: true });
  const browser = await logIn();
  expect(browser.text).toContain("/controller/second-factor");
  for (const path of ["/controller", "/controller/settings/administration/users"])
    expect((await browser.open(path)).headers.location).toMatch(/^\/controller\/second-factor/);
  expect((await new HttpBrowser(address).open("/controller/second-factor")).headers.location).toContain("/login");

  expect((await gatehouse.run(["local-login", "reset"])).code).toBe(0);
  await expect.poll(async () => (await browser.open("/controller")).status, { timeout: 1000 }).toBe(200);
  const { headers } = await browser.open("/controller/second-factor?next=https://evil.example.org");
  expect(headers.location).toBe(`${gatehouse.url}/controller`);
  expect((await api.must("GET", "/audit")).items[0]).toMatchObject({
    label: "Local login policy reset",
    via: "command line",
  });
});
