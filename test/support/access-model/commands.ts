// What can happen at the IdP, in a browser and in the console. Each command has `among`, which lists what it can act
// on now, and `run`. `pick` makes the command's other choices.
import { expect } from "vitest";
import { apiClient } from "@/demo/api-client";
import { scimClient } from "@/demo/scim-client";
import { connect } from "../idp";
import { ADMIN, APP_ROLE, ROLES } from "./model";
import { issue, post, signIn } from "./sign-in";

/** Someone whose user the IdP has given to another person is in no command any more, but for their old assertions. */
const people = (test) => (model) => model.people.filter((person) => !person.replaced && test(person, model));
/** The IdP cannot vouch for someone whose name it has given to another person. */
const everyone = people((person, model) => model.isFree(person.name, person));
export const users = (test = () => true) => people((person, model) => person.id && test(person, model));
const live = (kinds, role) => (model) =>
  model.credentials.filter(({ kind, ended, person }) => kinds.includes(kind) && !ended && model.holds(person, role));
const someGroups = (model, pick) => model.groups.filter(() => pick([true, false])).map(({ name }) => name);
const apiOf = ({ site }, { browser, api }) => api ?? site.cookieApi(browser);
const rolePath = ({ id }, role) => `/users/${id}/roles/${encodeURIComponent(role)}`;

export function saveMappings({ mappings }, { api }) {
  return connect(api, {
    attributes: { username: "username" },
    access: { attribute: "access", values: ["yes"] },
    mappings: [...mappings].map(([group, role]) => ({ group, roles: [role] })),
  });
}

export const SIGN_IN_COMMANDS = {
  "sign in": {
    weight: 4,
    among: everyone,
    run: (model, real, person, pick) => signIn(model, real, person, { groups: someGroups(model, pick) }),
  },
  "sign in under a previous name while blocked": {
    weight: 2,
    among: people((person, model) => model.isBlocked(person)),
    async run(model, real, person) {
      for (const name of person.names) if (model.isFree(name, person)) await signIn(model, real, person, { name });
    },
  },
  "sign in without the access attribute": {
    among: everyone,
    run: (model, real, person) => signIn(model, real, person, { allowed: false }),
  },
  "the IdP begins to send an immutable ID": {
    among: people(({ sendsId }) => !sendsId),
    run(model, _, person) {
      person.sendsId = true;
      model.disturb(person);
    },
  },
  "issue an assertion": {
    weight: 4,
    among: everyone,
    async run(model, real, person, pick) {
      const options = { groups: someGroups(model, pick), allowed: pick([true, true, true, true, false]) };
      model.assertions.push(await issue(model, real, person, options));
    },
  },
  "post an assertion that was issued earlier": {
    weight: 3,
    // An old denial may or may not end anything once the person has changed since.
    among: ({ assertions }) => assertions.filter(({ allowed, at, person }) => allowed || at > person.changedAt),
    run(model, _, assertion) {
      model.assertions = model.assertions.filter((other) => other !== assertion);
      return post(model, assertion);
    },
  },
};

export const TOKEN_COMMANDS = {
  "open the applications": {
    among: live(["session"], APP_ROLE),
    async run(model, { ways }, { person, browser }) {
      const { cookie, tokens } = await ways.open(browser);
      model.credentials.push({ kind: "application cookie", person, cookie }, { kind: "OIDC tokens", person, tokens });
    },
  },
  "create an application token": {
    among: live(["session"], APP_ROLE),
    async run(model, real, credential) {
      const { token } = await apiOf(real, credential).must("POST", "/me/application-tokens", {
        application: "wiki",
        name: "git",
      });
      model.credentials.push({ kind: "application token", person: credential.person, token });
    },
  },
  "create an API token": {
    weight: 2,
    among: live(["session", "API token"], ADMIN),
    async run(model, real, credential) {
      const { id, token } = await apiOf(real, credential).must("POST", "/tokens", {
        name: "Script",
        username: "admin",
      });
      const api = apiClient(real.site.address, { authorization: `Bearer ${token}` });
      model.credentials.push({ kind: "API token", person: credential.person, id, api });
    },
  },
  "revoke an API token": {
    among: live(["API token"], ADMIN),
    async run(_, { api }, credential) {
      await api.must("DELETE", `/tokens/${credential.id}`);
      credential.ended = true;
    },
  },
  "create a SCIM token, and give it to the IdP": {
    among: live(["session", "API token"], ADMIN),
    async run(model, real, credential) {
      // Every later SCIM command needs it to work, whatever has become of its creator.
      real.scim = await scimClient(apiOf(real, credential), real.site.address, model.fresh("token"));
    },
  },
};

