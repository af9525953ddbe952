// What an administrator does to the two IdPs and their migration. Each command acts on Gatehouse and on the model.
import { expect } from "vitest";
import { db } from "@/lib/database/client";
import { resumeMigrations } from "@/lib/directory/migration/complete";
import { interruptMigration } from "../interrupt-migration";
import { DROPPED_BY, dropIdentity, endWhatIsLost, isLinked } from "./model";

const ENDINGS = {
  finishing: { impact: "finish-impact", request: ["PATCH", { state: "done" }], after: "done" },
  cancelling: { impact: "cancel-impact", request: ["DELETE"], after: "none" },
};

const send = ({ site, path }, [method, body]) => site.api.call(method, path, body);
const live = (list) => list.filter(({ ended }) => !ended).length;

function dropAll(company, state) {
  for (const person of company.people.filter(isLinked)) dropIdentity(person, DROPPED_BY[state]);
  company.state = ENDINGS[state].after;
}

/** The dialog's numbers must be those of what then happens. */
async function end(company, state) {
  const announced = await company.site.api.must("GET", `${company.path}/${ENDINGS[state].impact}`);
  const count = () => ({
    linked: company.people.filter(isLinked).length,
    sessions: live(company.sessions),
    applicationTokens: live(company.tokens),
    disabled: company.people.filter(({ disabled }) => !disabled).length,
  });
  const before = count();
  expect((await send(company, ENDINGS[state].request)).status).toBeLessThan(300);
  dropAll(company, state);
  endWhatIsLost(company);
  const lost = Object.fromEntries(Object.entries(count()).map(([what, left]) => [what, before[what] - left]));
  expect({ ...announced, disabled: announced.disabled.count }, `the dialog before ${state}`).toMatchObject(lost);
}

/** The migration then stays halfway, while other commands run, until `resume`. */
async function crash(company, state, batches) {
  await interruptMigration(company.new.slug, () => send(company, ENDINGS[state].request), batches);
  company.state = state;
  const other = ENDINGS[state === "finishing" ? "cancelling" : "finishing"];
  expect((await send(company, other.request)).body.code, "the other ending").toBe("not_allowed");
  // Who comes first is Gatehouse's choice. Each must be either still linked or wholly done, which the checks show.
  for (const person of company.people.filter(isLinked))
    if ((await db().identity.count({ where: { userId: person.id } })) === 1) dropIdentity(person, DROPPED_BY[state]);
  if (company.people.some(isLinked)) company.seen.add(`a crash while ${state}`);
}

async function resume(company) {
  if (!ENDINGS[company.state]) return false;
  await resumeMigrations();
  dropAll(company, company.state);
}

async function setOption(company, side, option, field) {
  company[side][field] = !company[side][field];
  await company.site.api.must("PUT", `/identity-providers/${company[side].slug}`, { [option]: company[side][field] });
}

export const IDP_COMMANDS = {
  toggleIdp: (company, { side }) => setOption(company, side, "enabled", "on"),
  enableIdp: (company, { side }) => !company[side].on && setOption(company, side, "enabled", "on"),
  toggleSharing: (company, { side }) => setOption(company, side, "shareLocalRoles", "sharesRoles"),

  async advance(company) {
    if (company.state === "none")
      await company.site.api.must("POST", company.path, { from: company.old.slug, matchBy: "email" });
    else if (company.state === "rehearsal") await company.site.api.must("PATCH", company.path, { state: "live" });
    else return false;
    company.state = company.state === "none" ? "rehearsal" : "live";
  },

  finish: (company) => company.state === "live" && end(company, "finishing"),
  cancel: (company) => ["rehearsal", "live"].includes(company.state) && end(company, "cancelling"),
  crash: (company, { flag, number }) =>
    company.state === "live" && crash(company, flag ? "finishing" : "cancelling", number % 3),
  resume,
};
