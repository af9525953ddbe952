// The next signing key is published before it signs. e2e/system/key-rollover.spec.ts does it with a real IdP.
import { verify } from "node:crypto";
import { beforeEach, expect, test } from "vitest";
import { db } from "@/lib/database/client";
import { createAccount } from "@/lib/installation/create-account";
import { resetSealedValues } from "@/lib/installation/reset-secret";
import { answer, connect, me, signIn } from "@/test/support/idp";
import { addClient } from "@/test/support/oidc";
import { severalIdps } from "@/test/support/several-idps";
import { PASSWORD, startSite } from "@/test/support/site";

const site = await startSite({ GATEHOUSE_MULTI_TENANT: "true" });
const { api, url } = site;
await createAccount({ name: "acme", username: "boss", password: PASSWORD });
const acme = await site.apiOf("acme", "boss");
await connect(api, { signRequests: true, singleLogoutUrl: "https://idp.example.org/slo" });
await severalIdps(site).add("second", {}, { signRequests: true });

const NEXT = { use: "signing", activate: false };
const publish = (owner = api) => owner.must("POST", "/keys", NEXT);
const activate = ({ id }) => api.call("POST", `/keys/${id}/activate`);
const keys = async (owner = api) => (await owner.must("GET", "/keys")).items;
const signingKeys = async (owner) => (await keys(owner)).filter(({ use }) => use === "signing");
const audited = async (limit) =>
  (await api.must("GET", "/audit")).items.filter(({ action }) => action.startsWith("key.")).slice(0, limit);
const bare = ({ pem }) => pem.replace(/-----.*-----|\s/g, "");
const refusal = (status, words) => ({ status, body: { detail: expect.stringContaining(words) } });

async function published(idp = "default") {
  const { text } = await site.browser().open(`/controller/saml-metadata?accountName=default&idp=${idp}`);
  return [...text.matchAll(/use="signing".*?X509Certificate>([^<]+)/gs)].map(([, certificate]) => certificate);
}

async function signedMessages() {
  const start = async (idp) =>
    (await site.browser().open(`/controller/saml-login?accountName=default&idp=${idp}`)).headers.location;
  const attributes = { accountName: ["default"] };
  const browser = await signIn(site, { query: "accountName=default&idp=default", attributes });
  const { text } = await browser.open("/controller/logout", { method: "POST", headers: { origin: url } });
  const logout = /<a href="([^"]+)"/.exec(text)[1].replaceAll("&amp;", "&");
  return { request: await start("default"), requestToSecondIdp: await start("second"), logout };
}

async function expectSigner({ pem }) {
  for (const [name, location] of Object.entries(await signedMessages())) {
    const [query, signature] = location.slice(location.indexOf("?") + 1).split("&Signature=");
    const bytes = Buffer.from(decodeURIComponent(signature), "base64");
    expect(verify("sha256", Buffer.from(query), pem, bytes), name).toBe(true);
  }
}

let current;
beforeEach(async () => {
  await db().key.deleteMany({ where: { use: "signing-next" } });
  current = await api.must("POST", "/keys", { use: "signing" });
});

test("a next key is in every IdP's metadata, after the current one, which goes on signing", async () => {
  const { status, body: next } = await api.call("POST", "/keys", NEXT);
  expect(status).toBe(201);
  expect(next.subject).toBe(current.subject);
  expect(await keys()).toMatchObject([
    { id: current.id, use: "signing", state: "active" },
    { id: next.id, use: "signing", state: "next", retiredAt: null },
    { use: "encryption", state: "active" },
  ]);
  for (const idp of ["default", "second"]) expect(await published(idp)).toEqual([current, next].map(bare));
  await expectSigner(current);
  expect(await audited(1)).toMatchObject([
    { label: "Key published", target: "next signing key", after: { fingerprint: next.fingerprint } },
  ]);
});

test("once activated it signs requests and logouts, and the old key is gone", async () => {
  const next = await publish();
  const active = { ...next, state: "active" };
  expect(await activate(next)).toMatchObject({ status: 200, body: active });
  expect(await signingKeys()).toEqual([active]);
  for (const idp of ["default", "second"]) expect(await published(idp)).toEqual([bare(next)]);
  await expectSigner(next);
  expect(await audited(1)).toMatchObject([
    { label: "Key activated", before: { fingerprint: current.fingerprint }, after: { fingerprint: next.fingerprint } },
  ]);
});

