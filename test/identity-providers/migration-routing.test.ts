// Where a migration sends people to sign in.
import { beforeEach, expect, test } from "vitest";
import { requireAccount } from "@/lib/accounts/find";
import { offeredIdps, replacedIdps } from "@/lib/sign-in/choose-idp";
import { me, verify } from "@/test/support/idp";
import { startTwoIdps } from "@/test/support/migration";

const { site, api, slug, named, path, migration, signInAt, idAt, changeIdp, configure } = await startTwoIdps();
const domain = () => `${named("corp")}.example`;
const idpOptions = (side) => api.must("GET", `/identity-providers/${slug(side)}`);

/** The side that an address leads to. */
async function routed(to = domain()) {
  const { headers } = await site.browser().open(`/controller/saml-login?login_hint=anyone@${to}`);
  return new URL(headers.location).host.split(".")[0];
}

/** Which of the two sides the login page has a button for, and which a link to. */
async function loginPage() {
  const account = await requireAccount("default");
  const sides = (idps) => ["old", "new"].filter((side) => idps.some((idp) => idp.slug === slug(side) && !idp.hidden));
  return { buttons: sides(offeredIdps(account)), links: sides(replacedIdps(account)) };
}

beforeEach(async () => {
  for (const side of ["old", "new"]) await configure(side, { loginUrl: `https://${side}.test/sso` });
  await changeIdp("old", { domains: [domain()] });
  await changeIdp("new", { hidden: true, domains: ["elsewhere.example"] });
});

test("by default, going live reroutes nobody", async () => {
  expect((await migration.goLive()).routeSignIns).toBe(false);
  expect(await routed()).toBe("old");
  expect(await loginPage()).toEqual({ buttons: ["old"], links: [] });
});

test("with routeSignIns, people are led to the new IdP while it is live, and back by Cancel", async () => {
  const ann = await idAt("old", "ann", { domain: domain() });
  const options = await Promise.all(["old", "new"].map(idpOptions));
  await migration.start({ routeSignIns: true });
  expect(await routed()).toBe("old");

  await migration.advance("live");
  expect(await routed()).toBe("new");
  expect(await loginPage()).toEqual({ buttons: ["new"], links: ["old"] });
  const linked = await signInAt("new", "ann", { domain: domain() });
  expect((await verify(linked)).headers).toMatchObject({ "remote-id": ann, "remote-email": named(`ann@${domain()}`) });
  expect(await idAt("old", "ann", { domain: domain() })).toBe(ann);

  await changeIdp("new", { enabled: false });
  expect(await routed()).toBe("old");
  await changeIdp("new", { enabled: true });

  await migration.cancel();
  expect(await routed()).toBe("old");
  expect(await loginPage()).toEqual({ buttons: ["old"], links: [] });
  expect(await Promise.all(["old", "new"].map(idpOptions))).toEqual(options);
});

test("it can be turned on and off while live, and Done makes it permanent", async () => {
  const mapped = `${named("renamed")}.example`;
  await migration.goLive({ domainMap: { [domain()]: mapped } });
  for (const [routeSignIns, side] of [
    [true, "new"],
    [false, "old"],
    [true, "new"],
  ]) {
    await api.must("PATCH", path(), { routeSignIns });
    expect(await routed()).toBe(side);
  }
  expect(await routed(mapped)).toBe("new");
  const announced = (await api.must("GET", path("/finish-impact"))).domains;
  await migration.advance("done");
  expect(await idpOptions("new")).toMatchObject({ hidden: false, domains: announced });
  expect(await loginPage()).toEqual({ buttons: ["new"], links: [] });
  expect((await api.call("PATCH", path(), { routeSignIns: false })).status).toBe(409);
  expect(await routed()).toBe("new");
  await api.must("DELETE", `/identity-providers/${slug("old")}`);
  expect([await routed(), await routed(mapped)]).toEqual(["new", "new"]);
});

test("a domain that is moved by hand matches as before, and Cancel offers to move it back", async () => {
  await changeIdp("old", { domains: [domain(), "stays.example"] });
  const ann = await idAt("old", "ann", { domain: domain() });
  await signInAt("old", "guest", { domain: "elsewhere.example" });
  await migration.goLive();
  await changeIdp("old", { domains: ["stays.example"], hidden: true });
  await changeIdp("new", { domains: ["elsewhere.example", domain()], hidden: false });
  expect(await idAt("new", "ann", { domain: domain() })).toBe(ann);
  // The old IdP never vouched for this address, whichever IdP has its domain.
  expect(await me(await signInAt("new", "ceo", { as: "guest", domain: "elsewhere.example" }))).toBeNull();

  expect((await api.must("GET", path("/cancel-impact"))).routing).toEqual({
    domains: [domain()],
    hidesNew: true,
    showsOld: true,
    remainingDomains: ["elsewhere.example"],
  });
  await migration.cancel("?restoreRouting=true");
  expect(await routed()).toBe("old");
  expect(await loginPage()).toEqual({ buttons: ["old"], links: [] });
});
