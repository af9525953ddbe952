// What the IdP can send by SCIM, in the form of commands.ts.
import { expect } from "vitest";
import { users } from "./commands";

const DELETION_MARK = "0123456789abcdef".repeat(2);
const replace = (path, value) => ({ op: "replace", path, value });
const listed = (people) => people.map(({ id }) => ({ value: id }));
const provisioned = (test = () => true) => users((person, model) => person.provisioned && test(person, model));
const pushed = ({ groups }) => groups.filter(({ id }) => id);
const patch = ({ scim }, { id }, ...operations) => scim.patch(`/Users/${id}`, ...operations);

/** Gatehouse cannot tell a new person from a disabled one whose name or externalId they have, so it may disable them. */
async function allowInheritedDisable(model, { api }, person) {
  const shares = ({ names, externalIds, past = [] }) =>
    [...names, ...externalIds, ...past].some((value) => value === person.name || value === person.externalId);
  if (!model.people.some((other) => other !== person && other.everDisabled && shares(other))) return;
  if (!(await api.must("GET", `/users/${person.id}`)).disabled) return;
  Object.assign(person, { disabled: true, everDisabled: true });
  model.endAccess(person);
}

export async function provision(model, real, person) {
  const { id } = await real.scim.must("POST", "/Users", { userName: person.name, externalId: person.externalId });
  const owner = model.people.find((each) => each.id === id);
  expect(owner?.name, "a POST has reached another user than the person's own").toBe(
    person.id ? person.name : undefined,
  );
  Object.assign(person, { id, provisioned: true, deprovisioned: false });
  if (!owner) model.disturb(person);
  await allowInheritedDisable(model, real, person);
}

export async function pushGroup(_, { scim }, group, members) {
  const { name: displayName, externalId } = group;
  group.id = (await scim.must("POST", "/Groups", { displayName, externalId, members: listed(members) })).id;
  group.members = new Set(members);
}

const ACTIVE = { inactive: false, deprovisioned: false, reactivated: true, signedInSince: false };

export const SCIM_USER_COMMANDS = {
  "POST someone who is here, or who was deleted": {
    weight: 2,
    among: (model) =>
      model.people.filter(
        (person) => !person.replaced && !person.alias && (!person.provisioned || (!person.id && person.externalId)),
      ),
    run(model, real, person) {
      if (!model.isFree(person.name, person)) model.setName(person, model.fresh("name"));
      return provision(model, real, person);
    },
  },
  "POST a new hire under a name that was someone else's": {
    among: (model) => model.freeNames(),
    run: (model, real, name, pick) => provision(model, real, model.hire({ name, sendsId: pick([true, false]) })),
  },
  "POST a new hire with a deactivated user's externalId": {
    weight: 2,
    among: provisioned(({ inactive, externalId }) => inactive && externalId),
    run(model, real, former, pick) {
      const person = model.hire({ externalId: former.externalId, sendsId: pick([true, false]) });
      former.externalId = undefined;
      return provision(model, real, person);
    },
  },
  "rename by PUT or PATCH": {
    weight: 2,
    among: provisioned(({ inactive }) => !inactive),
    async run(model, real, person, pick) {
      model.setName(person, pick([model.fresh("name"), ...model.freeNames()]));
      if (pick([true, false])) await patch(real, person, replace("userName", person.name));
      else await real.scim.must("PUT", `/Users/${person.id}`, { userName: person.name });
      if (person.reactivated) model.holdRoles(person);
      await allowInheritedDisable(model, real, person);
    },
  },
  deactivate: {
    weight: 2,
    among: provisioned(({ inactive, alias }) => !inactive && !alias),
    async run(model, real, person, pick) {
      await patch(real, person, pick([replace("active", false), replace("userName", DELETION_MARK + person.name)]));
      Object.assign(person, { inactive: true, deprovisioned: true });
      model.endAccess(person);
    },
  },
  reactivate: {
    weight: 2,
    among: provisioned(({ inactive }) => inactive),
    async run(model, real, person, pick) {
      const renamed = pick([false, false, true]);
      if (renamed) model.setName(person, model.fresh("name"));
      await patch(real, person, replace("active", true), replace("userName", person.name));
      Object.assign(person, ACTIVE);
      model.disturb(person);
      if (renamed) model.holdRoles(person);
      await allowInheritedDisable(model, real, person);
    },
  },
  "reactivate a user for a new hire of the same name": {
    among: provisioned(({ inactive }) => inactive),
    async run(model, real, former, pick) {
      const person = model.hire({ name: former.name, sendsId: pick([true, false]) });
      const steps = [
        [replace("active", true), replace("userName", person.name)],
        [replace("externalId", person.externalId)],
      ];
      for (const operations of pick([steps, [steps.flat()]])) await patch(real, former, ...operations);
      await real.api.must("PATCH", `/users/${former.id}`, { immutableId: null });
      const { id, disabled, names, externalIds } = former;
      Object.assign(person, ACTIVE, { id, disabled, everDisabled: disabled, provisioned: true, tookOver: true });
      // To Gatehouse these two are one user, with one past.
      person.past = [...names, ...externalIds, ...(former.past ?? [])];
      person.held = new Set([...former.assigned, ...former.held]);
      for (const { members } of model.groups) if (members.has(former)) members.add(person);
      model.forgetUser(former);
      former.replaced = true;
      await allowInheritedDisable(model, real, person);
    },
  },
  "DELETE a user": {
    weight: 2,
    among: provisioned(),
    async run(model, { scim }, person) {
      await scim.must("DELETE", `/Users/${person.id}`);
      person.deprovisioned = true;
      model.endAccess(person);
      model.forgetUser(person);
    },
  },
};

