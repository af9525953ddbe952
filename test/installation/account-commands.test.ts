// The real commands, beside a running server.
import { afterAll, expect, onTestFinished, test, vi } from "vitest";
import { launch } from "@/demo/launch";
import { ALL_CLOSED, ALL_ENDED, ALL_OPEN, busyAccount } from "@/test/support/busy-account";
import { databaseEnv } from "@/test/support/database";
import { HttpBrowser, send } from "@/test/support/http-browser";
import { me } from "@/test/support/idp";
import { submitLogin } from "@/test/support/submit-login";

const MULTI_TENANT = { GATEHOUSE_MULTI_TENANT: "true", GATEHOUSE_PRIVATE_HOSTS: "127.0.0.1" };
const METRICS_TOKEN = crypto.randomUUID();
const gatehouse = await launch({
  env: { ...(await databaseEnv()), ...MULTI_TENANT, GATEHOUSE_METRICS_TOKEN: METRICS_TOKEN },
});
afterAll(() => gatehouse.remove());
const { address, password } = gatehouse;
const run = (line, server = gatehouse) => server.run(line.split(" "), { input: `${password}\n` });
const soon = (read) => expect.poll(read, { timeout: 10_000 });
const success = (words) => ({ code: 0, stdout: expect.stringContaining(words) });
const failure = (words) => ({ code: 1, stdout: "", stderr: expect.stringContaining(words) });
const loginPage = async (name, headers = {}) =>
  (await send(address, `/controller/login?accountName=${name}`, { headers })).text;
const metrics = async () =>
  (await send(address, "/controller/metrics", { headers: { authorization: `Bearer ${METRICS_TOKEN}` } })).text;

test("disable, enable and list", async () => {
  expect(await run("account disable default")).toMatchObject(failure("the last enabled account"));
  expect(await run("account disable acme")).toMatchObject(failure('There is no account "acme"'));
  await run("account create acme --admin admin");
  const account = await busyAccount(gatehouse, await gatehouse.api("acme"), "acme");
  await soon(account.statuses).toEqual(ALL_OPEN);
  expect(await metrics()).toContain('account="acme"');

  expect(await run("account disable acme")).toMatchObject(
    success(
      "ended 1 session, 1 API token, 1 application token, 3 OpenID Connect codes and tokens, 1 SCIM token, 1 set-up link.",
    ),
  );
  await soon(account.statuses).toEqual(ALL_CLOSED);
  await soon(() => account.receiver.told(account.tokens)).toBe(1);
  expect(await loginPage("acme", { "accept-language": "de" })).toContain(
    "Das Konto dieser Organisation ist deaktiviert",
  );
  expect(await metrics()).not.toContain('account="acme"');
  expect(await run("token create --account acme --user admin")).toMatchObject(failure("is disabled"));
  expect((await run("account list")).stdout).toBe(
    "acme     disabled  2 users, 2 applications\ndefault  enabled   1 user, 0 applications\n",
  );
  expect(JSON.parse((await run("account list --json")).stdout)).toMatchObject([
    { name: "acme", status: "disabled", disabledAt: expect.any(String), users: 2 },
    { name: "default", status: "enabled", disabledAt: null },
  ]);

  expect(await run("account enable acme")).toMatchObject(success("stay ended"));
  await soon(account.statuses).toEqual(ALL_ENDED);
  expect(await me(await account.arrive())).toMatchObject({ account: "acme" });
}, 120_000);

test("a deleted account is like one that never existed, and its name can be used again", async () => {
  await run("account create brief --admin admin");
  const account = await busyAccount(gatehouse, await gatehouse.api("brief"), "brief");
  await soon(account.statuses).toEqual(ALL_OPEN);
  const { asked, xml } = await account.begin(account.browser);
  await run("account disable brief");
  expect(await run("account delete brief --confirm acme")).toMatchObject(failure("Nothing was deleted"));
  expect(await run("account delete brief --confirm brief")).toMatchObject({
    ...success("Deleted the account"),
    stderr: expect.stringContaining('"msg":"account deleted"'),
  });

  const answers = async (name, browser) => {
    const paths = [
      "",
      "/api/v1/me",
      "/login",
      "/logout",
      "/saml-login",
      "/saml-metadata",
      "/auth/verify",
      "/auth/enter",
    ];
    const urls = [
      ...paths.map((path) => `/controller${path}?accountName=${name}`),
      `${account.client.base.replace("brief", name)}/jwks`,
    ];
    const statuses = {};
    for (const url of urls) statuses[url.replace(name, "NAME")] = (await browser.open(url)).status;
    return statuses;
  };
  await soon(() => answers("brief", account.browser)).toEqual(await answers("never", new HttpBrowser(address)));
  expect(await loginPage("brief")).toContain("There is no account named");
  const withoutQuery = { ...asked, acsUrl: asked.acsUrl.split("?")[0] };
  expect((await account.browser.post(withoutQuery, xml)).status).toBe((await account.browser.post(asked, xml)).status);

  await run("account create brief --admin admin");
  const successor = await busyAccount(gatehouse, await gatehouse.api("brief"), "brief");
  await soon(successor.statuses).toEqual(ALL_OPEN);
  expect(await account.statuses()).toEqual(ALL_ENDED);
  expect(gatehouse.output).not.toContain('"level":"error"');
}, 120_000);

test("the first account offers no link while disabled, and does not come back once deleted", async () => {
  const withoutAdmin = { GATEHOUSE_ADMIN_USERNAME: "", GATEHOUSE_ADMIN_PASSWORD: "" };
  const server = await launch({ env: { ...(await databaseEnv()), ...MULTI_TENANT, ...withoutAdmin } });
  onTestFinished(() => server.remove());
  const [link] = /\/controller\/setup\?token=\S+/.exec(
    await vi.waitUntil(() => /setup\?token/.test(server.output) && server.output),
  );
  const offersForm = async () => (await send(server.address, link)).text.includes('name="password"');
  expect(await offersForm()).toBe(true);
  await run("account create acme --admin admin", server);
  await run("account disable default", server);
  expect(await offersForm()).toBe(false);

  expect(await run("account delete default --confirm default", server)).toMatchObject({ code: 0 });
  await server.stop();
  Object.assign(server.env, {
    GATEHOUSE_MULTI_TENANT: "",
    GATEHOUSE_ADMIN_USERNAME: "root",
    GATEHOUSE_ADMIN_PASSWORD: password,
  });
  await server.start();
  expect((await run("account list", server)).stdout).toBe("acme  enabled   1 user, 0 applications\n");
  expect(await run("token create --user admin", server)).toMatchObject(success("gatehouse_"));
  const browser = new HttpBrowser(server.address);
  await submitLogin(browser, { accountName: "acme", username: "admin", password });
  expect(await me(browser)).toMatchObject({ account: "acme" });
}, 120_000);
