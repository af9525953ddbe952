import { readFileSync } from "node:fs";
import { get } from "node:http";
import { buffer } from "node:stream/consumers";
import { brotliDecompressSync, gunzipSync } from "node:zlib";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { freePort } from "@/demo/free-port";
import { launch } from "@/demo/launch";
import { databaseEnv } from "@/test/support/database";
import { send } from "@/test/support/http-browser";

const database = await databaseEnv();
const gatehouse = await launch({ env: { ...database, GATEHOUSE_KEEP_ALIVE_SECONDS: "620" } });
afterAll(() => gatehouse.remove());
const { address } = gatehouse;
const oneSentence = (words) => ({
  code: 1,
  stdout: "",
  stderr: expect.stringMatching(new RegExp(`^[^\\n]*${words}[^\\n]*\\n$`)),
});

test("only Node.js 20 gets a warning at the start, and it gets one", () => {
  const warnings = gatehouse.output.match(/"level":"warn".*Node\.js 20/g) ?? [];
  expect(warnings).toHaveLength(process.version.startsWith("v20.") ? 1 : 0);
});

test.runIf(process.execve && process.platform === "linux")(
  "the server runs under memory limits, unless the operator has others",
  async () => {
    const own = await launch({ env: { MALLOC_ARENA_MAX: "4", NODE_OPTIONS: "--max-semi-space-size=16" } });
    onTestFinished(() => own.remove());
    const environment = ({ process }) => readFileSync(`/proc/${process.pid}/environ`, "utf8").split("\0");
    expect(environment(gatehouse)).toContain("MALLOC_ARENA_MAX=1");
    expect(environment(own)).toContain("MALLOC_ARENA_MAX=4");
    expect(environment(own)).toContain("NODE_OPTIONS=--max-semi-space-size=4 --max-semi-space-size=16");
  },
);

test("an upgrade is answered like any other request, also after Next.js has served a page", async () => {
  await send(address, "/controller/login");
  const paths = ["/login", "/auth/verify", "/healthz", "/api/v1/me", "/_next/webpack-hmr"];
  for (const upgrade of ["websocket", "h2c"]) {
    const headers = { connection: "Upgrade", upgrade };
    const answers = await Promise.all(paths.map((path) => send(address, `/controller${path}`, { headers })));
    expect(answers.map(({ status }) => status)).toEqual([200, 401, 200, 401, 404]);
  }
});

test("a path that cannot be decoded gets 400", async () => {
  for (const path of [
    "/%",
    "/help/%zz",
    "/api/v1/users/100%",
    "/api/v1/users/%E0%A4",
    "/_next/static/%",
    "/oidc/%/jwks",
  ]) {
    const { status, text } = await send(address, `/controller${path}`);
    expect([path, status, text.includes("%25")]).toEqual([path, 400, true]);
  }
  expect((await send(address, "/controller/scim/v2/Users/%")).status).toBe(401);
});

test("GATEHOUSE_KEEP_ALIVE_SECONDS sets how long an idle connection stays open", async () => {
  expect((await send(address, "/controller/healthz")).headers["keep-alive"]).toBe("timeout=620");
  expect(await gatehouse.run(["serve"], { env: { GATEHOUSE_KEEP_ALIVE_SECONDS: "2m" } })).toEqual(
    oneSentence("GATEHOUSE_KEEP_ALIVE_SECONDS: Use a whole number"),
  );
});

test("static files come compressed as the client allows, and are the same bytes", async () => {
  const { text } = await send(address, "/controller/login");
  const paths = [/\/controller\/_next\/static\/[^"]+\.js/, /\/controller\/_next\/static\/[^"]+\.css/].map(
    (path) => path.exec(text)[0],
  );
  const DECODERS = { br: brotliDecompressSync, gzip: gunzipSync };
  for (const path of paths) {
    const original = readFileSync(path.replace("/controller/_next", ".next"));
    for (const [accepted, expected] of [
      ["gzip, deflate, br, zstd", "br"],
      ["gzip, br;q=0", "gzip"],
      ["identity", undefined],
      ["", undefined],
    ]) {
      const answer = await new Promise((resolve) =>
        get(address + path, { headers: { "accept-encoding": accepted } }, resolve),
      );
      const { "content-encoding": encoding, vary, "content-type": type } = answer.headers;
      expect([encoding, vary, type]).toEqual([
        expected,
        "Accept-Encoding",
        expect.stringContaining(path.endsWith(".css") ? "css" : "javascript"),
      ]);
      expect((DECODERS[encoding] ?? Buffer.from)(await buffer(answer)).equals(original)).toBe(true);
    }
  }
});

test("a port that is taken ends the start with one sentence", async () => {
  const env = {
    GATEHOUSE_DATA_DIR: database.DATABASE_URL ? gatehouse.env.GATEHOUSE_DATA_DIR : `${gatehouse.folder}/other`,
  };
  expect(await gatehouse.run(["serve"], { env })).toEqual(oneSentence("PORT: Something else already listens"));
});

test.skipIf(database.DATABASE_URL)(
  "a second server on one SQLite file refuses to start, until the first has died",
  async () => {
    expect(await gatehouse.run(["serve"], { env: { PORT: String(await freePort()) } })).toEqual(
      oneSentence("Another Gatehouse server is using .*gatehouse.db"),
    );
    expect((await gatehouse.run(["settings", "export"])).code).toBe(0);
    await gatehouse.stop("SIGKILL");
    await gatehouse.start();
  },
);

test("it stops with status 0", async () => {
  expect(await gatehouse.stop()).toBe(0);
});
