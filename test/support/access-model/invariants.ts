// What must hold after every command.

import { expect } from "vitest";
import { me } from "../idp";
import { ADMIN, APP_ROLE } from "./model";

/** By kind of credential: the role that it needs, and a use of it that says whether it worked. */
const USES = {
  session: [null, async (_, { browser }) => (await me(browser)) !== null],
  "application cookie": [APP_ROLE, async ({ ways }, { cookie }) => (await ways.atApplication(cookie)).status === 200],
  "application token": [APP_ROLE, async ({ ways }, { token }) => (await ways.withToken(token)).status === 200],
  "API token": [ADMIN, async (_, { api }) => (await api.call("GET", "/branding")).status === 200],
  "OIDC tokens": [
    APP_ROLE,
    async ({ ways: { client } }, { tokens }, expected) => {
      const answers = [await client.userinfo(tokens), await client.refresh(tokens)];
      return answers[expected ? "every" : "some"](({ status }) => status === 200);
    },
  ],
};

async function checkCredential(model, real, credential) {
  const { kind, person, ended } = credential;
  const [role, use] = USES[kind];
  const expected = !ended && (!role || model.holds(person, role));
  const fault = expected
    ? "no longer works for someone who should have access"
    : "still works for someone who is disabled, deprovisioned or without the role";
  expect(await use(real, credential, expected), `${kind} of ${person.name} ${fault}`).toBe(expected);
  if (kind === "application token" && !expected) credential.ended = true;
  // Whether these work again when the role returns depends on a background job.
  if (kind === "OIDC tokens" && !expected && !ended)
    model.credentials = model.credentials.filter((other) => other !== credential);
}

async function checkRoles(model, { api }, person) {
  const { roles, heldRoles, disabled } = await api.must("GET", `/users/${person.id}`);
  const shown = roles.flatMap(({ name, reasons }) =>
    reasons.map(({ source, group, via }) => `${name}: ${[source, group, via].filter(Boolean).join(" ")}`),
  );
  const truth = model.reasonsOf(person);
  const untrue = shown.filter((reason) => !truth.has(reason));
  const assigned = untrue.filter((reason) => reason.endsWith(": manual"));
  expect(assigned, `${person.name} holds a role that was not assigned to them`).toEqual([]);
  expect(untrue, `a reason shown for a role of ${person.name} is not true`).toEqual([]);
  expect(
    [...truth].filter((reason) => !shown.includes(reason)),
    `${person.name} has lost a role`,
  ).toEqual([]);
  expect(heldRoles, `the held roles of ${person.name}`).toEqual([...person.held].sort());
  expect(disabled, `whether ${person.name} is disabled`).toBe(person.disabled);
}

export async function checkInvariants(model, real) {
  const results = await Promise.allSettled([
    ...model.credentials.map((credential) => checkCredential(model, real, credential)),
    ...model.people.filter(({ id }) => id).map((person) => checkRoles(model, real, person)),
  ]);
  const failure = results.find(({ status }) => status === "rejected");
  if (failure) throw failure.reason;
}
