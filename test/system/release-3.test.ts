// What the release of data format 3 stored and handed out must work on the current code.

import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { apiClient } from "@/demo/api-client";
import { scimClient } from "@/demo/scim-client";
import { me, roleNames } from "../support/idp";
import { query } from "../support/query";
import { buildRelease } from "../support/release";
import { DEACTIVATE } from "../support/scim";
import { severalIdps } from "../support/several-idps";
import { DATABASES, upgrade } from "../support/upgrade";
import { everyWayIn } from "../support/ways-in";

const ENV = { GATEHOUSE_PRIVATE_HOSTS: "127.0.0.1" };
const STAFF = { mappings: [{ group: "Staff", roles: ["User"] }] };
const STORED = [
  ...["/identity-providers", "/authentication", "/authentication?idp=new", "/authentication/history?idp=new"],
  ...["/users", "/roles", "/applications", "/sign-ins?limit=200", "/audit?limit=200", "/provisioning/requests"],
  "/identity-providers/new/migration",
];

let release;
beforeAll(async () => {
  release = await buildRelease(3);
}, 900_000);

describe.each(DATABASES)("an installation of format 3 on %s", (database) => {
  let gatehouse, remove, api, scim, ways, idps;
  const kept = {};
  // On PostgreSQL, the release lists a migration's matched people in no fixed order.
  const inOrder = (answer) =>
    answer.people ? { ...answer, people: { ...answer.people, matched: answer.people.matched.toSorted() } } : answer;
  const readAll = () =>
    Promise.all([...STORED.map((path) => api.must("GET", path).then(inOrder)), scim.must("GET", "/Groups")]);
  const signInAs = (slug, name, person = name) =>
    idps.signInAt(slug, name, { email: `${person}@example.org`, groups: ["Staff"] });
  const idAt = async (...signIn) => (await me(await signInAs(...signIn)))?.id ?? null;

  async function tokenOf(browser) {
    const own = apiClient(browser.address, {
      cookie: browser.cookiesFor("/controller/api"),
      origin: browser.address.replace("127.0.0.1", "localhost"),
    });
    return (await own.must("POST", "/me/application-tokens", { application: "wiki", name: "Laptop" })).token;
  }

  /** From the first IdP to "new". Ann leaves the name asmith, and Bob takes it. */
  async function fillLiveMigration(old) {
    scim = await scimClient(api, old.address);
    await idps.add("new", {}, STAFF);
    for (const name of ["asmith", "bob", "cy", "dee", "eve", "fay"]) kept[name] = await idAt("default", name);
    await scim.must("POST", "/Users", { userName: "bob", emails: [{ value: "bob@example.org" }] });
    await scim.must("POST", "/Groups", { displayName: "Staff", members: [{ value: kept.bob }] });
    await api.must("PUT", `/users/${kept.asmith}/roles/Workflow Executor`);
    await api.must("PATCH", `/users/${kept.fay}`, { username: "fay.renamed" });
    await api.must("PATCH", `/users/${kept.fay}`, { disabled: true });
    await idps.migrate("default", "new");
    for (const name of ["dee", "stranger"]) await signInAs("new", name);
    await idps.advance("new", "live");
    kept.annAtNew = await signInAs("new", "ann.smith", "asmith");
    await signInAs("new", "asmith", "bob");
    await signInAs("new", "cy");
    kept.cyAtOld = await signInAs("default", "cy");
    kept.tokens = { ann: await tokenOf(kept.annAtNew), eve: await tokenOf(await signInAs("default", "eve")) };
    kept.annInApplications = await ways.open(kept.annAtNew);
  }

  /** The release finished a migration in batches, and stored nothing else until the last. Here it was killed after one. */
  async function fillHalfFinishedMigration(old) {
    for (const slug of ["from", "to"]) await idps.add(slug, {}, STAFF);
    for (const name of ["gil", "hal", "ida"]) kept[name] = await idAt("from", name);
    await idps.migrate("from", "to");
    await idps.advance("to", "live");
    for (const name of ["gil", "hal", "ida"]) await signInAs("to", `${name}.new`, name);
    await (await scimClient(api, old.address, "IdP", "from")).patch(`/Users/${kept.ida}`, DEACTIVATE);
    for (const table of ["Session", "LastAssertion", "Identity"])
      await query(
        old.env,
        `DELETE FROM "${table}" WHERE "userId" = '${kept.gil}'
         AND "identityProviderId" IN (SELECT "id" FROM "IdentityProvider" WHERE "slug" = 'from')`,
      );
  }

  async function fill(old) {
    api = await old.api();
    idps = severalIdps({ api, address: old.address });
    ways = await everyWayIn(api, old.address, {}, () => {});
    await api.must("PATCH", `/applications/${ways.application.id}`, { allowTokens: true });
    await fillLiveMigration(old);
    await fillHalfFinishedMigration(old);
    // Only SQLite took a time in the year 10000.
    const expiresAt = database === "PostgreSQL" ? null : "9999-12-31T23:59:59-05:00";
    kept.farToken = (await api.must("POST", "/tokens", { name: "Far", username: "admin", expiresAt })).token;
    kept.answers = await readAll();
  }

  beforeAll(async () => {
    ({ gatehouse, remove } = await upgrade(release, database, { env: ENV, fill }));
  }, 180_000);

  afterAll(async () => {
    await remove?.();
    ways?.receiver.stop();
  });

  test("its API token reads all that was stored, with nothing lost or changed", async () => {
    expect(await readAll()).toMatchObject(kept.answers);
  });

  test("the roles that its users hold are where the access history begins", async () => {
    const { items: present } = await api.must("GET", "/access-review?includeConsole=true");
    const { items: entries } = await api.must("GET", "/access-history");
    expect(new Set(entries.map(({ cause }) => cause))).toEqual(new Set(["upgrade"]));
    const { items: atStart } = await api.must("GET", `/access-review?includeConsole=true&at=${entries[0].at}`);
    expect(atStart).toEqual(present.map((row) => ({ ...row, lastUsedAt: null, sinceOrEarlier: true })));
    expect(atStart.map(({ userId }) => userId)).toContain(kept.asmith);
  });

  test("its sessions, cookies and tokens work, for linked users and others", async () => {
    expect(await me(kept.annAtNew)).toMatchObject({ id: kept.asmith, username: "ann.smith" });
    expect(roleNames(await me(kept.cyAtOld))).toEqual(["User"]);
    expect((await api.must("GET", `/users/${kept.cy}`)).access.identityProvider, "cy's latest sign-in").toBe("default");
    expect((await ways.atApplication(kept.annInApplications.cookie)).status).toBe(200);
    expect((await ways.client.refresh(kept.annInApplications.tokens)).status).toBe(200);
    expect((await ways.withToken(kept.tokens.ann)).headers["remote-id"]).toBe(kept.asmith);
    expect((await ways.withToken(kept.tokens.eve)).headers["remote-id"]).toBe(kept.eve);
  });

  test("its live migration goes on to link someone who had rehearsed", async () => {
    expect(await idAt("new", "dee")).toBe(kept.dee);
  });

  test("a token that expires in the year 10000 works", async () => {
    const far = apiClient(gatehouse.address, { authorization: `Bearer ${kept.farToken}` });
    expect((await far.call("GET", "/tokens")).status).toBe(200);
  });

  test("someone whom it disabled is refused at the new IdP under their previous name", async () => {
    expect(await idAt("new", "fay", "another.address")).toBeNull();
  });

  test("Cancel gives its linked users their own names back, though one had taken the other's", async () => {
    await idps.cancel("new");
    for (const name of ["asmith", "bob", "cy", "dee"])
      expect(await me(await signInAs("default", name)), name).toMatchObject({ id: kept[name], username: name });
    expect(await me(kept.annAtNew)).toBeNull();
    expect((await ways.withToken(kept.tokens.ann)).status).toBe(401);
  });

  test("the migration that it left half finished completes", async () => {
    expect(await idps.report("to")).toMatchObject({ state: "live", linked: 3 });
    expect(await idps.advance("to", "done")).toMatchObject({ state: "done", matched: 3, leftBehind: 0 });
    for (const name of ["gil", "hal"]) {
      expect(await idAt("to", `${name}.new`, name), `${name} at the new IdP`).toBe(kept[name]);
      expect(await idAt("from", name), `${name} at the old IdP`).toBeNull();
    }
    expect(await api.must("GET", `/users/${kept.ida}`)).toMatchObject({ disabled: true, identityProvider: "to" });
    expect(gatehouse.output).not.toContain("unexpected error");
  });
});
