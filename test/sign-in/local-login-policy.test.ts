import { Secret, TOTP } from "otpauth";
import { afterEach, describe, expect, test } from "vitest";
import { operator } from "@/lib/accounts/actor";
import { changeAccount } from "@/lib/accounts/change";
import { requireAccount } from "@/lib/accounts/find";
import { allowsAddress } from "@/lib/accounts/networks";
import { methodAndPath } from "@/lib/api/operation";
import { OPERATIONS } from "@/lib/api/operations/all";
import { db } from "@/lib/database/client";
import { passkeyRequest, signInByPasskey } from "@/lib/sign-in/local/passkeys";
import { signInSecondStep } from "@/lib/sign-in/local/password-login";
import { resetPolicy } from "@/lib/sign-in/local/policy";
import { newAuthenticator } from "@/test/support/authenticator";
import { connect, lastChecks, signIn } from "@/test/support/idp";
import { PASSWORD, startSite } from "@/test/support/site";
import { everyWayIn } from "@/test/support/ways-in";

const site = await startSite({ GATEHOUSE_PRIVATE_HOSTS: "127.0.0.1" });
const { api, logIn, addUser, cookieApi } = site;
const account = await requireAccount("default");
const PATH = "/local-login-policy";
const DEFAULTS = { requireSecondFactor: false, networks: [], refuseCommonPasswords: false };
const confirmation = { currentPassword: PASSWORD };

const setPolicy = (policy) => api.must("PUT", `${PATH}?confirm=true`, policy);
const statusOf = async (browser) => (await cookieApi(browser).call("GET", "/me")).status;
const callerAt = (address) => site.callerOf(site.browser(), address);
afterEach(() => resetPolicy(operator(account.id, "command line")));

async function newUser(username) {
  const { id } = await addUser(username, { roles: ["User"] });
  return { id, browser: await logIn(username) };
}

async function addSecondFactor(browser) {
  const own = cookieApi(browser);
  const { secret, enrolment } = await own.must("POST", "/me/second-factor", confirmation);
  const code = new TOTP({ secret: Secret.fromBase32(secret) }).generate();
  return (await own.must("PUT", "/me/second-factor", { enrolment, code })).recoveryCodes;
}

/** Returns a function that signs in with it. */
async function addPasskey(browser) {
  const [own, device] = [cookieApi(browser), newAuthenticator(site.url)];
  const { challenge } = await own.must("POST", "/me/passkeys/begin", confirmation);
  await own.must("POST", "/me/passkeys", { name: "Key", credential: await device.create(challenge) });
  return async (from) =>
    signInByPasskey(account, device.get((await passkeyRequest(account)).challenge), callerAt(from));
}

