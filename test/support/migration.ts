// A site with an old and a new IdP that are made again for each test. Usernames get the test's number, since all tests
// of a file share one account.
import { beforeEach } from "vitest";
import { scimClient } from "@/demo/scim-client";
import { answer, lastChecks, me, samlSettings } from "./idp";
import { severalIdps } from "./several-idps";
import { startSite } from "./site";
import { everyWayIn } from "./ways-in";

export const STAFF = { mappings: [{ group: "Staff", roles: ["User"] }] };

/** Call it once, at the top of a test file. */
export async function startTwoIdps() {
  const site = await startSite({ GATEHOUSE_PRIVATE_HOSTS: "127.0.0.1" });
  const { api, address } = site;
  const [idps, ways] = [severalIdps(site), await everyWayIn(api, address, {}, () => {})];
  ways.receiver.stop();
  await api.must("PATCH", `/applications/${ways.application.id}`, { allowTokens: true });
  let run = 0;
  const slug = (side) => `${side}-${run}`;
  const named = (name) => name.replace(/@|$/, `${run}$&`);
  const path = (rest = "") => `/identity-providers/${slug("new")}/migration${rest}`;

  beforeEach(async () => {
    run++;
    for (const side of ["old", "new"]) await idps.add(slug(side), {}, STAFF);
  });

  /** `as` is whose address comes, and `uid` is the attribute of that name. */
  function signInAt(side, name, { as = name, domain = "example.org", uid, access, groups = ["Staff"], ...more } = {}) {
    const email = [named(`${as.split("@")[0]}@${domain}`)];
    const attributes = { email, groups, ...(uid && { uid: [named(uid)] }), ...(access && { access: [access] }) };
    return idps.signInAt(slug(side), named(name), { ...more, attributes: { ...attributes, ...more.attributes } });
  }

  /** Stops after the ACS. Opening `completion` does the rest. */
  async function halfSignIn(side, name) {
    const browser = site.browser();
    const asked = await browser.begin(`idp=${slug(side)}`);
    const xml = answer(asked, { nameId: named(name), attributes: { email: [named(`${name}@example.org`)] } });
    return { browser, completion: (await browser.post(asked, xml)).headers.location };
  }

  const migration = {
    start: (fields) => api.must("POST", path(), { from: slug("old"), matchBy: "email", ...fields }),
    advance: (state, fields) => api.must("PATCH", path(), { state, ...fields }),
    goLive: (fields) => migration.start(fields).then(() => migration.advance("live")),
    cancel: (query = "") => api.must("DELETE", path(query)),
    report: () => api.must("GET", path()),
    pair: (...pairs) =>
      api.must("PUT", path("/pairs"), { pairs: pairs.map(([from, to]) => ({ from: named(from), to: named(to) })) }),
  };

  return {
    site,
    api,
    ways,
    slug,
    named,
    path,
    migration,
    signInAt,
    halfSignIn,
    /** The id of the user that a sign-in gets, or null if it is refused. */
    idAt: async (...signIn) => (await me(await signInAt(...signIn)))?.id ?? null,
    refusal: async () => Object.values(await lastChecks(api)).join(" "),
    changeIdp: (side, changes) => idps.change(slug(side), changes),
    configure: (side, saml) => idps.change(slug(side), { saml: samlSettings({ ...STAFF, ...saml }) }),
    scimAt: (side) => scimClient(api, address, "IdP", slug(side)),
    provision: (scim, name, as = name) =>
      scim.call("POST", "/Users", { userName: named(name), emails: [{ value: named(`${as}@example.org`) }] }),
    userWith: (id) => api.must("GET", `/users/${id}`),
    edit: (id, fields) => api.must("PATCH", `/users/${id}`, fields),
    tokenOf: async (browser, name = "Laptop") =>
      (await site.cookieApi(browser).must("POST", "/me/application-tokens", { application: "wiki", name })).token,
  };
}
