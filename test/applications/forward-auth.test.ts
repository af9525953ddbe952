// An application's own cookie, and the protection test, with this file standing for the proxy.
import { describe, expect, test } from "vitest";
import { MINUTE } from "@/lib/platform/time";
import { HttpBrowser } from "@/test/support/http-browser";
import { connect, me, signIn } from "@/test/support/idp";
import { startSite, travel } from "@/test/support/site";

const site = await startSite();
const { api } = site;
await connect(api, { defaultRoles: ["User"] });
const add = (name, url, more = {}) => api.must("POST", "/applications", { name, url, roles: ["User"], ...more });
const wiki = await add("Wiki", "https://wiki.example.net", { publicPaths: ["/healthz"] });
await add("Board", "https://apps.example.com/board");
const PAGE = "https://wiki.example.net/page?x=1";

/** `host` holds the cookies of the application's host. */
const ask = (host, url, { query = "app=wiki&cookie=own&redirect=true", headers } = {}) =>
  host.open(`/controller/auth/verify?${query}`, {
    headers: { accept: "text/html", "x-original-url": url, cookie: host.cookiesFor(new URL(url).pathname), ...headers },
  });

async function withCode(url = PAGE, options = {}) {
  const [person, host] = [await signIn(site), site.browser()];
  const entry = (await ask(host, url, options)).headers.location;
  return { person, host, entry, callback: (await person.open(entry)).headers.location };
}
const isIn = async (host) => (await ask(host, PAGE)).status === 200;

test("a code brings a cookie for that host alone, which ends with the session", async () => {
  const { person, host, callback } = await withCode();
  expect((await ask(host, callback)).headers.location).toBe(PAGE);
  const cookies = [...host.jar.values()];
  expect(cookies.map(({ name }) => name.replace(/(app|visitor)-.*/, "$1"))).toEqual([
    "__Host-gatehouse.visitor",
    "__Host-gatehouse.app",
  ]);
  for (const cookie of cookies)
    expect({ domain: undefined, ...cookie }).toMatchObject({ secure: true, httpOnly: true, domain: undefined });
  expect((await ask(host, PAGE)).headers).toMatchObject({ "remote-user": "jdoe", "gatehouse-check": "passed" });
  expect((await ask(person, PAGE, { headers: { cookie: person.cookiesFor("/controller") } })).status).toBe(302);
  await person.open("/controller/logout", { method: "POST", headers: { origin: site.url } });
  expect(await isIn(host)).toBe(false);
});

describe("a code is no good", () => {
  test("in another browser, though that has asked for one too", async () => {
    const [{ host, callback }, thief] = [await withCode(), await withCode()];
    await ask(thief.host, callback);
    await ask(host, callback);
    expect([await isIn(thief.host), await isIn(host)]).toEqual([false, true]);
  });

  test("a second time, also at once", async () => {
    const { host, callback } = await withCode();
    const copies = [1, 2, 3].map(() => Object.assign(site.browser(), { jar: new Map(host.jar) }));
    await Promise.all(copies.map((copy) => ask(copy, callback)));
    expect((await Promise.all(copies.map(isIn))).filter(Boolean)).toHaveLength(1);
  });

  test("after a minute", async () => {
    const { host, callback } = await withCode();
    travel(MINUTE + 1000);
    await ask(host, callback);
    expect(await isIn(host)).toBe(false);
  });

  test.each([
    ["at an application that has taken its address", { slug: "renamed" }, true],
    ["after its application has moved", { url: "https://elsewhere.example.net/inner" }, false],
  ])("%s", async (_, change, successor) => {
    const [slug, url] = [`passing-${successor}`, `https://passing-${successor}.example.net`];
    const { id } = await add(slug, url);
    const options = { query: `app=${slug}&cookie=own&redirect=true` };
    const { host, callback } = await withCode(`${url}/`, options);
    await api.must("PATCH", `/applications/${id}`, change);
    if (successor) await add(slug, url);
    await ask(host, callback.replace(url, change.url ?? url), options);
    expect([...host.jar.keys()].filter((name) => name.includes(".app-"))).toEqual([]);
  });

  test("at another application", async () => {
    const { host, callback } = await withCode();
    await ask(host, callback.replace("wiki.example.net", "apps.example.com/board"), {
      query: "app=board&cookie=own&redirect=true",
    });
    expect([...host.jar.keys()].filter((name) => name.includes(".app-"))).toEqual([]);
  });
});

test("a cookie that is left at an application's old address opens nothing at its new one", async () => {
  const { id } = await add("Moved", "https://old.example.net");
  const options = { query: "app=moved&cookie=own&redirect=true" };
  const { host, callback } = await withCode("https://old.example.net/", options);
  await ask(host, callback, options);
  expect((await ask(host, "https://old.example.net/", options)).status).toBe(200);
  await api.must("PATCH", `/applications/${id}`, { url: "https://new.example.net" });
  expect((await ask(host, "https://new.example.net/", options)).status).toBe(302);
});

