// The demo IdP's staff list. It provisions and deprovisions its users by SCIM.
import type { IncomingMessage, ServerResponse } from "node:http";
import { text } from "node:stream/consumers";
import escapeHtml from "escape-html";
import type { Person } from "./people";
import type { Scim } from "./scim-client";
import { sendHtml } from "./serve";

export type Directory = (request: IncomingMessage, response: ServerResponse) => Promise<void>;

export interface Provisioned {
  id: string;
  username: string;
  name: string;
  active: boolean;
}

/** Creates the users, and then the groups that they are in. */
export async function provision(scim: Scim, people: Person[]): Promise<Provisioned[]> {
  const staff = await Promise.all(
    people.map(async ({ username, attributes: { displayName: [name = username] = [], email, groups = [] } }) => {
      const user = { userName: username, displayName: name, emails: email };
      return { id: (await scim.must<{ id: string }>("POST", "/Users", user)).id, username, name, active: true, groups };
    }),
  );
  for (const displayName of new Set(staff.flatMap(({ groups }) => groups))) {
    const members = staff.filter(({ groups }) => groups.includes(displayName)).map(({ id }) => ({ value: id }));
    await scim.must("POST", "/Groups", { displayName, members });
  }
  return staff;
}

export async function setActive(scim: Scim, person: Provisioned, active: boolean): Promise<void> {
  await scim.patch(`/Users/${person.id}`, { op: "replace", path: "active", value: active });
  person.active = active;
}

export function staffPage(scim: Scim, staff: Provisioned[]): Directory {
  return async (request, response) => {
    const chosen = new URLSearchParams(await text(request)).get("id");
    const person = staff.find(({ id }) => id === chosen);
    if (person) {
      await setActive(scim, person, !person.active);
      return void response.writeHead(303, { location: "/staff" }).end();
    }
    const buttons = staff.map(
      ({ id, name, active }) =>
        `<button name="id" value="${id}"><b>${active ? "Deactivate" : "Reactivate"} ${escapeHtml(name)}</b><small>${active ? "Active" : "Deactivated"}</small></button>`,
    );
    sendHtml(
      response,
      "Demo identity provider: staff",
      `<p>Sign in as someone in another tab, deactivate them here, and reload that tab.</p><form method="post">${buttons.join("")}</form>`,
    );
  };
}
