// A public client's rotated refresh token works for a few more seconds.
import { beforeEach, expect, test, vi } from "vitest";
import { scimClient } from "@/demo/scim-client";
import { db } from "@/lib/database/client";
import { SECOND } from "@/lib/platform/time";
import { connect, lastChecks, me, signIn } from "@/test/support/idp";
import { addClient } from "@/test/support/oidc";
import { DEACTIVATE } from "@/test/support/scim";
import { startSite } from "@/test/support/site";
import { stallAnswers, stallNextTransaction, stallTransactions } from "@/test/support/stall";

const site = await startSite();
const { api, address } = site;
await connect(api, { defaultRoles: ["User"] });
const app = await addClient(api, address, { public: true });

// The clock stands still, so that a slow machine cannot use up the grace.
beforeEach(() => void vi.useFakeTimers({ toFake: ["Date"], now: Date.now() }));
const advance = (milliseconds) => vi.setSystemTime(Date.now() + milliseconds);
const statuses = (answers) => answers.map(({ status }) => status);

let people = 0;
async function signedIn() {
  const browser = await signIn(site, { nameId: `person-${++people}` });
  return { browser, first: await app.tokens(browser) };
}

test("two tabs refresh at once, and both go on with their own tokens", async () => {
  const { first } = await signedIn();
  const stall = stallTransactions();
  const racing = [1, 2].map(() => app.refresh(first));
  await stall.reached(2);
  stall.release();
  const answers = await Promise.all(racing);
  expect(statuses(answers)).toEqual([200, 200]);
  advance(60 * SECOND);
  for (const { body } of answers)
    expect(statuses([await app.userinfo(body), await app.refresh(body)])).toEqual([200, 200]);
});

test("the grace runs from the first use, and a reuse after it revokes every token", async () => {
  const { first } = await signedIn();
  const answers = [await app.refresh(first)];
  advance(5 * SECOND - 1);
  answers.push(await app.refresh(first));
  expect(statuses(answers)).toEqual([200, 200]);
  advance(1);
  expect((await app.refresh(first)).status).toBe(400);
  expect((await lastChecks(api)).token).toContain("a second time");
  for (const { body } of answers)
    expect(statuses([await app.userinfo(body), await app.refresh(body)])).toEqual([401, 400]);
});

test("a rotated token is not active in its grace", async () => {
  const { first } = await signedIn();
  const isActive = async () => (await app.post("/introspect", { token: first.refresh_token })).body.active;
  expect(await isActive()).toBe(true);
  await app.refresh(first);
  expect(await isActive()).toBe(false);
});

test("a public client's code gets no grace", async () => {
  const { code } = await app.authorize((await signedIn()).browser);
  const answer = await app.redeem(code);
  expect(statuses([answer, await app.redeem(code), await app.refresh(answer.body)])).toEqual([200, 400, 400]);
});

test("a token that an earlier release rotated gets no grace", async () => {
  const { first } = await signedIn();
  const { body } = await app.refresh(first);
  await db().oidcToken.updateMany({ data: { consumedAt: null } });
  expect(statuses([await app.refresh(first), await app.refresh(body)])).toEqual([400, 400]);
});

test.each([
  ["revocation", (_, { refresh_token }) => app.post("/revoke", { token: refresh_token })],
  ["Disable", ({ id }) => api.must("PATCH", `/users/${id}`, { disabled: true })],
  ["deprovisioning", async ({ id }) => (await scimClient(api, address)).patch(`/Users/${id}`, DEACTIVATE)],
])("%s ends the grace, also for a refresh that is under way", async (_, end) => {
  const { browser, first } = await signedIn();
  const [user, { body }] = [await me(browser), await app.refresh(first)];
  const stall = stallNextTransaction();
  const underWay = app.refresh(first);
  await stall.reached();
  await end(user, body);
  stall.release();
  expect(statuses([await underWay, await app.refresh(first)])).toEqual([400, 400]);
});

test.runIf(site.onPostgres)(
  "a revocation that has waited for a refresh also revokes the tokens from that",
  async () => {
    const { first } = await signedIn();
    const { body } = await app.refresh(first);
    const stall = stallAnswers(({ args }) => /^\s*UPDATE "OidcToken"/.test(args.sql ?? ""));
    const refreshing = app.refresh(first);
    await stall.reached();
    const revoking = app.post("/revoke", { token: body.refresh_token });
    const waiting = () => db().$queryRaw`
      SELECT pid FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'`;
    await expect.poll(waiting, { timeout: 10 * SECOND }).toHaveLength(1);
    stall.release();
    const [refreshed] = await Promise.all([refreshing, revoking]);
    expect(statuses([refreshed, await app.refresh(refreshed.body)])).toEqual([200, 400]);
  },
);
