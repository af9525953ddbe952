// Everything that can change who has access. `pick` makes a command's choices. A request may be refused, as for a user
// who is gone: the test then checks that the refusal left no trace.
import { vi } from "vitest";
import { recordBatch } from "@/lib/accounts/history/catch-up";
import * as queries from "@/lib/accounts/history/queries";
import { db } from "@/lib/database/client";
import { fromNow, MINUTE } from "@/lib/platform/time";
import { ADMIN_ROLE } from "@/lib/role-mapping/names";
import { samlSettings, signIn } from "../idp";
import { travel } from "../site";

const GROUPS = ["Staff", "Finance", "guid-1", "Ops"];
/** An expiry falls halfway between two of these, so none comes while the gate is being asked. */
const WAIT = 10 * MINUTE;

const some = (pick, list) => list.filter(() => pick([true, false]));
const ownRoles = ({ tag }) => db().role.findMany({ where: { name: { endsWith: tag } }, orderBy: { id: "asc" } });
const roleNames = async (company) => [...(await ownRoles(company)).map(({ name }) => name), ADMIN_ROLE];
const users = ({ tag }, where) =>
  db().user.findMany({ where: { username: { endsWith: tag }, ...where }, orderBy: { id: "asc" } });
const anyUser = async (company, pick, where) => `/users/${pick(await users(company, where))?.id}`;
const anyName = ({ tag }, pick) => `${pick(["ann", "bob", "cy", "dee"])}${tag}`;
const anyGroup = async ({ scim }, pick) => `/Groups/${pick((await scim.must("GET", "/Groups")).Resources)?.id}`;
const anyApplication = async ({ tag }, pick) =>
  `/applications/${pick(await db().application.findMany({ where: { slug: { endsWith: tag } }, orderBy: { id: "asc" } }))?.id}`;
const patch = ({ scim }, path, operation) => scim.call("PATCH", path, { Operations: [operation] });

async function saveMappings(company, pick) {
  const names = await roleNames(company);
  const saml = samlSettings({
    access: { attribute: "access", values: ["yes"] },
    mappings: some(pick, GROUPS).map((group) => ({ group, roles: [pick(names)] })),
    defaultRoles: some(pick, names.slice(0, -1).slice(0, 2)),
    defaultRolesFor: pick(["unmapped", "unmapped", "everyone"]),
  });
  return company.api.call("PUT", company.idp, { saml });
}

export const COMMANDS = {
  saveMappings,
  async signIn(company, pick) {
    if (!(await company.api.must("GET", company.idp)).enabled) return;
    const attributes = { groups: some(pick, GROUPS), access: [pick(["yes", "yes", "yes", "yes", "no"])] };
    await signIn(company.site, { query: `idp=idp${company.tag}`, nameId: anyName(company, pick), attributes });
  },
  async assign(company, pick) {
    const waits = pick([null, 0.5, 0.5, 1.5]);
    const body = { expiresAt: waits && fromNow(waits * WAIT).toISOString() };
    return company.api.call("PUT", `${await anyUser(company, pick)}/roles/${pick(await roleNames(company))}`, body);
  },
  async unassign(company, pick) {
    const where = { user: { username: { endsWith: company.tag } } };
    const { userId, role } =
      pick(
        await db().roleAssignment.findMany({
          where,
          include: { role: true },
          orderBy: [{ userId: "asc" }, { roleId: "asc" }],
        }),
      ) ?? {};
    return company.api.call("DELETE", `/users/${userId}/roles/${role?.name}`);
  },
  wait: async () => travel(WAIT),
  disableOrEnable: async (company, pick) =>
    company.api.call("PATCH", await anyUser(company, pick), { disabled: pick([true, false, false]) }),
  rename: async (company, pick) =>
    company.api.call("PATCH", await anyUser(company, pick), { username: anyName(company, pick) }),
  deleteUser: async (company, pick) => company.api.call("DELETE", await anyUser(company, pick)),
  async addLocalUser(company, pick) {
    const user = {
      username: anyName(company, pick),
      password: "a long password",
      roles: some(pick, await roleNames(company)),
    };
    return company.api.call("POST", "/users", user);
  },
  shareRoles: async (company, pick) =>
    company.api.call("PATCH", await anyUser(company, pick, { provider: "local" }), { shareRoles: pick([true, false]) }),
  changeIdp: ({ api, idp }, pick) =>
    api.call("PUT", idp, { enabled: pick([true, true, false]), shareLocalRoles: pick([true, true, false]) }),

  addRole: ({ api, tag }, pick) => api.call("POST", "/roles", { name: `role${pick([1, 2, 3, 4])}${tag}` }),
  changeRole: async (company, pick) =>
    company.api.call(
      "PATCH",
      `/roles/${pick(await ownRoles(company))?.id}`,
      pick([{ name: `role${pick([1, 2, 3, 4, 5, 6])}${company.tag}` }, { consoleAccess: pick(["read", "none"]) }]),
    ),
  deleteRole: async (company, pick) => company.api.call("DELETE", `/roles/${pick(await ownRoles(company))?.id}`),
  async addApplication(company, pick) {
    const slug = `app${pick([1, 2])}${company.tag}`;
    const roles = some(pick, (await roleNames(company)).slice(0, -1));
    return company.api.call("POST", "/applications", {
      slug,
      name: slug,
      url: `https://${slug}.example.org`,
      roles,
      sendRoles: "allowed",
    });
  },
  changeApplication: async (company, pick) =>
    company.api.call("PATCH", await anyApplication(company, pick), {
      name: `App ${pick([1, 2, 3])}`,
      roles: some(pick, (await roleNames(company)).slice(0, -1)),
    }),
  deleteApplication: async (company, pick) => company.api.call("DELETE", await anyApplication(company, pick)),

  provision: (company, pick) => company.scim.call("POST", "/Users", { userName: anyName(company, pick) }),
  setActive: async (company, pick) =>
    patch(company, (await anyUser(company, pick, { provider: "saml" })).replace("/u", "/U"), {
      op: "replace",
      path: "active",
      value: pick([true, true, false]),
    }),
  pushGroup: ({ scim }, pick) =>
    scim.call("POST", "/Groups", { displayName: pick(["Staff", "Finance"]), externalId: pick(["guid-1", undefined]) }),
  renameGroup: async (company, pick) =>
    patch(company, await anyGroup(company, pick), {
      op: "replace",
      path: "displayName",
      value: pick(["Staff", "Finance", "Ops"]),
    }),
  async changeMembers(company, pick) {
    const value = some(pick, await users(company, { provider: "saml" })).map(({ id }) => ({ value: id }));
    return patch(company, await anyGroup(company, pick), {
      op: pick(["add", "add", "remove", "replace"]),
      path: "members",
      value,
    });
  },
  deleteGroup: async (company, pick) => company.scim.call("DELETE", await anyGroup(company, pick)),

  /** The job gets through a user or two, and stops. */
  jobRunsBriefly: ({ accountId }, pick) => recordBatch(accountId, pick([1, 2, 500])),
  /** The job dies after it has written some history rows, and before their commit. */
  async jobCrashes({ accountId }) {
    const spy = vi.spyOn(queries, "setRulesNumber").mockRejectedValue(new Error("Killed."));
    await recordBatch(accountId).catch(() => {});
    spy.mockRestore();
  },
};