describe("the policy", () => {
  test("is off at first, and the Overview recommends what is off", async () => {
    const recommended = async () => (await api.must("GET", "/overview")).recommendations.length;
    expect([await api.must("GET", PATH), await recommended()]).toEqual([DEFAULTS, 3]);
    await setPolicy({ requireSecondFactor: true, networks: ["127.0.0.0/8"], refuseCommonPasswords: true });
    expect(await recommended()).toBe(0);
    expect((await api.must("GET", "/audit")).items[0]).toMatchObject({
      label: "Local login policy changed",
      before: DEFAULTS,
      after: { networks: ["127.0.0.0/8"] },
    });
  });

  test("honours If-Match", async () => {
    const put = async (etag, refuseCommonPasswords) => {
      const headers = { ...api.credentials, "if-match": etag };
      const body = JSON.stringify({ refuseCommonPasswords });
      return (await fetch(`${site.address}/controller/api/v1${PATH}`, { method: "PUT", headers, body })).status;
    };
    const { headers } = await fetch(`${site.address}/controller/api/v1${PATH}`, { headers: api.credentials });
    expect([await put(headers.get("etag"), true), await put(headers.get("etag"), false)]).toEqual([200, 412]);
  });

  test("takes a single address as the range that holds only it", async () => {
    const { networks } = await setPolicy({ networks: [" 192.0.2.7 ", "2001:db8::7", "10.0.0.0/8"] });
    expect(networks).toEqual(["192.0.2.7/32", "2001:db8::7/128", "10.0.0.0/8"]);
    const admitted = [];
    for (const from of ["192.0.2.7", "192.0.2.6", "2001:db8::7", "2001:db8::6"])
      if ((await logIn("admin", { from })).last.session) admitted.push(from);
    expect(admitted).toEqual(["192.0.2.7", "2001:db8::7"]);
  });

  test.each([
    "010.0.0.1",
    "10.1",
    "fe80::1%eth0",
    "10.0.0.1:443",
    "10.0.0.0/33",
    "010.0.0.0/8",
    "10/8",
    "::/129",
    "fe80::%eth0/64",
    "office",
    "",
  ])("refuses the network %j", async (network) => {
    const { status, body } = await api.call("PUT", PATH, { networks: ["127.0.0.0/8", network] });
    expect([status, body.errors.map(({ path }) => path)]).toEqual([400, ["networks.1"]]);
  });

  test("states the limit on networks", async () => {
    const { body } = await api.call("PUT", PATH, { networks: Array(101).fill("127.0.0.0/8") });
    expect(body.errors).toEqual([{ path: "networks", message: "Use at most 100 ranges." }]);
  });

  test("needs a confirmation to lock out the caller, and leaves their token working", async () => {
    await logIn("admin", { from: "10.0.0.1" });
    const { status, body } = await api.call("PUT", PATH, { networks: ["10.0.0.0/8"] });
    expect([status, body.detail]).toEqual([409, expect.stringMatching(/lock you out.*127\.0\.0\.1.*confirm=true/)]);
    expect(await api.must("GET", PATH)).toEqual(DEFAULTS);
    await setPolicy({ networks: ["10.0.0.0/8"] });
    expect((await api.must("GET", PATH)).networks).toEqual(["10.0.0.0/8"]);
  });

  test("needs one from a script that allows only its own network", async () => {
    await logIn("admin", { from: "192.0.2.9" });
    const { status, body } = await api.call("PUT", PATH, { networks: ["127.0.0.0/8"] });
    expect([status, body.detail]).toEqual([409, expect.stringContaining("every local administrator")]);
  });

  test("the Overview warns while no local administrator has signed in from an allowed network", async () => {
    const warned = async () => (await api.must("GET", "/overview")).attention.some(({ tab }) => tab === "local-login");
    await logIn("admin", { from: "192.0.2.9" });
    await setPolicy({ networks: ["10.0.0.0/8"] });
    expect(await warned()).toBe(true);
    await logIn("admin", { from: "10.0.0.1" });
    expect(await warned()).toBe(false);
  });

  test("needs one to lock out every local administrator, and leaves SAML sessions alone", async () => {
    await connect(api, { mappings: [{ group: "IT", roles: ["Account Administrator"] }] });
    const saml = cookieApi(await signIn(site, { nameId: "it", attributes: { groups: ["IT"] } }));
    await logIn("admin", { from: "192.0.2.9" });
    const { status, body } = await saml.call("PUT", PATH, { networks: ["10.0.0.0/8"] });
    expect([status, body.detail]).toEqual([409, expect.stringContaining("every local administrator")]);
    await saml.must("PUT", PATH, { networks: ["192.0.2.0/24"], requireSecondFactor: true });
    await saml.must("GET", "/me");
  });
});

describe("allowed networks", () => {
  const REFUSED = { kind: "refused", message: expect.stringContaining("not allowed from your network") };

  test.each([
    ["10.0.0.0/8", "::ffff:10.1.2.3", true],
    ["::ffff:10.0.0.0/104", "10.1.2.3", true],
    ["::ffff:10.0.0.0/104", "11.1.2.3", false],
    ["2001:db8::/32", "2001:db8::1", true],
    ["::/0", "10.1.2.3", false],
    ["0.0.0.0/0", "2001:db8::1", false],
    ["0.0.0.0/0", "", false],
  ])("%s and the address %j: %s", (network, address, allowed) => {
    expect(allowsAddress([network], address)).toBe(allowed);
  });

  test("a password is not looked at from elsewhere, and the refusal is logged", async () => {
    await addUser("traveller");
    await setPolicy({ networks: ["10.0.0.0/8"] });
    for (const password of [PASSWORD, ...Array(6).fill("wrong")])
      expect((await logIn("traveller", { password })).last).toMatchObject(REFUSED);
    expect((await logIn("nobody")).last).toMatchObject(REFUSED);
    expect((await lastChecks(api)).network).toContain("192.0.2.1");
    expect((await logIn("traveller", { from: "10.0.0.1" })).last.kind).toBe("signed-in");
  });

  test("they hold for the code step and for a passkey", async () => {
    const { browser } = await newUser("roamer");
    const [[code], usePasskey] = [await addSecondFactor(browser), await addPasskey(browser)];
    await setPolicy({ networks: ["10.0.0.0/8"] });
    const { challenge } = (await logIn("roamer", { from: "10.0.0.1" })).last;
    for (const attempt of [(from) => signInSecondStep({ challenge, code }, callerAt(from)), usePasskey]) {
      expect(await attempt("192.0.2.1")).toMatchObject(REFUSED);
      expect((await attempt("10.0.0.1")).kind).toBe("signed-in");
    }
  });
});

