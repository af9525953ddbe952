// What to ask of whoever runs the IdP. It is made from Gatehouse's own settings, and quotes nothing from a refused response.

import { quote, quoteAll } from "@/lib/platform/text";
import type { ServiceProviderUrls } from "@/lib/platform/urls";
import type { Symptom } from "@/lib/saml/definitions/symptoms";
import type { SamlSettings } from "@/lib/saml/settings";

interface Context {
  saml: SamlSettings;
  urls: ServiceProviderUrls;
  accountName: string;
}

function identifiers({ attributes: { username, id } }: SamlSettings): string {
  const name = username
    ? `the username in the attribute ${quote(username)}`
    : "the username in a NameID that is not transient";
  return id ? `${name}, and a permanent ID in the attribute ${quote(id)}` : name;
}

const REQUESTS: Record<Symptom, ((context: Context) => string) | null> = {
  format: () => "send SAML 2.0 responses that hold exactly one assertion",
  status: ({ urls }) =>
    `look in the IdP's log for why it answers with an error. Check that people are assigned, and that the IdP has the current metadata from ${urls.metadataUrl}`,
  "name-id-format": ({ saml }) => `issue a NameID in the format ${quote(saml.nameIdFormat ?? "")}`,
  decryption: ({ urls }) => `encrypt assertions with the encryption certificate in the metadata at ${urls.metadataUrl}`,
  certificate: () => "send us the IdP's current metadata or signing certificate",
  signature: () => "sign the assertion or the response with SHA-256, and an RSA key of at least 2048 bits",
  issuer: () => "send us the IdP's current metadata, since its entity ID seems to have changed",
  audience: ({ urls }) => `set the audience (SP entity ID) to ${quote(urls.entityId)}`,
  recipient: ({ urls }) => `set the ACS (reply) URL to ${quote(urls.acsUrl)}`,
  time: () => `check the IdP's clock. Ours said ${new Date().toISOString().slice(0, 19)}Z when this was written`,
  request: () => "put InResponseTo into each response, and sign the response",
  browser: null,
  account: ({ accountName }) => `send the attribute "accountName", with the one value ${quote(accountName)}`,
  access: ({ saml: { access } }) =>
    `send the attribute ${quote(access?.attribute ?? "")} for everyone who should have access, with ${access?.values.length === 1 ? "the value" : "one of the values"} ${quoteAll(access?.values ?? [], 100)}`,
  "authn-context": ({ saml }) =>
    `require a way of signing in that gives one of the authentication contexts ${quoteAll(saml.authnContexts, 20)}`,
  "group-pattern": () => "send one group in each attribute value",
  username: ({ saml }) => `send ${identifiers(saml)}`,
  "unknown-user": ({ saml }) => `send the same values as before for ${identifiers(saml)}`,
  "immutable-id": () => "tell us whether people's permanent IDs have changed, as when an application is created again",
};

/** Null where the IdP can do nothing about it. */
export function requestToIdpOwner(symptom: Symptom, context: Context): string | null {
  const request = REQUESTS[symptom]?.(context);
  return request ? `For the SAML application ${quote(context.urls.entityId)}, please ${request}.` : null;
}