test.each([
  "https://evil.test/",
  "https://wiki.example.net.evil.test/",
  "https://wiki.example.net@evil.test/",
  "https://wiki.example.net/.gatehouse/logout",
])("neither step returns to %s", async (next) => {
  const { person, host, entry } = await withCode();
  const withNext = (url) => url.replace(/next=[^&]*/, `next=${encodeURIComponent(next)}`);
  const callback = (await person.open(withNext(entry))).headers.location;
  expect(callback).toMatch(/^https:\/\/wiki\.example\.net\/\.gatehouse\/callback\?/);
  expect((await ask(host, withNext(callback))).headers.location).toBe("https://wiki.example.net/");
});

test("someone who is not signed in goes through the IdP once, and comes back for the code", async () => {
  const [host, browser] = [site.browser(), site.browser()];
  const login = (await browser.open((await ask(host, PAGE)).headers.location)).headers.location;
  const { last } = await signIn(site, { browser, query: new URL(login).search.slice(1) });
  await ask(host, (await browser.open(last.headers.location)).headers.location);
  expect(await isIn(host)).toBe(true);
});

test("nginx's second question never answers 200, which would look like the application's", async () => {
  const query = "app=wiki&cookie=own&redirect=again";
  expect((await ask(site.browser(), "https://wiki.example.net/healthz", { query })).status).toBe(503);
});

test("without cookie=own nothing is public, since the legacy configuration lets a client say what it likes", async () => {
  expect((await ask(site.browser(), "https://wiki.example.net/healthz", { query: "app=wiki" })).status).toBe(401);
});

test("a mistyped cookie=own does not fall back to the shared cookie", async () => {
  expect((await ask(await signIn(site), PAGE, { query: "app=wiki&cookie=Own" })).status).toBe(401);
});

test("a preflight with a body's type, or a method in its query, needs a session", async () => {
  await add("Api", "https://api.example.net", { allowPreflight: true });
  const preflight = {
    "x-forwarded-method": "OPTIONS",
    origin: "https://a.test",
    "access-control-request-method": "PUT",
  };
  const status = async (path, more) =>
    (
      await ask(site.browser(), `https://api.example.net${path}`, {
        query: "app=api&cookie=own",
        headers: { ...preflight, ...more },
      })
    ).status;
  expect([
    await status("/"),
    await status("/?_method=DELETE"),
    await status("/", { "content-type": "text/plain" }),
  ]).toEqual([200, 401, 401]);
});

test("a path is not public when the site rewrites it to one that is not", async () => {
  const headers = { "x-forwarded-uri": "/secret" };
  expect((await ask(site.browser(), "https://wiki.example.net/healthz", { headers })).status).toBe(302);
});

test("a host that is not the application's is named, in place of a loop", async () => {
  const { status, text } = await ask(site.browser(), "https://www.example.net/page");
  expect([status, text]).toEqual([403, expect.stringContaining("www.example.net")]);
});

describe("loops", () => {
  test("a browser that keeps no cookie for the application is stopped within a few rounds", async () => {
    const person = await signIn(site);
    const statuses = [];
    for (let url = PAGE; statuses.at(-1) !== 409 && statuses.length < 10; ) {
      const answer = await person.open((await ask(site.browser(), url)).headers.location);
      statuses.push(answer.status);
      url = answer.headers.location;
    }
    expect(statuses).toEqual([302, 302, 302, 409]);
  });

  test("under the legacy configuration too, on a page that names the cause", async () => {
    const [browser, query] = [site.browser(), `next=${encodeURIComponent(PAGE)}`];
    for (let round = 0; round < 4; round++) await signIn(site, { browser, query });
    expect((await browser.open(`/controller/saml-login?${query}`)).text).toContain("GATEHOUSE_COOKIE_DOMAIN");
  });

  test("a dead cookie from a wider domain does not hide the live one of the same name", async () => {
    const browser = await signIn(site);
    const dead = browser.cookiesFor("/");
    await signIn(site, { browser, nameId: "someone-else" });
    const status = async (cookie) => (await ask(browser, PAGE, { query: "app=wiki", headers: { cookie } })).status;
    expect([await status(dead), await status(`${dead}; ${browser.cookiesFor("/")}`)]).toEqual([401, 200]);
  });
});

test("the logout link only asks", async () => {
  const person = await signIn(site);
  const { headers } = await ask(site.browser(), "https://wiki.example.net/.gatehouse/logout");
  expect((await person.open(headers.location)).text).toContain("Log out?");
  expect(await me(person)).not.toBeNull();
});

