// The ways in which everyone can be refused. A check can fail in several ways, and each has its own fix.

import type { SettingName } from "./setting-names";

interface Description {
  /** Completes "It looks as if". */
  text: string;
  /** The settings that the failing check goes by. */
  settings: SettingName[];
}

export const SYMPTOMS = {
  format: { text: "the responses are not in a form that Gatehouse accepts", settings: [] },
  status: { text: "the IdP answers with an error", settings: [] },
  "name-id-format": {
    text: "the IdP cannot give the NameID format that Gatehouse asks for",
    settings: ["nameIdFormat"],
  },
  decryption: { text: "Gatehouse and the IdP disagree about encryption", settings: ["requireEncryption"] },
  certificate: {
    text: "the responses are signed with a key that Gatehouse does not trust",
    settings: ["certificates"],
  },
  signature: { text: "the responses are not signed in a way that Gatehouse trusts", settings: ["allowWeakSignatures"] },
  issuer: {
    text: "the responses come from another Issuer than Gatehouse expects",
    settings: ["idpEntityId", "metadataUrl"],
  },
  audience: { text: "the responses name another audience than Gatehouse's entity ID", settings: ["entityId"] },
  recipient: { text: "the responses are addressed to another ACS URL", settings: [] },
  time: { text: "the IdP's clock and Gatehouse's differ", settings: ["clockSkewSeconds", "useIdpSessionExpiry"] },
  request: { text: "the responses do not name Gatehouse's request", settings: ["allowIdpInitiated"] },
  browser: { text: "browsers come back from the IdP without Gatehouse's cookie", settings: [] },
  account: { text: "the responses do not name this account", settings: [] },
  access: { text: "people come without an allowed value of the SAML Access Attribute", settings: ["access"] },
  "authn-context": { text: "the IdP does not give the required authentication context", settings: ["authnContexts"] },
  "group-pattern": {
    text: "the regular expression for groups takes too long",
    settings: ["groups.format", "groups.pattern"],
  },
  username: {
    text: "the responses lack a usable username or immutable ID",
    settings: ["attributes.username", "attributes.id"],
  },
  "unknown-user": {
    text: "people come with usernames that Gatehouse does not know",
    settings: ["attributes.username"],
  },
  "immutable-id": { text: "people's immutable IDs have changed", settings: ["attributes.username", "attributes.id"] },
} satisfies Record<string, Description>;

export type Symptom = keyof typeof SYMPTOMS;

export const SYMPTOM_IDS = Object.keys(SYMPTOMS) as Symptom[];
