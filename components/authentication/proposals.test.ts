import { expect, test } from "vitest";
import { blankSaml } from "@/lib/saml/settings";
import { proposalsFrom } from "./proposals";
import { toValues } from "./values";

function proposed(attributes, { form = {}, firstSetUp = true, ...changes } = {}) {
  const report = {
    attributes,
    friendlyNames: {},
    issuer: "urn:idp",
    nameId: "ana",
    immutableId: null,
    checks: [],
    ...changes,
  };
  const values = toValues("saml", {
    ...blankSaml(),
    idpEntityId: "urn:idp",
    attributes: { ...blankSaml().attributes, ...form },
  });
  const applied = {};
  for (const { apply } of proposalsFrom(report, values, firstSetUp))
    apply((field, value) => {
      applied[field] = value;
    });
  return applied;
}

test("email, displayName and groups are each proposed, with the format of the groups", () => {
  expect(proposed({ email: ["a@b"], displayName: ["Ana"], groups: ["CN=A,DC=b", "CN=B,DC=b"] })).toEqual({
    "attributes.email": "email",
    "attributes.displayName": "displayName",
    "groups.attribute": "groups",
    "groups.format": "multiple",
    "groups.ldap": true,
  });
});

test("one group with a comma is not taken for a list", () => {
  expect(proposed({ groups: ["Sales, EMEA"] })).toEqual({ "groups.attribute": "groups" });
});

test("an attribute is recognised by its FriendlyName", () => {
  expect(proposed({ "urn:oid:1.2": ["a@b"] }, { friendlyNames: { "urn:oid:1.2": "mail" } })).toEqual({
    "attributes.email": "urn:oid:1.2",
  });
});

test("a username is proposed only at the first set-up, and only where the NameID does not serve", () => {
  const opaque = { immutableId: "ana" };
  expect([{}, opaque, { ...opaque, firstSetUp: false }].map((options) => proposed({ uid: ["ana"] }, options))).toEqual([
    {},
    { "attributes.username": "uid" },
    {},
  ]);
});

test("a preset's attribute that did not come is cleared, but a saved one is kept", () => {
  expect([true, false].map((firstSetUp) => proposed({}, { form: { id: "userId" }, firstSetUp }))).toEqual([
    { "attributes.id": "" },
    {},
  ]);
});
