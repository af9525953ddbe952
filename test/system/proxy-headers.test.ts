// Application tokens and the newer headers, through real proxies with this and earlier releases' configurations.
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:https";
import { connect } from "node:net";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { PROXIES as GENERATORS } from "@/lib/applications/proxy-config/proxies";
import { enter, NAVIGATION } from "@/test/support/enter";
import { signIn } from "@/test/support/idp";
import { startProxiedSite } from "@/test/support/proxied-site";
import { PROXIES } from "@/test/support/proxies";
import { buildRelease } from "@/test/support/release";

const { gatehouse, api, folder, OWN, startProxy } = await startProxiedSite();
const settings = {
  allowTokens: true,
  headerEncoding: "utf8",
  attributes: [{ attribute: "dept", name: "cost_centre-ID" }],
};
const FORGED = ["Remote-Id", "Remote_Id", "Remote-Idp", "Remote-Attr-cost_centre-ID", "Remote-Attr-Other"];

const zoe = () => signIn(gatehouse, { nameId: "zoë", attributes: { groups: ["staff"], dept: ["42"] } });
const tokenFor = async ({ slug }) =>
  (await gatehouse.cookieApi(await zoe()).must("POST", "/me/application-tokens", { application: slug, name: "Test" }))
    .token;

async function expectNoForgery(visit, path = "/x") {
  for (const name of FORGED)
    expect((await visit(path, { headers: { [name]: "forged" } })).text, name).not.toContain("forged");
}

const releases = {};
beforeAll(async () => {
  for (const format of [1, 2, 3]) releases[format] = (await buildRelease(format)).folder;
}, 900_000);

/** Runs the release's own generator, in its own folder. */
function releasedConfiguration(format, proxy, input) {
  const [file, call] = {
    1: ["applications/proxy-config", `({ global: "", site: it.proxyConfigs(input).${proxy.toLowerCase()} })`],
    2: ["proxies/all", `it.PROXIES.${proxy.toLowerCase()}.text(input)`],
    3: ["applications/proxy-config/proxies", `it.PROXIES.${proxy.toLowerCase()}.text(input)`],
  }[format];
  const script = `const input = ${JSON.stringify(input)}; import("./lib/${file}.ts").then((it) => console.log(JSON.stringify(${call})))`;
  return JSON.parse(execFileSync(process.execPath, ["--import", "tsx", "-e", script], { cwd: releases[format] }));
}