export const CONSOLE_COMMANDS = {
  disable: {
    weight: 2,
    among: users(({ disabled }) => !disabled),
    async run(model, { api }, person) {
      await api.must("PATCH", `/users/${person.id}`, { disabled: true });
      Object.assign(person, { disabled: true, everDisabled: true });
      model.endAccess(person);
    },
  },
  enable: {
    weight: 2,
    among: users(({ disabled }) => disabled),
    async run(_, { api }, person) {
      await api.must("PATCH", `/users/${person.id}`, {
        disabled: false,
        ...(person.alias && { username: person.name }),
      });
      Object.assign(person, { disabled: false, alias: null });
    },
  },
  "rename a disabled user, and not at the IdP": {
    among: users(({ disabled, inactive }) => disabled && !inactive),
    async run(model, { api }, person) {
      person.alias = model.fresh("alias");
      await api.must("PATCH", `/users/${person.id}`, { username: person.alias });
      model.disturb(person);
    },
  },
  "rename at the IdP, and follow it in the console or by a sign-in": {
    weight: 2,
    among: users(({ provisioned }) => !provisioned),
    async run(model, real, person, pick) {
      model.setName(person, model.fresh("name"));
      if (person.linked && !person.disabled && pick([true, false])) await signIn(model, real, person);
      else await real.api.must("PATCH", `/users/${person.id}`, { username: person.name });
    },
  },
  "reset the immutable ID": {
    among: users(({ linked }) => linked),
    async run(model, { api }, person) {
      await api.must("PATCH", `/users/${person.id}`, { immutableId: null });
      person.linked = false;
      model.disturb(person);
    },
  },
  "delete a user": {
    among: users(),
    async run(model, { api }, person) {
      await api.must("DELETE", `/users/${person.id}`);
      model.endAccess(person);
      model.forgetUser(person);
      // As the Delete dialog says, someone outside SCIM comes back as a new user.
      Object.assign(person, person.provisioned ? { deprovisioned: true } : { disabled: false, names: [person.name] });
      if (!person.provisioned) model.assertions = model.assertions.filter((each) => each.person !== person);
    },
  },
  "assign a role": {
    weight: 3,
    among: users(),
    async run(_, { api }, person, pick) {
      const role = pick(ROLES);
      await api.must("PUT", rolePath(person, role));
      person.assigned.add(role);
      person.held.delete(role);
    },
  },
  "remove a role": {
    among: users(({ assigned }) => assigned.size > 0),
    async run(_, { api }, person, pick) {
      const role = pick([...person.assigned]);
      await api.must("DELETE", rolePath(person, role));
      person.assigned.delete(role);
    },
  },
  "decide about held roles": {
    weight: 2,
    among: users(({ held }) => held.size > 0),
    async run(_, { api }, person, pick) {
      const keep = !person.tookOver && pick([true, false]);
      expect((await api.must("POST", `/users/${person.id}/held-roles`, { keep })).heldRoles).toEqual([]);
      if (keep) for (const role of person.held) person.assigned.add(role);
      person.held.clear();
    },
  },
  "change a mapping": {
    weight: 2,
    among: ({ groups }) => groups.flatMap(({ name, externalId }) => [name, externalId]),
    run(model, real, key, pick) {
      const role = pick([...ROLES, null]);
      if (role) model.mappings.set(key, role);
      else model.mappings.delete(key);
      return saveMappings(model, real);
    },
  },
};
