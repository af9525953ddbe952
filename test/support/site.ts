// The route handlers and the JSON API on a real database, inside the test's process, so that a test can move
// the clock and look at rows. Whatever needs Next.js or the worker pool runs the production build instead.

import { mkdtempSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, afterEach, vi } from "vitest";
import * as samlTest from "@/app/(saml)/saml-test/route";
import * as setupLinkApi from "@/app/api/setup-link/[...path]/route";
import * as jsonApi from "@/app/api/v1/[[...path]]/route";
import * as enter from "@/app/auth/enter/route";
import * as logout from "@/app/logout/route";
import { apiClient } from "@/demo/api-client";
import { freePort } from "@/demo/free-port";
import { operator } from "@/lib/accounts/actor";
import { requireAccount } from "@/lib/accounts/find";
import { db } from "@/lib/database/client";
import { createToken } from "@/lib/directory/credentials/api-tokens";
import { ensureFirstAccount } from "@/lib/installation/first-start";
import { idAt } from "@/lib/platform/ids";
import { runtime } from "@/lib/platform/runtime";
import { HOUR, MINUTE } from "@/lib/platform/time";
import { setRunner } from "@/lib/saml/run-task";
import { perform } from "@/lib/saml/tasks";
import { signInLocal } from "@/lib/sign-in/local/password-login";
import { consoleCookie } from "@/lib/sign-in/sessions/cookies";
import { dispatcher } from "@/server/dispatch";
import { open } from "@/server/open";
import { callHandler } from "@/server/web";
import { databaseEnv } from "./database";
import { HttpBrowser } from "./http-browser";
import { insideNextJs } from "./next-headers";

export const PASSWORD = "a long test password";

const IN_NEXT_JS = { "/controller/logout": logout, "/controller/saml-test": samlTest, "/controller/auth/enter": enter };

function handle(request, response) {
  const path = request.url.split("?")[0];
  const handlers = IN_NEXT_JS[path] ?? (path.startsWith("/controller/api/setup-link/") ? setupLinkApi : jsonApi);
  return callHandler(insideNextJs(handlers[request.method]), request, response);
}

/** Moves the wall clock on, until the test ends. */
export function travel(milliseconds) {
  const now = Date.now() + milliseconds;
  vi.useFakeTimers({ toFake: ["Date"], now, shouldAdvanceTime: true });
}

/** A new installation with its first account. Call this or `startSite` once, at the top of a test file. */
export async function openDatabase(extra = {}) {
  const folder = mkdtempSync(join(tmpdir(), "gatehouse-test-"));
  const env = { GATEHOUSE_DATA_DIR: folder, GATEHOUSE_LOG_LEVEL: "silent", ...(await databaseEnv()), ...extra };
  await open({ env, serving: true });
  await ensureFirstAccount();
  afterAll(async () => {
    await db().$disconnect();
    rmSync(folder, { recursive: true });
  });
}

export async function startSite(extra = {}) {
  const port = await freePort();
  const admin = { GATEHOUSE_ADMIN_USERNAME: "admin", GATEHOUSE_ADMIN_PASSWORD: PASSWORD };
  await openDatabase({ PORT: String(port), ...admin, ...extra });
  setRunner(async (job) => structuredClone(perform(job)));
  const server = createServer(dispatcher({ dev: false, handle })).listen(port, "127.0.0.1");
  server.keepAliveTimeout = 0;
  afterEach(async () => {
    if (!vi.isFakeTimers()) return;
    vi.useRealTimers();
    // Entries from the future would stay on top of the logs, where later tests look for their own.
    const future = { where: { id: { gt: idAt(Date.now() + MINUTE) } } };
    for (const table of ["signIn", "auditEntry", "scimRequest", "accessChange"]) await db()[table].deleteMany(future);
  });
  afterAll(() => server.close().closeAllConnections());

  const address = `http://127.0.0.1:${port}`;
  const apiOf = async (account = "default", username = "admin") => {
    const { token } = await createToken(operator((await requireAccount(account)).id, "command line"), {
      name: "Test",
      username,
      expiresAt: null,
    });
    return apiClient(address, { authorization: `Bearer ${token}` });
  };
  const callerOf = (browser, from = "192.0.2.1") => ({
    requestId: "test",
    address: from,
    cookies: Object.fromEntries([...browser.jar].map(([name, { value }]) => [name, value])),
  });
  const logIn = async (username, { password = PASSWORD, browser = new HttpBrowser(address), from, account } = {}) => {
    const last = await signInLocal(
      await requireAccount(account ?? "default"),
      { username, password },
      callerOf(browser, from),
    );
    const cookies = last.session ? [consoleCookie(last.session, HOUR), ...last.cookies] : [];
    for (const cookie of cookies) browser.jar.set(cookie.name, cookie);
    return Object.assign(browser, { last });
  };
  const api = await apiOf();
  const addUser = (username, fields = {}) => api.must("POST", "/users", { username, password: PASSWORD, ...fields });
  const cookieApi = (browser) =>
    apiClient(address, { cookie: browser.cookiesFor("/controller/api"), origin: runtime().config.url });
  return {
    address,
    onPostgres: Boolean(runtime().config.postgresUrl),
    url: runtime().config.url,
    api,
    apiOf,
    logIn,
    addUser,
    callerOf,
    cookieApi,
    browser: () => new HttpBrowser(address),
  };
}
