// What people, their IdPs and an administrator do to one person. Each command acts on Gatehouse and on the model.
import { expect } from "vitest";
import { lastChecks, me, signIn } from "../idp";
import { accessOf, isBlocked, isLinked, newIdentity, ROLES, SIDES, usernameOf } from "./model";

/** Gatehouse may refuse a name that someone else has or has had, but must never give it the wrong user. */
const isContested = ({ people }, person, side, name) =>
  person.at[side]?.name !== name && people.some((other) => other !== person && other.usedNames.has(name));

/** Signs in under `name`, which the IdP keeps for the person only if Gatehouse takes it. */
async function signInAs(company, person, side, name, isStaff) {
  if (!company[side].on) return false;
  const attributes = { uid: [person.email], email: [person.email], groups: isStaff ? ["Staff"] : [] };
  const browser = await signIn(company.site, { query: `idp=${company[side].slug}`, nameId: name, attributes });
  const id = (await me(browser))?.id;
  const admitted = !isBlocked(person) && Boolean(person.at[side] || (side === "new" && company.state === "live"));
  if (admitted && !id && isContested(company, person, side, name)) return;
  const story = `${name} at ${side}, in the state ${company.state}: ${JSON.stringify(await lastChecks(company.site.api))}`;
  expect(id, story).toBe(admitted ? person.id : undefined);
  if (!admitted) return;
  // A link ends the person's tokens.
  if (!person.at[side]) for (const token of company.tokens) token.ended ||= token.person === person;
  person.at[side] = { ...(person.at[side] ?? newIdentity()), name, isStaff };
  takeName(person, side, name);
  Object.assign(person, { latest: side, signedInAt: performance.now() });
  company.sessions.push({ person, side, browser, ended: false });
}

function takeName(person, side, name) {
  person.names[side] = person.at[side].name = name;
  person.usedNames.add(name);
}

const scimPath = ({ id }) => `/Users/${id}`;
const replace = (path, value) => ({ Operations: [{ op: "replace", path, value }] });

/** Returns false if the person has no identity at that IdP, whose SCIM must then not find them. */
async function provision(company, person, side) {
  const [identity, { scim }] = [person.at[side], company[side]];
  if (identity?.scim !== "provisioned" && identity?.scim !== "none")
    expect((await scim.call("PATCH", scimPath(person), replace("active", true))).status).toBe(404);
  if (!identity || identity.scim === "provisioned") return Boolean(identity);
  const { id } = await scim.must("POST", "/Users", { userName: identity.name, emails: [{ value: person.email }] });
  expect(id, `SCIM at ${side} adopts ${identity.name}`).toBe(person.id);
  // The name of someone who was deleted may now be another person's.
  person.disabled ||= identity.scim === "deleted";
  if (identity.inactive) identity.reactivatedAt = performance.now();
  Object.assign(identity, { scim: "provisioned", inactive: false });
  return true;
}

async function rename(company, person, side, name) {
  const identity = person.at[side];
  if (company.people.some((other) => other.names[side] === name) || identity?.inactive) return false;
  if (identity?.scim !== "provisioned") return signInAs(company, person, side, name, identity?.isStaff ?? true);
  const { status, body } = await company[side].scim.call("PATCH", scimPath(person), replace("userName", name));
  if (status === 409 && isContested(company, person, side, name)) return;
  expect(status, `SCIM at ${side} renames ${identity.name} to ${name}: ${body.detail}`).toBe(200);
  takeName(person, side, name);
  if (!identity.reactivatedAt) return;
  // A new name soon after a reactivation may be another person's: assigned roles are held, and older groups dropped.
  person.isAssigned = false;
  identity.isStaff &&= (person.signedInAt ?? 0) > identity.reactivatedAt;
}

export const PEOPLE_COMMANDS = {
  signIn: (company, { person, side, flag }) => signInAs(company, person, side, person.names[side], flag),
  signInAtNew: (company, { person, flag }) => signInAs(company, person, "new", person.names.new, flag),
  rename: (company, { person, side, name }) => rename(company, person, side, name),

  /** At the new IdP, each takes the name that the other has at the old. */
  async swapNames(company, { person, other }) {
    if (person === other) return false;
    await rename(company, person, "new", `spare.${company.steps}.${person.email}`);
    await company.check();
    await rename(company, other, "new", person.names.old);
    await company.check();
    await rename(company, person, "new", other.names.old);
    if (usernameOf(person) === other.names.old && usernameOf(other) === person.names.old)
      company.seen.add("swapped names");
  },

  /** Someone else at the new IdP, who has the person's username. */
  async impersonate(company, { person }) {
    if (!company.new.on) return false;
    const attributes = { uid: [`other.${person.email}`], email: [`other.${person.email}`] };
    const query = `idp=${company.new.slug}`;
    expect(await me(await signIn(company.site, { query, nameId: usernameOf(person), attributes }))).toBeNull();
  },

  async makeToken(company, { person }) {
    const session = company.sessions.findLast((each) => each.person === person && !each.ended);
    if (!session) return false;
    const own = company.site.cookieApi(session.browser);
    const { status, body } = await own.call("POST", "/me/application-tokens", {
      application: "wiki",
      name: `Step ${company.steps}`,
    });
    const mayMake = accessOf(company, person).mayOpen && !(isLinked(person) && session.side === "old");
    expect(status === 201, `a token through ${session.side}: ${body.detail}`).toBe(mayMake);
    if (mayMake) company.tokens.push({ person, side: session.side, secret: body.token, ended: false });
  },

  async toggleDisabled({ site }, { person }) {
    person.disabled = !person.disabled;
    await site.api.must("PATCH", `/users/${person.id}`, { disabled: person.disabled });
  },

  async toggleAssigned({ site }, { person }) {
    person.isAssigned = !person.isAssigned;
    await site.api.must(person.isAssigned ? "PUT" : "DELETE", `/users/${person.id}/roles/${ROLES.assigned}`);
  },

  async toggleActive(company, { person, side }) {
    if (!(await provision(company, person, side))) return false;
    const identity = person.at[side];
    await company[side].scim.must("PATCH", scimPath(person), replace("active", identity.inactive));
    if (identity.inactive) identity.reactivatedAt = performance.now();
    identity.inactive = !identity.inactive;
    company.seen.add(`SCIM at ${side}`);
  },

  async togglePushed(company, { person, side }) {
    if (!(await provision(company, person, side))) return false;
    const [identity, { scim, groupId }] = [person.at[side], company[side]];
    identity.isPushed = !identity.isPushed;
    const op = identity.isPushed ? "add" : "remove";
    await scim.patch(`/Groups/${groupId}`, { op, path: "members", value: [{ value: person.id }] });
  },

  /** Only for a linked user. Anyone else is erased, which the other model test covers. */
  async deleteByScim(company, { person, side }) {
    if (!isLinked(person) || !(await provision(company, person, side))) return false;
    await company[side].scim.must("DELETE", scimPath(person));
    Object.assign(person.at[side], { scim: "deleted", inactive: true, isPushed: false });
  },

  /** Lets the person back in, so that a history does not end with everyone locked out. */
  async readmit(company, { person }) {
    if (!isBlocked(person)) return false;
    for (const side of SIDES)
      if (person.at[side]?.inactive && (await provision(company, person, side)) && person.at[side].inactive)
        await PEOPLE_COMMANDS.toggleActive(company, { person, side });
    if (person.disabled) await PEOPLE_COMMANDS.toggleDisabled(company, { person });
  },
};
