// Whatever a caller can make more of has a bound.

import { afterAll, expect, test } from "vitest";
import { requireAccount } from "@/lib/accounts/find";
import { MAX_ROWS, trim } from "@/lib/activity/row-limits";
import { recordRefusal } from "@/lib/activity/sign-in-log";
import { db } from "@/lib/database/client";
import { verifyPassword } from "@/lib/directory/credentials/password";
import { newId } from "@/lib/platform/ids";
import { fromNow, MINUTE } from "@/lib/platform/time";
import { fail } from "@/lib/saml/definitions/check";
import { connect, signIn } from "@/test/support/idp";
import { startSite } from "@/test/support/site";

const site = await startSite();
const { api } = site;
const { id: accountId } = await requireAccount(null);
await connect(api);

// The real bounds would only make these tests slow. Other files share the module, so they are put back.
const REAL_BOUNDS = { ...MAX_ROWS };
afterAll(() => void Object.assign(MAX_ROWS, REAL_BOUNDS));
Object.assign(MAX_ROWS, { refused: 50, returnUrl: 50, throttle: 50 });
const many = (amount, make) => Array.from({ length: amount }, (_, n) => make(n));
const eventually = (count) => expect.poll(count, { timeout: 10_000 });

test("a flood of refusals is bounded, and pushes out no accepted sign-in", async () => {
  await signIn(site, { nameId: "early" });
  await Promise.all(many(80, () => site.browser().post({ acsUrl: "/controller/saml-auth", relayState: "" }, "junk")));
  await eventually(() => db().signIn.count({ where: { outcome: "refused" } })).toBe(50);
  expect((await api.must("GET", "/sign-ins?outcome=accepted")).items).toMatchObject([{ username: "early" }]);
});

test("requests that do not fit a proxy's configuration push out no refusal for a missing role", async () => {
  const refusal = (verified) => ({
    accountId,
    provider: "forward-auth",
    username: null,
    verified,
    checks: [{ id: "x", ...fail("No.") }],
  });
  Object.assign(MAX_ROWS, { proxy: 5, "forward-auth": 5 });
  for (const verified of [true, ...many(20, () => false)])
    await recordRefusal(refusal(verified), site.callerOf(site.browser()));
  const count = (verified) => db().signIn.count({ where: { provider: "forward-auth", verified } });
  await eventually(() => count(false)).toBe(5);
  await trim(accountId, "forward-auth");
  expect(await count(true)).toBe(1);
});

test("return URLs", async () => {
  await db().returnUrl.createMany({
    data: many(80, (n) => ({ requestId: `r${n}`, accountId, url: "/", expiresAt: fromNow(MINUTE + n) })),
  });
  await site.browser().begin("next=/x");
  await eventually(() => db().returnUrl.count()).toBeLessThanOrEqual(50);
});

test("counts of wrong guesses", async () => {
  await db().throttle.createMany({
    data: many(80, (n) => ({
      key: `k${n}`,
      accountId,
      attempts: 1,
      waitUntil: new Date(),
      expiresAt: fromNow(MINUTE + n),
    })),
  });
  await site.logIn("nobody");
  await eventually(() => db().throttle.count()).toBeLessThanOrEqual(50);
});

test("guesses' password checks, which never hold up a known browser's", async () => {
  const { passwordHash } = await db().credential.findFirst();
  const guesses = Promise.allSettled(many(55, () => verifyPassword(passwordHash, "x", false)));
  expect(await verifyPassword(passwordHash, "x", true)).toBe(false);
  expect((await guesses).at(-1).reason).toMatchObject({ code: "unavailable" });
});

test("replaced keys", async () => {
  for (const status of [201, 201, 409])
    expect((await api.call("POST", "/keys", { use: "encryption" })).status).toBe(status);
});

test("roles", async () => {
  await db().role.createMany({ data: many(989, (n) => ({ id: newId(), accountId, name: `r${n}`, nameKey: `r${n}` })) });
  expect((await api.call("POST", "/roles", { name: "One more" })).body.detail).toContain("at most 1000 roles");
});