test.each(["healthz", "/a/../b", "/a*", "/*/b", "/a b", "/a%2fb", "/a//b", "/.gatehouse/*"])(
  "the public path %s is refused by name",
  async (path) => {
    const { body } = await api.call("PATCH", `/applications/${wiki.id}`, { publicPaths: ["/fine/*", path] });
    expect(body.errors).toEqual([{ path: "publicPaths.1", message: expect.stringContaining(path) }]);
  },
);

test("an address cannot smuggle text into proxy configuration", async () => {
  const query = new URLSearchParams({ proxy: "nginx", upstream: "http://a; return 200", gatehouse: "http://a/$b" });
  const { body } = await api.call("GET", `/applications/${wiki.id}/proxy-config?${query}`);
  expect(body.errors.map(({ path }) => path)).toEqual(["gatehouse", "upstream"]);
});

test("Traefik's router has tls for an https application", async () => {
  expect(await api.must("GET", `/applications/${wiki.id}/proxy-config?proxy=traefik`)).toEqual({
    global: "",
    site: expect.stringContaining("tls: {}"),
  });
});

describe("the protection test", () => {
  const path = `/applications/${wiki.id}/protection`;
  const found = async () => (await api.must("GET", path)).test;

  test.each([
    ["app=wiki&cookie=own", "pass", "asked Gatehouse about Wiki"],
    ["app=wiki", "warn", "Replace it with the current"],
    ["app=board&cookie=own", "fail", 'the application "board"'],
    ["", "fail", "named no application"],
    ["accountName=other&app=wiki", "fail", 'the account "other"'],
  ])("a proxy that asks with %j: %s", async (query, result, message) => {
    const { url } = await api.must("POST", path, { path: "/index.php" });
    expect((await found()).result).toBe("waiting");
    expect((await ask(site.browser(), url, { query })).status).toBe(403);
    expect(await found()).toMatchObject({
      result,
      message: expect.stringContaining(message),
      url: "https://wiki.example.net/index.php",
    });
  });

  test.each([
    [["/healthz"], "/healthz", "/"],
    [["/", "/healthz"], "/healthz", "/gatehouse-test"],
    [["/*"], "/", null],
  ])("with the public paths %j, asking for %s tests %s", async (publicPaths, asked, tested) => {
    const { id } = await api.must("POST", "/applications", {
      name: `Open ${publicPaths}`,
      url: "https://open.example.net",
      publicPaths,
    });
    const { body } = await api.call("POST", `/applications/${id}/protection`, { path: asked });
    if (tested) expect(new URL(body.url).pathname).toBe(tested);
    else expect(body.errors).toEqual([{ path: "path", message: expect.stringContaining("Every path is public") }]);
    await api.must("DELETE", `/applications/${id}`);
  });

  test("a result outlasts a new name, and not a new URL", async () => {
    const { id, slug } = await add("Moving", "https://moving.example.net");
    const result = async () => (await api.must("GET", `/applications/${id}/protection`)).test?.result;
    const { url } = await api.must("POST", `/applications/${id}/protection`, {});
    await ask(site.browser(), url, { query: `app=${slug}&cookie=own` });
    await api.must("PATCH", `/applications/${id}`, { name: "Moved" });
    expect(await result()).toBe("pass");
    await api.must("PATCH", `/applications/${id}`, { url: "https://moved.example.net" });
    expect(await result()).toBeUndefined();
  });

  test("its path cannot lead out of the application", async () => {
    const [{ id }] = (await api.must("GET", "/applications?q=board")).items;
    expect((await api.call("POST", `/applications/${id}/protection`, { path: "/../other" })).status).toBe(400);
  });

  test("a forged or an old token reports nothing", async () => {
    const { url } = await api.must("POST", path, {});
    await ask(site.browser(), url.replace(/[^.]+$/, "A".repeat(22)));
    travel(11 * MINUTE);
    await ask(site.browser(), url);
    expect((await found()).result).toBe("waiting");
  });

  test("an application knows whether its proxy has asked, and with which configuration", async () => {
    const { id } = await add("Fresh", "https://fresh.example.net");
    const state = () => api.must("GET", `/applications/${id}/protection`);
    expect(await state()).toEqual({
      lastRequestAt: null,
      askedAt: null, // deprecated
      legacyConfiguration: false,
      outdatedConfiguration: false,
      oldText: false,
      test: null,
    });
    for (const legacy of [true, false]) {
      await ask(new HttpBrowser(site.address), "https://fresh.example.net/", {
        query: `app=fresh${legacy ? "" : "&cookie=own"}`,
      });
      await expect
        .poll(state)
        .toMatchObject({ lastRequestAt: expect.any(String), legacyConfiguration: legacy, oldText: legacy });
      const { lastRequestAt, askedAt: deprecatedName } = await state();
      expect(deprecatedName).toBe(lastRequestAt);
    }
  });
});
