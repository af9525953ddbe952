// Random histories of a company. The gate is asked after every step, and the review of each step is read only at the
// end. No job runs unless a step says so, so most saves stay pending while users change, as they do after a crash.
// MODEL_RUNS and MODEL_SEED give a longer or another run.
import fc from "fast-check";
import { expect, test } from "vitest";
import { scimClient } from "@/demo/scim-client";
import { requireAccount } from "@/lib/accounts/find";
import { db } from "@/lib/database/client";
import { COMMANDS } from "./support/history-model/commands";
import { askGate, linesOf } from "./support/history-model/gate";
import { connect, samlSettings } from "./support/idp";
import { startSite, travel } from "./support/site";

const [numRuns, seed] = [Number(process.env.MODEL_RUNS ?? 8), Number(process.env.MODEL_SEED ?? 1)];

const site = await startSite();
const { api } = site;
const { id: accountId } = await requireAccount(null);
await connect(api);

const WEIGHTS = {
  signIn: 6,
  saveMappings: 5,
  assign: 5,
  wait: 3,
  changeMembers: 3,
  addLocalUser: 2,
  disableOrEnable: 2,
  changeIdp: 2,
};
const OPENING = [
  "addRole",
  "addRole",
  "addRole",
  "addApplication",
  "addApplication",
  "saveMappings",
  "signIn",
  "signIn",
  "pushGroup",
];
const CHOICES = fc.noShrink(fc.array(fc.noBias(fc.nat(59)), { minLength: 16, maxLength: 16 }));
const stepOf = (name) => fc.record({ name, choices: CHOICES });
const ANY = fc.constantFrom(...Object.keys(COMMANDS).flatMap((name) => Array(WEIGHTS[name] ?? 1).fill(name)));
const HISTORIES = fc
  .tuple(
    fc.tuple(...OPENING.map((name) => stepOf(fc.constant(name)))),
    fc.array(stepOf(ANY), { minLength: 50, maxLength: 70 }),
  )
  .map((parts) => parts.flat());

const seen = { causes: new Set(), stepsWithPendingSaves: 0, accessRows: 0 };
let runs = 0;

/** Replaying the entries up to a step must give each user the number of roles that the gate gave them. */
function checkEntries(entries, { at, roles }, label) {
  const held = {};
  for (const { userId, roleId, change } of entries.filter((entry) => new Date(entry.at) <= at)) {
    held[userId] ??= new Set();
    expect(held[userId].has(roleId), `${label}: a role is ${change} twice`).toBe(change === "lost");
    held[userId][change === "gained" ? "add" : "delete"](roleId);
  }
  const counts = (byUser) =>
    Object.entries(byUser)
      .flatMap(([id, own]) => ([...own].length > 0 ? `${id} ${[...own].length}` : []))
      .sort();
  expect(counts(held), `${label}: the roles that the entries add up to`).toEqual(counts(roles));
}

async function play(steps) {
  const tag = `-r${++runs}x`;
  await api.must("POST", "/identity-providers", {
    slug: `idp${tag}`,
    name: tag,
    saml: samlSettings(),
    shareLocalRoles: true,
  });
  const scim = await scimClient(api, site.address, "IdP", `idp${tag}`);
  const company = { site, api, scim, accountId, tag, idp: `/identity-providers/idp${tag}` };
  const past = [];
  for (const { name, choices } of steps) {
    let used = 0;
    travel(100);
    const answer = await COMMANDS[name](
      company,
      (options) => options[choices[used++ % choices.length] % options.length],
    );
    expect(answer?.status ?? 200, name).toBeLessThan(500);
    travel(100);
    past.push({ name, at: new Date(), ...(await askGate(site, tag)) });
    if (await db().rulesVersion.count({ where: { done: false } })) seen.stepsWithPendingSaves++;
  }
  travel(100);
  await api.must("DELETE", company.idp);

  const entries = (await api.must("GET", `/access-history?q=${tag}&sort=at&limit=1000`)).items.filter(({ username }) =>
    username.endsWith(tag),
  );
  for (const { cause } of entries) seen.causes.add(cause);
  for (const [index, step] of past.entries()) {
    const label = `After step ${index + 1}, ${step.name}`;
    const { items } = await api.must("GET", `/access-review?includeConsole=true&q=${tag}&at=${step.at.toISOString()}`);
    expect(linesOf(items), label).toEqual(step.lines);
    checkEntries(entries, step, label);
    seen.accessRows += items.length;
  }
}

test("the review of each past step equals what the gate answered then", { timeout: 0 }, async () => {
  await fc.assert(fc.asyncProperty(fc.noBias(HISTORIES), play), { numRuns, seed, endOnFailure: true });
  expect([...seen.causes].sort()).toEqual(["expiry", "manual", "role", "scim", "settings", "sign-in", "status"]);
  expect(seen.stepsWithPendingSaves).toBeGreaterThan(numRuns * 20);
  expect(seen.accessRows).toBeGreaterThan(numRuns * 50);
});