describe.each(Object.keys(PROXIES))("%s", (proxy) => {
  test("a token gets in and is not passed on, and the application's own credentials are", async () => {
    const {
      applications: [application],
      anonymous,
      member,
    } = await startProxy(proxy, ["outer"], { settings });
    const [token, staff] = [await tokenFor(application), await member(["staff"], ["/"])];
    const challenge = await anonymous("/x");
    expect([challenge.status, challenge.headers["www-authenticate"]]).toEqual([401, expect.stringMatching(/^Basic /)]);
    for (const authorization of [`Bearer ${token}`, `Basic ${btoa(`git:${token}`)}`]) {
      const { headers } = (await anonymous("/x", { method: "POST", body: "x", headers: { authorization } })).seen;
      expect(headers).toMatchObject({
        "remote-user": Buffer.from("zoë").toString("latin1"),
        "remote-idp": "default",
        "remote-id": expect.stringMatching(/^\w+$/),
        "remote-attr-cost_centre-id": "42",
      });
      expect(headers).not.toHaveProperty("authorization");
      expect((await anonymous("/healthz", { headers: { authorization } })).seen.headers).not.toHaveProperty(
        "authorization",
      );
    }
    expect((await staff("/x", { headers: { authorization: "token its-own" } })).seen.headers.authorization).toBe(
      "token its-own",
    );
    expect((await staff("/x")).seen.headers).not.toHaveProperty("authorization");
    await expectNoForgery(staff);
    await expectNoForgery(anonymous, "/healthz");

    const form = await anonymous("/save", { method: "POST", body: "a=1", headers: NAVIGATION });
    expect([form.status, form.text]).toEqual([401, expect.stringContaining("has not been sent")]);
    await api.must("PATCH", `/applications/${application.id}`, { attributes: [] });
    expect((await staff("/x")).seen.headers["remote-attr-cost_centre-id"] ?? "").toBe("");
  });

  test("Gatehouse-Token gets in and is never passed on, and Authorization beside it is", async () => {
    const { applications, anonymous } = await startProxy(proxy, ["outer"], { settings });
    const [token, authorization] = [await tokenFor(applications[0]), "Bearer its-own"];
    for (const [path, idp, more] of [
      ["/x", "default"],
      ["/x", "default", { connection: "upgrade", upgrade: "h2c" }],
      ["/healthz", ""],
    ]) {
      const { seen, text } = await anonymous(path, { headers: { "gatehouse-token": token, authorization, ...more } });
      expect([seen.headers["remote-idp"] ?? "", seen.headers.authorization]).toEqual([idp, authorization]);
      expect(text).not.toContain(token);
    }
    const { status, seen } = await anonymous("/x", { headers: { "gatehouse-token": "mistyped", authorization } });
    expect([status, seen]).toEqual([401, null]);
  });

  test("a refusal is in the browser's language, and signing in again returns to its address", async () => {
    const { host, member } = await startProxy(proxy, ["outer"]);
    const visit = await member(["others"], ["/"]);
    const { status, text } = await visit("/x?a=1", { headers: { ...NAVIGATION, "accept-language": "de" } });
    expect([status, text]).toEqual([403, expect.stringContaining('<html lang="de">')]);
    expect(text).toContain(`next=${encodeURIComponent(`http://${host}/x?a=1`)}&amp;force=1`);
  });

  test("the configuration of format 3 takes a token in Authorization, and refuses Gatehouse-Token", async () => {
    const generate = (input) => releasedConfiguration(3, proxy, { ...input, caFile: "/dev/null" });
    const { applications, anonymous } = await startProxy(proxy, ["outer"], { settings, generate });
    const token = await tokenFor(applications[0]);
    for (const path of ["/x", "/healthz"]) {
      const admitted = await anonymous(path, { headers: { authorization: `Bearer ${token}` } });
      expect([admitted.seen.name, admitted.seen.headers.authorization]).toEqual(["outer", undefined]);
      const { status, text } = await anonymous(path, { headers: { "gatehouse-token": token } });
      expect([status, text]).toEqual([403, expect.stringContaining("would pass the token on")]);
    }
  });

  test("behind a load balancer that ends TLS, the application is told the scheme of its URL", async () => {
    const generate = (input) =>
      GENERATORS[proxy.toLowerCase()].text({
        ...input,
        application: { ...input.application, url: input.application.url.replace("http:", "https:") },
      });
    const { anonymous } = await startProxy(proxy, ["outer"], { generate });
    expect((await anonymous("/healthz")).seen.headers["x-forwarded-proto"]).toBe("https");
  });

  test.each([1, 2])(
    "the configuration of format %i still admits people, and no token or forged header",
    async (format) => {
      const generate = (input) => releasedConfiguration(format, proxy, input);
      const {
        applications: [application],
        host,
        anonymous,
      } = await startProxy(proxy, ["outer"], { settings, generate });
      const [token, browser] = [await tokenFor(application), await zoe()];
      expect((await anonymous("/x")).seen).toBeNull();
      if (format === 2) await enter(browser, anonymous.browser, `http://${host}/`);
      const cookie = (format === 2 ? anonymous.browser : browser).cookiesFor("/");
      const visit = (path, { headers } = {}) => anonymous(path, { headers: { cookie, ...headers } });
      expect((await visit("/x")).seen.name).toBe("outer");
      await expectNoForgery(visit);
      for (const path of ["/x", "/healthz"]) {
        for (const headers of [{ authorization: `Bearer ${token}` }, { "gatehouse-token": token }]) {
          const { status, seen } = await visit(path, { headers });
          expect([status, seen]).toEqual([403, null]);
        }
      }
    },
  );
});

describe("nginx", () => {
  test("loads two accounts' applications that have one slug", async () => {
    const generate = (input) =>
      GENERATORS.nginx.text({ ...input, application: { ...input.application, slug: "same" } });
    const { anonymous } = await startProxy("nginx", ["outer", "inner"], { generate });
    expect((await anonymous("/x")).status).toBe(403);
  });

  test("tells Gatehouse and the application the host where there is no Host header, as in HTTP/3", async () => {
    const { host, address } = await startProxy("nginx", ["outer"]);
    const ask = (path) => {
      const socket = connect(new URL(address).port, "127.0.0.1");
      socket.write(`GET http://${host}${path} HTTP/1.0\r\nAccept: text/html\r\n\r\n`);
      return text(socket);
    };
    expect(await ask("/x")).toMatch(/^HTTP\/1.1 302/);
    expect(await ask("/healthz")).toContain(`"host":"${host}"`);
  });

  test("leaves an ACME challenge to the site's own location, and guards it if there is none", async () => {
    const rest = `location ~ . { proxy_pass ${OWN}; }`;
    const path = "/.well-known/acme-challenge/abc-_1";
    const withRule = await startProxy("nginx", ["outer"], {
      after: `location ^~ /.well-known/acme-challenge/ { return 200 proof; } ${rest}`,
    });
    expect([(await withRule.anonymous(path)).text, (await withRule.anonymous(`${path}/../../../x`)).status]).toEqual([
      "proof",
      401,
    ]);
    expect(
      (
        await (
          await startProxy("nginx", ["outer"], { after: `location /.well-known/ { proxy_pass ${OWN}; } ${rest}` })
        ).anonymous(path)
      ).status,
    ).toBe(401);
  });

  test("verifies an https application's certificate against the CA file that was given", async () => {
    const [key, caFile] = [join(folder, "app.key"), join(folder, "app.crt")];
    execFileSync(
      "openssl",
      ["req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=localhost", "-keyout", key, "-out", caFile],
      { stdio: "ignore" },
    );
    const server = createServer({ key: readFileSync(key), cert: readFileSync(caFile) }, (_, response) =>
      response.end("secure"),
    );
    await once(server.listen(0, "127.0.0.1"), "listening");
    onTestFinished(() => server.close().closeAllConnections());
    const statusWith = async (file) => {
      const generate = (input) =>
        GENERATORS.nginx.text({ ...input, upstream: `https://localhost:${server.address().port}`, caFile: file });
      return (await (await startProxy("nginx", ["outer"], { generate })).anonymous("/healthz")).status;
    };
    expect([await statusWith(caFile), await statusWith("/etc/ssl/certs/ca-certificates.crt")]).toEqual([200, 502]);
  });
});
