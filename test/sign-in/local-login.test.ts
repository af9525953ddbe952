import { Secret, TOTP } from "otpauth";
import { describe, expect, test } from "vitest";
import { db } from "@/lib/database/client";
import { MINUTE } from "@/lib/platform/time";
import { openLocalSession, signInSecondStep } from "@/lib/sign-in/local/password-login";
import { lastChecks, me } from "@/test/support/idp";
import { PASSWORD, startSite, travel } from "@/test/support/site";

const site = await startSite();
const { api, logIn, addUser } = site;
let addresses = 0;
const elsewhere = () => `198.51.100.${++addresses}`;
const guess = async (username, options = {}) =>
  (await logIn(username, { password: "wrong", from: elsewhere(), ...options })).last.message;
const THROTTLED = /Too many wrong attempts/;

test("passwords are stored as Argon2id at OWASP's cost", async () => {
  expect((await db().credential.findFirst()).passwordHash).toMatch(/^\$argon2id\$v=19\$m=19456,t=2,p=1\$/);
});

test("a wrong password, an unknown user and a disabled one get the same answer, and the log tells them apart", async () => {
  await addUser("off", { disabled: true });
  const answers = [await guess("ADMIN"), await guess("no\0body"), await guess("off", { password: PASSWORD })];
  expect(answers).toEqual(Array(3).fill("The username or password is wrong."));
  expect((await lastChecks(api)).username).toContain("disabled");
  expect(JSON.stringify(await db().signIn.findMany())).not.toContain(PASSWORD);
});

test.each(["\n", "\r\n"])("a password that was stored with a trailing %j is accepted without it", async (ending) => {
  const { username } = await addUser(`from a file ${ending.length}`, { password: PASSWORD + ending });
  expect((await logIn(username)).last.kind).toBe("signed-in");
  expect(await guess(username, { password: PASSWORD.slice(0, -1) })).toContain("wrong");
});

describe("wrong guesses are slowed", () => {
  test.each(["real", "imaginary"])("per user (%s), also when they come at once", async (name) => {
    if (name === "real") await addUser(name);
    const answers = await Promise.all(Array.from({ length: 12 }, () => guess(name)));
    expect(answers.filter((message) => !THROTTLED.test(message))).toHaveLength(5);
    expect(await guess(name, { password: PASSWORD })).toMatch(THROTTLED);
    travel(MINUTE);
    expect(await guess(name)).not.toMatch(THROTTLED);
  });

  test("per address, with a whole /64 as one", async () => {
    for (let n = 0; n < 20; n++) await guess(`user${n}`, { from: `2001:db8::${n + 1}` });
    expect(await guess("another", { from: "2001:db8::ffff" })).toMatch(THROTTLED);
    expect(await guess("another")).not.toMatch(THROTTLED);
  });

  test("but a known browser is counted apart, and a reset clears the count", async () => {
    const [{ id }] = [await addUser("owner"), await addUser("attacker")];
    const [known, attackers] = [await logIn("owner"), await logIn("attacker")];
    for (let n = 0; n < 5; n++) await guess("owner");
    const knownCookie = (browser) => [...browser.jar.values()].find(({ name }) => name.includes("known"));
    attackers.jar.set(knownCookie(known).name, { ...knownCookie(known), value: knownCookie(attackers).value });
    expect(await guess("owner", { browser: attackers })).toMatch(THROTTLED);
    expect((await logIn("owner", { browser: known })).last.kind).toBe("signed-in");
    await api.must("PATCH", `/users/${id}`, { password: PASSWORD });
    expect((await logIn("owner")).last.kind).toBe("signed-in");
  });

  test("and many known browsers buy no more than 25 guesses", async () => {
    await addUser("hoarder");
    const browsers = [];
    for (let n = 0; n < 7; n++) browsers.push(await logIn("hoarder"));
    const answers = await Promise.all(
      browsers.flatMap((browser) => [1, 2, 3, 4].map(() => guess("hoarder", { browser }))),
    );
    expect(answers.filter((message) => !THROTTLED.test(message))).toHaveLength(25);
  });
});