describe("a required second factor", () => {
  const requireFactor = () => setPolicy({ requireSecondFactor: true });

  test("a session without one can call only the operations that set one up", async () => {
    await requireFactor();
    const own = cookieApi(await logIn("admin"));
    const open = [];
    for (const operation of OPERATIONS) {
      const { method, path } = methodAndPath(operation);
      const { status } = await own.call(method, path.replace(/[{}]/g, ""));
      if (status !== 403) open.push(operation.endpoint);
    }
    expect(open).toEqual([
      "POST /me/second-factor",
      "PUT /me/second-factor",
      "POST /me/passkeys/begin",
      "POST /me/passkeys",
    ]);
  });

  test("a cached session is shut out of applications until it has set one up", async () => {
    const ways = await everyWayIn(api, site.address);
    const { browser } = await newUser("early");
    const { cookie, tokens } = await ways.open(browser);
    const statuses = async () => [await statusOf(browser), (await ways.atApplication(cookie)).status];
    expect(await statuses()).toEqual([200, 200]);
    await requireFactor();
    expect(await statuses()).toEqual([403, 401]);
    expect((await ways.client.refresh(tokens)).status).toBe(400);
    await addSecondFactor(browser);
    expect(await statuses()).toEqual([200, 200]);
  });

  test.each([addSecondFactor, addPasskey])("%o lets that session go on, and ends the others", async (add) => {
    await requireFactor();
    const { id, browser } = await newUser(add.name);
    const other = await logIn(add.name);
    await add(browser);
    expect([await statusOf(browser), await statusOf(other)]).toEqual([200, 401]);
    expect(await db().session.count({ where: { userId: id } })).toBe(1);
  });

  test.each([false, null])("turning it on ends for good a session whose secondFactor is %s", async (secondFactor) => {
    const { browser } = await newUser(`before ${secondFactor}`);
    const other = await logIn(`before ${secondFactor}`);
    await addPasskey(browser);
    await db().session.update({ where: { id: other.last.session.id }, data: { secondFactor } });
    expect(await statusOf(other)).toBe(200);
    await requireFactor();
    expect([await statusOf(browser), await statusOf(other)]).toEqual([200, 401]);
    await setPolicy(DEFAULTS);
    expect(await statusOf(other)).toBe(401);
  });

  test("a password-only session that slips past that is refused too", async () => {
    const { id, browser } = await newUser("racer");
    await addPasskey(browser);
    await requireFactor();
    await changeAccount(operator(account.id, "system"), ({ tx }) =>
      tx.session.updateMany({ where: { userId: id }, data: { secondFactor: null } }),
    );
    expect(await statusOf(browser)).toBe(401);
  });

  test("a code or a passkey signs in, and a password alone does not", async () => {
    const { id, browser } = await newUser("keyed");
    const usePasskey = await addPasskey(browser);
    expect((await logIn("keyed")).last.kind).toBe("signed-in");
    await requireFactor();
    expect((await logIn("keyed")).last.message).toBe("A password alone is not enough here. Use your passkey.");
    const [code] = await addSecondFactor(browser);
    await signInSecondStep({ challenge: (await logIn("keyed")).last.challenge, code }, callerAt());
    await usePasskey();
    expect(await db().session.count({ where: { userId: id, secondFactor: true } })).toBe(3);
  });

  test("the last factor cannot be removed", async () => {
    const { browser } = await newUser("remover");
    const own = cookieApi(browser);
    const removeCode = async () => (await own.call("POST", "/me/second-factor/remove", confirmation)).status;
    await requireFactor();
    await addSecondFactor(browser);
    expect(await removeCode()).toBe(409);
    await addPasskey(browser);
    expect(await removeCode()).toBe(204);
    const [{ id }] = (await own.must("GET", "/me/passkeys")).items;
    expect((await own.call("DELETE", `/me/passkeys/${id}`)).status).toBe(409);
    expect(await statusOf(browser)).toBe(200);
  });

  test("a session whose factor was cleared gains nothing from a new one that another session sets up", async () => {
    const { id, browser: lost } = await newUser("robbed");
    await addPasskey(lost);
    await requireFactor();
    await api.must("PATCH", `/users/${id}`, { passkeys: false });
    expect(await statusOf(lost)).toBe(403);
    await addPasskey(await logIn("robbed"));
    expect(await statusOf(lost)).toBe(401);
  });
});

test("common passwords are refused wherever one is set, once the policy says so", async () => {
  const { id } = await addUser("careless", { password: "password123" });
  await setPolicy({ refuseCommonPasswords: true });
  const own = cookieApi(await logIn("careless", { password: "password123" }));
  for (const password of ["PassWord123", "password123\n", "ｐassword123"]) {
    for (const { status, body } of [
      await api.call("POST", "/users", { username: "new", password }),
      await api.call("PATCH", `/users/${id}`, { password }),
      await own.call("PUT", "/me/password", { currentPassword: "password123", password }),
    ])
      expect([status, body.errors]).toEqual([400, [{ path: "password", message: expect.stringContaining("first") }]]);
  }
  await api.must("PATCH", `/users/${id}`, { password: PASSWORD });
});