export const SCIM_GROUP_COMMANDS = {
  "POST a group": {
    weight: 2,
    among: ({ groups }) => groups.filter(({ id }) => !id),
    run: (model, real, group, pick) =>
      pushGroup(
        model,
        real,
        group,
        users()(model).filter(() => pick([true, false])),
      ),
  },
  "add and remove a member, perhaps beside a stale id or a group": {
    weight: 4,
    among: (model) => (users()(model).length > 0 ? pushed(model) : []),
    async run(model, { scim }, group, pick) {
      const [added, removed] = [pick(users()(model)), pick(users()(model))];
      const skipped = pick([[], [{ value: model.fresh("stale") }], [{ value: pick(pushed(model)).id }]]);
      await scim.call("PATCH", `/Groups/${group.id}`, {
        Operations: [
          { op: "add", path: "members", value: [...listed([added]), ...skipped] },
          { op: "remove", path: `members[value eq "${removed.id}"]` },
        ],
      });
      group.members.add(added);
      model.removeFromGroup(group, [removed]);
    },
  },
  "PUT a group's members": {
    among: pushed,
    async run(model, { scim }, group, pick) {
      const members = users()(model).filter(() => pick([true, false]));
      await scim.must("PUT", `/Groups/${group.id}`, { displayName: group.name, members: listed(members) });
      const emptied = members.length === 0 && group.members.size > 0;
      model.removeFromGroup(group, emptied ? undefined : [...group.members].filter((each) => !members.includes(each)));
      group.members = new Set(members);
    },
  },
  "change a group's name or externalId, and follow it": {
    among: (model) => pushed(model).filter(({ formerName }) => !formerName),
    async run(model, { api, scim }, group, pick) {
      const key = pick(["name", "externalId"]);
      const [from, to] = [group[key], model.fresh("group")];
      await scim.patch(`/Groups/${group.id}`, replace(key === "name" ? "displayName" : key, to));
      Object.assign(group, { [key]: to }, key === "name" && { formerName: from });
      if (!model.mappings.has(from)) return;
      await api.must("POST", `/provisioning/groups/${group.id}/follow`);
      model.mappings.set(to, model.mappings.get(from)).delete(from);
    },
  },
  "delete a group, by SCIM or in the console": {
    among: pushed,
    async run(model, { api, scim }, group, pick) {
      if (pick([true, true, false])) await scim.must("DELETE", `/Groups/${group.id}`);
      else await api.must("DELETE", `/provisioning/groups/${group.id}`);
      model.removeFromGroup(group);
      Object.assign(group, { id: null, formerName: undefined });
    },
  },
};
