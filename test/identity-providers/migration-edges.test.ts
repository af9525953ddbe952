// Where a migration meets a later change: of its options, of a user, or of the IdPs.

import { expect, test } from "vitest";
import { requireAccount } from "@/lib/accounts/find";
import { db } from "@/lib/database/client";
import { idpForAddress, offeredIdps } from "@/lib/sign-in/choose-idp";
import { me, samlSettings } from "@/test/support/idp";
import { STAFF, startTwoIdps } from "@/test/support/migration";
import { DEACTIVATE } from "@/test/support/scim";

const two = await startTwoIdps();
const { api, slug, named, path, migration, signInAt, halfSignIn, idAt, configure, changeIdp, scimAt, provision, edit } =
  two;
const NEW = { domain: "new.example" };
const MAPPED = { domainMap: { "example.org": "new.example" } };

test("two people with one address link nobody, also if they came before the domain mapping that matches it", async () => {
  await signInAt("old", "ann");
  await migration.start();
  for (const name of ["ann.smith", "other"]) await signInAt("new", name, { as: "ann", ...NEW });
  expect(await migration.advance("live", MAPPED)).toMatchObject({ matched: 0, refused: 2 });
  expect(await idAt("new", "other", { as: "ann", ...NEW })).toBeNull();
});

test("someone whom an IdP had deactivated stays out when that IdP is deleted", async () => {
  const scim = await scimAt("old");
  await scim.patch(`/Users/${(await provision(scim, "ann")).body.id}`, DEACTIVATE);
  await api.must("DELETE", `/identity-providers/${slug("old")}`);
  expect(await idAt("new", "ann")).toBeNull();
});

test("a finished migration's domain mapping still counts once another has begun", async () => {
  await edit(await idAt("old", "ann"), { disabled: true });
  await signInAt("old", "bob");
  await migration.goLive(MAPPED);
  await migration.advance("done");
  await api.must("POST", "/identity-providers", {
    slug: slug("third"),
    name: slug("third"),
    saml: samlSettings(STAFF),
  });
  await migration.goLive({ from: slug("third") });
  for (const as of ["ann", "bob"]) expect(await idAt("new", `${as}.new`, { as, ...NEW }), as).toBeNull();
  expect((await migration.report()).refused).toBe(2);
});

test.each(["immutableId", "email"])(
  "matching by %s, SCIM creates no second user under a mapped address",
  async (matchBy) => {
    await signInAt("old", "ann");
    await migration.goLive({ matchBy, ...MAPPED });
    expect((await (await scimAt("new")).call("POST", "/Users", { userName: named("ann@new.example") })).status).toBe(
      409,
    );
  },
);

test("a deactivation reaches the person's duplicate, though it is linked under a new name", async () => {
  const scim = await scimAt("old");
  const { id } = await scim.must("POST", "/Users", { userName: named("ann") });
  await signInAt("old", "ann2");
  const rename = { Operations: [{ op: "replace", path: "userName", value: named("ann2") }] };
  expect((await scim.call("PATCH", `/Users/${id}`, rename)).status).toBe(409);
  await migration.goLive();
  const browser = await signInAt("new", "ann.smith", { as: "ann2" });
  expect(await me(browser)).not.toBeNull();
  await scim.patch(`/Users/${id}`, DEACTIVATE);
  expect(await me(browser)).toBeNull();
});

test("an administrator cannot give away the name that the old IdP has for a linked user", async () => {
  const [, bob] = [await idAt("old", "ann"), await idAt("old", "bob")];
  await migration.goLive();
  await signInAt("new", "ann.smith", { as: "ann" });
  const username = named("ann");
  expect((await api.call("PATCH", `/users/${bob}`, { username })).body.errors).toMatchObject([{ path: "username" }]);
  expect((await api.call("POST", "/users", { provider: "saml", identityProvider: slug("old"), username })).status).toBe(
    409,
  );
});