test("a sign-in that began before the activation ends well", async () => {
  const [next, browser] = [await publish(), site.browser()];
  const asked = await browser.begin("accountName=default&idp=default");
  expect((await activate(next)).status).toBe(200);
  await browser.finish(asked, answer(asked, { attributes: { accountName: ["default"] } }));
  expect(await me(browser)).toMatchObject({ username: "jdoe" });
});

test("only one next key waits, also when two are asked for at once", async () => {
  const answers = await Promise.all([1, 2].map(() => api.call("POST", "/keys", NEXT)));
  const [made, refused] = answers.sort((a, b) => a.status - b.status);
  expect(refused).toMatchObject(refusal(409, "already published"));
  expect(await published()).toEqual([current, made.body].map(bare));
});

test("a stale tab can neither activate nor delete a key that has become active", async () => {
  const first = await publish();
  await activate(first);
  const second = await publish();
  expect(await activate(first)).toMatchObject(refusal(409, "already active"));
  expect(await api.call("DELETE", `/keys/${first.id}`)).toMatchObject(refusal(409, "in use"));
  expect(await published()).toEqual([first, second].map(bare));
});

test("deleting the next key cancels it, and its id does not activate a later one", async () => {
  const cancelled = await publish();
  await api.must("DELETE", `/keys/${cancelled.id}`);
  expect(await published()).toEqual([bare(current)]);
  expect(await audited(1)).toMatchObject([{ label: "Key deleted", target: "next signing key" }]);
  await publish();
  expect((await activate(cancelled)).status).toBe(404);
  await expectSigner(current);
});

test("another account's next key is out of reach, and not in the way", async () => {
  const theirs = await publish(acme);
  const before = await keys(acme);
  expect((await activate(theirs)).status).toBe(404);
  expect((await api.call("DELETE", `/keys/${theirs.id}`)).status).toBe(404);
  expect((await activate(await publish())).status).toBe(200);
  await api.must("POST", "/keys", { use: "signing" });
  expect(await keys(acme)).toEqual(before);
});

test("an encryption key or an OpenID Connect key cannot be activated", async () => {
  await addClient(api, site.address);
  const before = await db().key.findMany();
  const stored = (use) => before.find((key) => key.use === use);
  const encryption = (await keys()).find(({ use }) => use === "encryption");
  expect(await activate(encryption)).toMatchObject(refusal(409, "Only a next signing key"));
  for (const use of ["oidc", "oidc-next"]) expect((await activate(stored(use))).status, use).toBe(404);
  expect((await api.call("DELETE", `/keys/${stored("oidc-next").id}`)).status).toBe(409);
  expect(await db().key.findMany()).toEqual(before);
});

test("an encryption key cannot be published ahead", async () => {
  const before = await keys();
  const answer = await api.call("POST", "/keys", { use: "encryption", activate: false });
  expect(answer).toMatchObject({ status: 400, body: { errors: [{ path: "activate" }] } });
  expect(await keys()).toEqual(before);
});

test.each([{}, { activate: true }])("replacing the signing key with %j deletes the next one too", async (more) => {
  const next = await publish();
  const fresh = await api.must("POST", "/keys", { use: "signing", ...more });
  expect(fresh.fingerprint).not.toBe(next.fingerprint);
  expect(await published()).toEqual([bare(fresh)]);
  await expectSigner(fresh);
  expect(await audited(2)).toMatchObject([
    { label: "Key replaced", before: { fingerprint: current.fingerprint } },
    { label: "Key deleted", target: "next signing key", before: { fingerprint: next.fingerprint } },
  ]);
});

test("replacing the encryption key keeps the next signing key", async () => {
  const next = await publish();
  await api.must("POST", "/keys", { use: "encryption" });
  expect(await signingKeys()).toEqual([current, next]);
  expect((await keys()).map(({ state }) => state)).toEqual(["active", "next", "active", "retired"]);
});

test("a reset of the secret leaves no next key that cannot be opened", async () => {
  const next = await publish();
  await db().key.updateMany({ where: { id: { in: [current.id, next.id] } }, data: { privateKey: "unreadable" } });
  expect(await resetSealedValues()).toBe(1);
  const [fresh, ...others] = await signingKeys();
  expect(others).toEqual([]);
  expect((await activate(next)).status).toBe(404);
  await expectSigner(fresh);
});
