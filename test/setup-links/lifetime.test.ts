import { once } from "node:events";
import { request } from "node:http";
import { beforeEach, describe, expect, test } from "vitest";
import { apiClient } from "@/demo/api-client";
import { db } from "@/lib/database/client";
import { deleteExpired } from "@/lib/installation/cleanup";
import { DAY, fromNow, HOUR } from "@/lib/platform/time";
import { findVisit } from "@/lib/setup-links/authenticate";
import { proposeConnection } from "@/lib/setup-links/propose";
import { connect, me, signIn } from "@/test/support/idp";
import { CONNECTION, createLink } from "@/test/support/setup-link";
import { startSite, travel } from "@/test/support/site";

const site = await startSite();
const { api, address } = site;
const LINKS = "/identity-providers/default/setup-links";
const ADMIN = "Account Administrator";
const listed = async () => (await api.must("GET", LINKS)).items;

beforeEach(async () => {
  await db().setupLink.deleteMany();
  await db().settingsDraft.deleteMany();
});

test("the token is in the fragment, is shown once, and is stored as a hash", async () => {
  const link = await createLink(address, api);
  expect(link.url).toBe(`${site.url}/controller/connect?accountName=default#${link.token}`);
  await link.propose();
  const stored = [await db().setupLink.findMany(), await db().auditEntry.findMany(), await listed()];
  expect(JSON.stringify(stored)).not.toContain(link.token.slice(-20));
  expect(await listed()).toMatchObject([
    { id: link.id, name: "Dana", createdBy: "admin", lastUsedAt: expect.any(String) },
  ]);
  expect((await api.must("GET", `${LINKS}?q=nobody`)).items).toEqual([]);
  const csv = await fetch(`${address}/controller/api/v1${LINKS}?format=csv`, { headers: api.credentials });
  expect(await csv.text()).toContain('"Dana"');
});

test("it lasts seven days by default, and 30 at most", async () => {
  const link = await createLink(address, api);
  const statusFor = async (days) =>
    (await api.call("POST", LINKS, { name: "x", expiresAt: fromNow(days * DAY) })).status;
  expect({ past: await statusFor(-1), 30: await statusFor(30), 31: await statusFor(31) }).toEqual({
    past: 400,
    30: 201,
    31: 400,
  });
  travel(7 * DAY - HOUR);
  expect(await link.works()).toBe(true);
  travel(2 * HOUR);
  expect(await link.works()).toBe(false);
  expect((await listed()).map(({ name }) => name)).toEqual(["x"]);
  await deleteExpired(Date.now());
  expect(await db().setupLink.count()).toBe(1);
});

test("an expired, a revoked and a mistyped link get the same answer", async () => {
  const [expired, revoked] = [
    await createLink(address, api, { expiresAt: fromNow(HOUR) }),
    await createLink(address, api),
  ];
  await api.must("DELETE", `${LINKS}/${revoked.id}`);
  travel(2 * HOUR);
  const mistyped = await revoked.call("GET", "/invitation", undefined, { authorization: "Bearer gatehouse_setup_x" });
  expect(mistyped.body).toMatchObject({ status: 401, detail: expect.stringContaining("Ask the person who sent it") });
  for (const link of [expired, revoked]) expect((await link.call("GET", "/invitation")).body).toEqual(mistyped.body);
});

test("an API token is no set-up link", async () => {
  const link = await createLink(address, api);
  expect((await link.call("GET", "/invitation", undefined, api.credentials)).status).toBe(401);
});

test("an IdP has at most 20 links", async () => {
  for (let count = 0; count < 20; count++) await createLink(address, api);
  expect((await api.call("POST", LINKS, { name: "One more" })).status).toBe(409);
});

test("publishing ends the links of that IdP alone, and discarding ends none", async () => {
  await api.must("POST", "/identity-providers", { slug: "other", name: "Other", saml: null });
  const [link, unused] = [await createLink(address, api), await createLink(address, api)];
  const other = await createLink(address, api, { slug: "other" });
  expect((await api.call("DELETE", `${LINKS}/${other.id}`)).status).toBe(404);
  await link.propose();
  await api.must("DELETE", "/authentication/draft");
  await link.propose(CONNECTION, true);
  await api.must("PUT", "/authentication", await api.must("GET", "/authentication/draft"));
  expect({ link: await link.works(), unused: await unused.works(), other: await other.works() }).toEqual({
    link: false,
    unused: false,
    other: true,
  });
  await api.must("DELETE", "/identity-providers/other");
  expect(await other.works()).toBe(false);
});