test("the old IdP's access attribute ends a renamed user's sessions, and a sign-in that is under way", async () => {
  await configure("old", { access: { attribute: "access", values: ["yes"] } });
  const throughOld = await signInAt("old", "ann", { access: "yes" });
  await migration.goLive();
  await signInAt("new", "ann.smith", { as: "ann" });
  const { browser, completion } = await halfSignIn("new", "ann.smith");
  await signInAt("old", "ann", { access: "no" });
  await browser.open(completion);
  expect({ earlier: await me(throughOld), underWay: await me(browser) }).toEqual({ earlier: null, underWay: null });
  expect(await idAt("new", "ann.smith", { as: "ann" })).not.toBeNull();
});

test("an assertion from before Disable links nobody after Enable", async () => {
  const id = await idAt("old", "ann");
  await migration.goLive();
  const { browser, completion } = await halfSignIn("new", "ann");
  for (const disabled of [true, false]) await edit(id, { disabled });
  await browser.open(completion);
  expect(await me(browser)).toBeNull();
  expect(await idAt("new", "ann")).toBe(id);
});

test("a migration back, after one that was finished, leads people to the first IdP again", async () => {
  const domain = `${named("corp")}.example`;
  await changeIdp("old", { domains: [domain] });
  await migration.goLive({ routeSignIns: true });
  await migration.advance("done");
  const back = (method, body) => api.must(method, `/identity-providers/${slug("old")}/migration`, body);
  const routing = async () => {
    const account = await requireAccount("default");
    const offered = offeredIdps(account).filter((idp) => !idp.hidden && [slug("old"), slug("new")].includes(idp.slug));
    return { buttons: offered.map((idp) => idp.slug), domain: idpForAddress(account, `ann@${domain}`).slug };
  };
  await back("POST", { from: slug("new"), matchBy: "email", routeSignIns: true });
  expect(await routing()).toEqual({ buttons: [slug("new")], domain: slug("new") });
  for (const state of ["live", "done"]) {
    await back("PATCH", { state });
    expect(await routing(), state).toEqual({ buttons: [slug("old")], domain: slug("old") });
  }
});

test("a migration back, after one that was cancelled, starts with nobody linked", async () => {
  await signInAt("old", "ann");
  await migration.goLive();
  await signInAt("new", "ann");
  await migration.cancel();
  const back = { from: slug("new"), matchBy: "email" };
  expect(await api.must("POST", `/identity-providers/${slug("old")}/migration`, back)).toMatchObject({ linked: 0 });
});

test("a pair whose user was deleted is pointed out, and saving it again gives it to the new user", async () => {
  const first = await idAt("old", "bob");
  await migration.goLive();
  await migration.pair(["bob", "robert"]);
  await api.must("DELETE", `/users/${first}`);
  const second = await idAt("old", "bob");
  expect((await migration.report()).people.unknownInPairs).toEqual([named("bob")]);
  await migration.pair(["bob", "robert"]);
  expect(await idAt("new", "robert")).toBe(second);
});

test("the report copes with the most domains that can be mapped to one", async () => {
  const domainMap = Object.fromEntries(Array.from({ length: 100 }, (_, n) => [`d${n}.example`, "new.example"]));
  await signInAt("old", "person7", { domain: "d42.example" });
  await migration.start({ domainMap });
  const { id: identityProviderId } = await db().identityProvider.findFirst({ where: { slug: slug("new") } });
  const attempt = {
    identityProviderId,
    idScope: "[null,null]",
    groups: '{"groups":[],"distinguishedNames":[]}',
    at: new Date(),
    refused: false,
  };
  const data = Array.from({ length: 200 }, (_, n) => named(`person${n}@new.example`)).map((email) => ({
    ...attempt,
    key: email,
    username: email,
    email,
  }));
  await db().migrationAttempt.createMany({ data });
  expect(await api.must("GET", path())).toMatchObject({ matched: 1, unmatched: 199 });
});

test("a good rehearsal ends the new IdP's failure", async () => {
  await migration.start();
  const status = async () => (await api.must("GET", `/authentication/health?idp=${slug("new")}`)).status;
  for (const name of ["ana", "ben", "cy"]) await signInAt("new", name, { audience: "urn:other" });
  expect(await status()).toBe("failing");
  await signInAt("new", "ana");
  expect(await status()).toBe("ok");
});