test("a reset that lands while the old password is being checked wins", async () => {
  const { id } = await addUser("raced");
  const checked = await db().user.findUnique({ where: { id }, include: { credential: true } });
  await api.must("PATCH", `/users/${id}`, { password: "another password" });
  await expect(openLocalSession(checked, site.callerOf(site.browser()))).rejects.toThrow("wrong");
});

test("changing one's own password needs the old one, and ends the other sessions", async () => {
  await addUser("self");
  const [here, there] = [await logIn("self"), await logIn("self")];
  const change = (currentPassword) =>
    site.cookieApi(here).call("PUT", "/me/password", { currentPassword, password: "another password" });
  expect((await change("wrong")).status).toBe(400);
  expect((await change(PASSWORD)).status).toBe(204);
  expect([(await me(here)).username, await me(there)]).toEqual(["self", null]);
  for (let n = 0; n < 5; n++) await change("wrong");
  expect((await change("another password")).status).toBe(429);
});

describe("the second factor", () => {
  async function enrolled(username) {
    const { id } = await addUser(username);
    const own = await site.apiOf("default", username);
    const { secret, enrolment } = await own.must("POST", "/me/second-factor", { currentPassword: PASSWORD });
    const totp = new TOTP({ secret: Secret.fromBase32(secret) });
    expect((await own.call("PUT", "/me/second-factor", { enrolment, code: "12345" })).status).toBe(400);
    expect((await api.call("PUT", "/me/second-factor", { enrolment, code: totp.generate() })).status).toBe(400);
    const { recoveryCodes } = await own.must("PUT", "/me/second-factor", { enrolment, code: totp.generate() });
    const { last } = await logIn(username);
    expect(last).toEqual({ kind: "second-step", challenge: expect.any(String) });
    const enter = (code) => signInSecondStep({ challenge: last.challenge, code }, site.callerOf(site.browser()));
    return { id, secret, totp, recoveryCodes, enter };
  }

  test("each code works once, also when sent twice at once, and none is stored readably", async () => {
    const { secret, totp, recoveryCodes, enter } = await enrolled("careful");
    for (const code of [totp.generate({ timestamp: Date.now() + 30_000 }), recoveryCodes[0].toLowerCase()]) {
      expect((await Promise.all([enter(code), enter(code)])).map(({ kind }) => kind).sort()).toEqual([
        "refused",
        "signed-in",
      ]);
    }
    const stored = JSON.stringify([await db().credential.findMany(), await db().auditEntry.findMany()]);
    for (const hidden of [secret, recoveryCodes[1], recoveryCodes[1].replaceAll("-", "")])
      expect(stored).not.toContain(hidden);
  });

  test("a set-up that was left for 15 minutes cannot be finished", async () => {
    const { secret, enrolment } = await api.must("POST", "/me/second-factor", { currentPassword: PASSWORD });
    travel(16 * MINUTE);
    const code = new TOTP({ secret: Secret.fromBase32(secret) }).generate();
    expect((await api.call("PUT", "/me/second-factor", { enrolment, code })).body.detail).toContain("expired");
  });

  test("guessing codes is slowed", async () => {
    const { recoveryCodes, enter } = await enrolled("guessed");
    for (let n = 0; n < 5; n++) await enter("wrong");
    expect((await enter(recoveryCodes[0])).message).toMatch(THROTTLED);
  });

  test.each([
    ["five minutes", () => travel(6 * MINUTE)],
    ["a password reset", (id) => api.must("PATCH", `/users/${id}`, { password: "another password" })],
  ])("the step ends after %s", async (name, meanwhile) => {
    const { id, recoveryCodes, enter } = await enrolled(name);
    await meanwhile(id);
    await expect(enter(recoveryCodes[0])).rejects.toThrow("Enter your password again");
  });
});
