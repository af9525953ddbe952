import { setTimeout } from "node:timers/promises";
import { beforeAll, expect, test } from "vitest";
import { accountView } from "@/lib/accounts/view";
import { db } from "@/lib/database/client";
import { connect, me, signIn, verify } from "@/test/support/idp";
import { startSite } from "@/test/support/site";
import { stallAnswers } from "@/test/support/stall";

const site = await startSite({ GATEHOUSE_URL: "https://sso.example.org", GATEHOUSE_COOKIE_DOMAIN: "example.org" });
const { api, url } = site;
const member = (nameId = "jdoe", more = {}) => signIn(site, { nameId, attributes: { groups: ["g"], ...more } });

beforeAll(async () => {
  await api.must("POST", "/roles", { name: "R&D, 100%" });
  await connect(api, { mappings: [{ group: "g", roles: ["User", "R&D, 100%"] }] });
  await api.must("POST", "/applications", { name: "Wiki", url: "https://apps.example.org/wiki", roles: ["User"] });
  await api.must("POST", "/applications", { name: "Shut", url: "https://shut.example.org" });
});

test("the identity headers are all there, and encoded", async () => {
  const { status, headers } = await verify(await member("zoë,1", { name: ["Zoë 開"] }), "&app=wiki");
  expect(status).toBe(200);
  expect(headers).toMatchObject({
    "remote-user": "zo%C3%AB%2C1",
    "remote-name": "Zo%C3%AB %E9%96%8B",
    "remote-email": "",
    "remote-account": "default",
    "remote-provider": "saml",
    "remote-roles": "R&D%2C 100%25,User",
    "cache-control": "no-store",
  });
});

test("without the role, and for an unknown application, nobody passes", async () => {
  const [browser, roleless] = [await member(), await signIn(site, { nameId: "none" })];
  const answers = [
    await verify(roleless, "&app=wiki"),
    ...(await Promise.all(["shut", "nope", ""].map((slug) => verify(browser, `&app=${slug}`)))),
  ];
  expect(answers.map(({ status, headers }) => [status, headers["remote-user"]])).toEqual(
    Array(4).fill([403, undefined]),
  );
  expect((await verify(roleless)).status).toBe(200);
});

test.each([
  [{ "x-original-url": "https://apps.example.org/wiki/a?b=1&c=%20" }, "https://apps.example.org/wiki/a?b=1&c=%20"],
  [
    { "x-forwarded-proto": "https", "x-forwarded-host": "apps.example.org", "x-forwarded-uri": "/wiki?x" },
    "https://apps.example.org/wiki?x",
  ],
  [{ "x-original-url": "https://apps.example.org/wikileaks" }, null],
  [{ "x-original-url": "https://apps.example.org/wiki/../other" }, null],
  [{ "x-original-url": "https://apps.example.org.evil.test/wiki" }, null],
])("without a session, %j returns to %s", async (headers, next) => {
  const ask = (query) => site.browser().open(`/controller/auth/verify?app=wiki${query}`, { headers });
  const { status, headers: answer } = await ask("");
  expect([status, (await ask("&redirect=true")).status]).toEqual([401, 302]);
  const { last } = await signIn(site, { query: new URL(answer.location).search.slice(1) });
  expect(last.headers.location).toBe(next ?? `${url}/controller`);
});

test("each cookie is good for its own purpose only", async () => {
  const browser = await member();
  const [inConsole, inApplications] = ["session-token", "application"].map((name) =>
    browser.jar.get(`__Secure-gatehouse.${name}`),
  );
  expect(inConsole).toMatchObject({ path: "/controller", httpOnly: true, secure: true, sameSite: "lax" });
  expect([inConsole.domain, inApplications.domain, inApplications.path]).toEqual([undefined, "example.org", "/"]);
  expect([...browser.jar.keys()]).toContainEqual(expect.stringMatching(/^__Host-gatehouse\.browser-/));

  const holding = (cookie) => Object.assign(site.browser(), { jar: new Map([[cookie.name, cookie]]) });
  expect(await me(holding(inApplications))).toBeNull();
  expect(await me(holding({ ...inConsole, value: inApplications.value }))).toBeNull();
  const forged = inApplications.value.replace(/[^.]+$/, "A".repeat(22));
  for (const cookie of [inConsole, { ...inApplications, value: forged }])
    expect((await verify(holding(cookie))).status).toBe(401);
});

test("a session that slipped in beside a disabling is no good", async () => {
  const browser = await member("slipped");
  await db().user.updateMany({ where: { username: "slipped" }, data: { disabled: true } });
  expect((await verify(browser)).status).toBe(401);
});

test("an application's URL cannot smuggle text into proxy configuration", async () => {
  const { body } = await api.call("POST", "/applications", {
    name: "x",
    slug: "a b",
    url: "https://example.org/a;return$x",
  });
  expect(body.errors.map(({ path }) => path)).toEqual(["slug", "url"]);
});

test("a request does not go by a poll that read long before it, and stalled", async () => {
  const { id } = await site.addUser("outrun");
  const browser = await site.logIn("outrun");
  const check = async () => (await browser.open("/controller/auth/verify")).status;
  expect(await check()).toBe(200);
  const stall = stallAnswers(({ args }) => args.select?.accountWideRevision);
  await setTimeout(450);
  const early = check();
  await stall.reached();
  // As another instance would, which cannot mark this one's view stale.
  await db().$executeRaw`DELETE FROM "Session" WHERE "userId" = ${id}`;
  const revision = (await db().account.findFirst()).revision + 1;
  await db().account.updateMany({ data: { revision, accountWideRevision: revision } });
  await setTimeout(450);
  const late = accountView((await db().account.findFirst()).id).then(({ revision }) => revision);
  stall.release();
  await early;
  expect([await late, await check()]).toEqual([(await db().account.findFirst()).revision, 401]);
});