test("a link that is revoked during its request writes nothing", async () => {
  const link = await createLink(address, api);
  const visit = await findVisit({ id: link.id });
  await api.must("DELETE", `${LINKS}/${link.id}`);
  await expect(proposeConnection(visit, { saml: CONNECTION, submit: false }, null)).rejects.toMatchObject({
    code: "unauthenticated",
  });
  expect(await db().settingsDraft.count()).toBe(0);
});

test("a body that is held back until the link is revoked is not read", async () => {
  const link = await createLink(address, api);
  const outgoing = request(`${address}/controller/api/setup-link/saml/read-certificates`, {
    method: "POST",
    headers: link.credentials,
  });
  outgoing.write(" ");
  await expect.poll(async () => (await listed())[0].lastUsedAt).not.toBeNull();
  await api.must("DELETE", `${LINKS}/${link.id}`);
  const [response] = await once(outgoing.end(CONNECTION.certificates[0]), "response");
  expect(response.resume().statusCode).toBe(401);
});

describe("it ends with its creator's access, and stays ended", () => {
  let serial = 0;
  async function localAdministrator() {
    const user = await site.addUser(`creator${serial++}`, { roles: [ADMIN] });
    return { ...user, api: site.cookieApi(await site.logIn(user.username)) };
  }

  test.each([
    ["Disable", ["PATCH", "", { disabled: true }], ["PATCH", "", { disabled: false }]],
    ["a removed role", ["DELETE", `/roles/${ADMIN}`], ["PUT", `/roles/${ADMIN}`]],
    ["a password reset", ["PATCH", "", { password: "another long password" }], ["GET", ""]],
    ["deletion", ["DELETE", ""], null],
  ])("%s", async (_, end, undo) => {
    const creator = await localAdministrator();
    const [link, others] = [
      await createLink(address, creator.api, { name: creator.username }),
      await createLink(address, api),
    ];
    for (const [method, path, body] of [end, undo].filter(Boolean))
      await api.must(method, `/users/${creator.id}${path}`, body);
    expect({ link: await link.works(), others: await others.works() }).toEqual({ link: false, others: true });
    const ended = (await api.must("GET", "/audit?q=setup-link.revoke&limit=1")).items;
    expect(ended).toMatchObject([{ target: link.name, after: { cause: expect.stringContaining("creator") } }]);
  });

  test("a role that expires", async () => {
    const creator = await localAdministrator();
    const link = await createLink(address, creator.api);
    await api.must("PUT", `/users/${creator.id}/roles/${ADMIN}`, { expiresAt: fromNow(HOUR) });
    expect(await link.works()).toBe(true);
    travel(2 * HOUR);
    expect(await link.works()).toBe(false);
    expect(await listed()).toEqual([]);
  });

  test("the creator of the API token that created it", async () => {
    const creator = await localAdministrator();
    const { token } = await creator.api.must("POST", "/tokens", { name: "CI", username: "admin" });
    const link = await createLink(address, apiClient(address, { authorization: `Bearer ${token}` }));
    await api.must("DELETE", `/users/${creator.id}/roles/${ADMIN}`);
    expect(await link.works()).toBe(false);
  });

  const mappings = [{ group: "Admins", roles: [ADMIN] }];
  const signInWith = (groups) => signIn(site, { attributes: { groups } });

  test.each([
    ["a group that they have left", () => signInWith([])],
    ["a removed mapping", () => connect(api)],
    ["SAML turned off", () => api.must("PUT", "/authentication", { provider: "local" })],
  ])("%s", async (_, end) => {
    await connect(api, { mappings });
    const link = await createLink(address, site.cookieApi(await signInWith(["Admins"])));
    await end();
    await connect(api, { mappings });
    expect((await me(await signInWith(["Admins"]))).roles).toMatchObject([{ name: ADMIN }]);
    expect(await link.works()).toBe(false);
  });
});
