// Random histories of a company with two IdPs and a migration between them. After every step, the gate and each report
// are compared with a model. MODEL_SEED gives other histories, and MODEL_RUNS or MODEL_MINUTES more of them.
import { setTimeout } from "node:timers/promises";
import fc from "fast-check";
import { expect, test } from "vitest";
import { scimClient } from "@/demo/scim-client";
import { me, signIn } from "./support/idp";
import { checkEverything, checkPastReviews } from "./support/migration-model/checks";
import { IDP_COMMANDS } from "./support/migration-model/idp-commands";
import { ALLOWED_ROLES, newIdentity, ROLES, SIDES } from "./support/migration-model/model";
import { PEOPLE_COMMANDS } from "./support/migration-model/people-commands";
import { severalIdps } from "./support/several-idps";
import { startSite } from "./support/site";
import { everyWayIn } from "./support/ways-in";

const minutes = Number(process.env.MODEL_MINUTES ?? 0);
const [numRuns, seed] = [Number(process.env.MODEL_RUNS ?? (minutes ? 1e6 : 3)), Number(process.env.MODEL_SEED ?? 1)];

const site = await startSite({ GATEHOUSE_PRIVATE_HOSTS: "127.0.0.1" });
const { api, address } = site;
const ways = await everyWayIn(api, address, {}, () => {});
ways.receiver.stop();
await api.must("PATCH", `/applications/${ways.client.id}`, { roles: ALLOWED_ROLES });
ways.application = await api.must("PATCH", `/applications/${ways.application.id}`, {
  roles: ALLOWED_ROLES,
  allowTokens: true,
});

const SAML = {
  attributes: { id: "uid", email: "email" },
  mappings: [
    { group: "Staff", roles: [ROLES.asserted] },
    { group: "Pushed", roles: [ROLES.pushed] },
  ],
};
const COMMANDS = { ...PEOPLE_COMMANDS, ...IDP_COMMANDS };
const WEIGHTS = {
  signIn: 6,
  signInAtNew: 6,
  rename: 4,
  swapNames: 3,
  makeToken: 4,
  advance: 12,
  crash: 3,
  togglePushed: 2,
  readmit: 3,
  enableIdp: 4,
  toggleSharing: 2,
  resume: 3,
};
const STEP = fc.record({
  command: fc.constantFrom(...Object.keys(COMMANDS).flatMap((name) => Array(WEIGHTS[name] ?? 1).fill(name))),
  who: fc.nat(3),
  number: fc.nat(5),
  side: fc.constantFrom(...SIDES),
  flag: fc.boolean(),
});

const seen = new Set();
const total = { histories: 0, steps: 0 };

/** Four people at the old IdP, and a local administrator who shares roles. At the new IdP, one has that user's name. */
async function found() {
  const run = ++total.histories;
  const names = ["ann", "bob", "cy", "dee", "root", "eve"].map((name) => `${name}-${run}`);
  const path = `/identity-providers/new-${run}/migration`;
  const company = {
    site,
    ways,
    seen,
    path,
    names,
    state: "none",
    steps: 0,
    people: [],
    sessions: [],
    tokens: [],
    past: [],
  };
  company.localName = names[4];
  company.localUser = await site.addUser(company.localName, { roles: [ROLES.shared], shareRoles: true });
  for (const side of SIDES) {
    const { slug } = await severalIdps(site).add(`${side}-${run}`, { shareLocalRoles: true }, SAML);
    const scim = await scimClient(api, address, "IdP", slug);
    const { id: groupId } = await scim.must("POST", "/Groups", { displayName: "Pushed" });
    company[side] = { slug, scim, groupId, on: true, sharesRoles: true };
  }
  for (const [number, renamed] of [0, 1, 4, 5].entries()) {
    const [name, email] = [names[number], `person${number}-${run}@example.org`];
    const attributes = { uid: [email], email: [email], groups: ["Staff"] };
    const browser = await signIn(site, { query: `idp=${company.old.slug}`, nameId: name, attributes });
    const person = { id: (await me(browser)).id, email, disabled: false, isAssigned: false, latest: "old" };
    // `names` are what each IdP calls them, and `at` is what Gatehouse has been told.
    Object.assign(person, {
      names: { old: name, new: names[renamed] },
      usedNames: new Set([name]),
      at: { old: newIdentity(name, true) },
    });
    company.people.push(person);
    company.sessions.push({ person, side: "old", browser, ended: false });
  }
  company.check = () => checkEverything(company);
  return company;
}

async function play(steps) {
  const company = await found();
  for (const { command, who, number, ...step } of steps) {
    // Gatehouse orders events by the millisecond, so no two may share one.
    await setTimeout(2);
    const [person, other, name] = [company.people[who], company.people[number % 4], company.names[number]];
    company.steps++;
    try {
      // A command returns false where it does not apply.
      if ((await COMMANDS[command](company, { ...step, person, other, name, number })) === false) continue;
      await company.check();
    } catch (error) {
      throw Object.assign(error, { message: `Step ${company.steps}, ${command}: ${error.message}` });
    }
    total.steps++;
  }
  await COMMANDS.resume(company);
  await COMMANDS.cancel(company);
  await company.check();
  for (const side of SIDES) await api.must("DELETE", `/identity-providers/${company[side].slug}`);
  await api.must("DELETE", `/users/${company.localUser.id}`);
  await checkPastReviews(company);
}

// Chance seldom brings all of these together in a short run.
test.each([
  ["Done", "finishing"],
  ["Cancel", "cancelling"],
])("they agree through shared roles, swapped names, SCIM at both IdPs and a crash inside %s", async (_, state) => {
  seen.clear();
  const history = [
    ...[{ command: "advance" }, { command: "advance" }],
    ...[
      { command: "signInAtNew", who: 2, flag: false },
      { command: "makeToken", who: 2 },
      { command: "signIn", who: 2, side: "old" },
    ],
    ...[
      { command: "swapNames", who: 0, number: 1 },
      { command: "makeToken", who: 0 },
      { command: "togglePushed", who: 1, side: "new" },
    ],
    ...SIDES.flatMap((side) => [
      { command: "toggleActive", who: 1, side },
      { command: "readmit", who: 1 },
    ]),
    { command: "deleteByScim", who: 2, side: "old" },
    { command: "crash", flag: state === "finishing", number: 1 },
    ...[0, 1, 3].flatMap((who) => SIDES.map((side) => ({ command: "signIn", who, side, flag: true }))),
  ];
  await play(history.map((step) => ({ number: 0, flag: false, ...step })));
  const wanted = [
    "shared roles through new",
    "SCIM at old",
    "SCIM at new",
    "a token that works",
    "a token that has ended",
  ];
  expect([...seen]).toEqual(expect.arrayContaining([...wanted, `a crash while ${state}`, "swapped names"]));
});

test("the gate and every report agree with the model, whatever happens in a migration", { timeout: 0 }, async () => {
  const deadline = performance.now() + (minutes || Infinity) * 60_000;
  const histories = fc.noBias(fc.array(STEP, { minLength: 40, maxLength: 60 }));
  for (let run = 0; run < numRuns && performance.now() < deadline; run++)
    await fc.assert(fc.asyncProperty(histories, play), { numRuns: 1, seed: seed * 1e6 + run, endOnFailure: true });
  if (minutes) console.log(total);
});
