// Random saves, after each of which the same people sign in. What the review said must be what happens.
// MODEL_RUNS and MODEL_SEED give a longer or another run.
import fc from "fast-check";
import { expect, test } from "vitest";
import { KEYS, lastChecks, me, newKeys, roleNames, samlSettings, signIn } from "./support/idp";
import { startSite } from "./support/site";

const [numRuns, seed] = [Number(process.env.MODEL_RUNS ?? 40), Number(process.env.MODEL_SEED ?? 1)];
const site = await startSite();
const { api } = site;
const OTHER_KEYS = await newKeys();

const PEOPLE = {
  ana: { department: ["Sales"], groups: ["Staff", "ops"], teams: ["CN=Ops,DC=org"] },
  ben: { department: ["IT"], groups: ["Staff;Ops"], teams: [] },
  cy: { department: ["Sales"], groups: [], teams: ["Staff", "Team-1"] },
  di: { groups: ["Ops", "Team-2"], teams: ["Guests"] },
};
const arrive = (name) =>
  signIn(site, { nameId: name, attributes: { ...PEOPLE[name], uid: [`id-${name}`], email: [`${name}@example.org`] } });

const roles = fc.subarray(["User", "Administrator", "Dashboard Viewer", "Account Administrator"], { maxLength: 2 });
const usually = (common, ...rare) =>
  fc.oneof({ arbitrary: fc.constant(common), weight: 4 }, ...rare.map((each) => fc.constant(each)));
const rows = [{ group: "Staff" }, { group: "Ops" }, { group: "Team-*", match: "wildcard" }, { group: "Guests" }];
const SETTINGS = fc.record({
  certificates: usually([KEYS.certificate], [OTHER_KEYS.certificate]),
  access: usually(
    null,
    { attribute: "department", values: ["Sales"] },
    { attribute: "department", values: ["IT", "Sales"] },
  ),
  attributes: usually({ id: "uid" }, { id: "uid", username: "email" }, { id: "uid", username: "missing" }),
  groups: fc.record({
    attribute: fc.constantFrom("groups", "teams"),
    format: fc.constantFrom("multiple", "delimited"),
    ldap: fc.boolean(),
    ignoreCase: fc.boolean(),
  }),
  mappings: fc
    .subarray(rows)
    .chain((some) => fc.tuple(...some.map((row) => roles.map((roles) => ({ ...row, roles }))))),
  defaultRoles: roles,
  defaultRolesFor: fc.constantFrom("unmapped", "everyone"),
});

/** Applies one of the review's tables to a person's roles. */
function predicted(before, { roles }, username) {
  const named = (side) => roles.filter((role) => role[side].usernames.includes(username)).map(({ name }) => name);
  return [...before.filter((name) => !named("lose").includes(name)), ...named("gain")].sort();
}

test("the review's prediction equals what happens", { timeout: 600_000 }, async () => {
  await api.must("PUT", "/authentication", { provider: "saml", saml: samlSettings({ attributes: { id: "uid" } }) });
  const people = [];
  for (const name of Object.keys(PEOPLE)) people.push({ name, id: (await me(await arrive(name))).id, admitted: true });
  const seen = new Set();

  const property = fc.asyncProperty(fc.noBias(SETTINGS), async (changes) => {
    const settings = { provider: "saml", saml: samlSettings(changes) };
    const review = await api.must("POST", "/authentication/replay", settings);
    for (const person of people) person.before = await api.must("GET", `/users/${person.id}`);
    await api.must("PUT", "/authentication", settings);

    for (const person of people) {
      const { username } = person.before;
      const userNow = () => api.must("GET", `/users/${person.id}`);
      const atOnce = predicted(roleNames(person.before), review.atOnce, username);
      expect(roleNames(await userNow()), `${username}, at once`).toEqual(atOnce);

      const admitted = (await me(await arrive(person.name))) !== null;
      const refusal = review.refused.find((each) => each.username === username);
      expect({ refused: Boolean(refusal), admitted: review.admitted.usernames.includes(username) }, username).toEqual({
        refused: person.admitted && !admitted,
        admitted: !person.admitted && admitted,
      });
      if (refusal) expect(Object.keys(await lastChecks(api))[0]).toBe(refusal.check);
      person.admitted = admitted;

      const after = await userNow();
      const newUsername = review.changed.find((each) => each.username === username)?.newUsername;
      expect(roleNames(after), `${username}, at the next sign-in`).toEqual(
        predicted(atOnce, review.atNextSignIn, username),
      );
      expect(roleNames(after), `${username}, in all`).toEqual(predicted(roleNames(person.before), review, username));
      expect(after.username).toBe(newUsername ?? username);
      if (newUsername) seen.add("renamed");
    }
    expect(review.alreadyRefused + review.refusedCount).toBe(people.filter(({ admitted }) => !admitted).length);
    const counts = {
      refused: review.refusedCount,
      admitted: review.admitted.count,
      alreadyRefused: review.alreadyRefused,
    };
    for (const [kind, amount] of Object.entries({
      ...counts,
      atOnce: review.atOnce.changedUsers,
      later: review.atNextSignIn.changedUsers,
    }))
      if (amount > 0) seen.add(kind);
  });
  // Each save builds on the ones before it, so a failure is not shrunk.
  await fc.assert(property, { numRuns, seed, endOnFailure: true });
  expect([...seen].sort()).toEqual(["admitted", "alreadyRefused", "atOnce", "later", "refused", "renamed"]);
});
