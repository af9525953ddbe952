import { assertionXml, responseXml, signed } from "@/demo/response";
import { generateKeyPair } from "@/lib/saml/key-pair";
import { HttpBrowser } from "./http-browser";

export const newKeys = (options = {}) => generateKeyPair({ commonName: "Test IdP", now: Date.now(), ...options });
export const KEYS = await newKeys();
export const ISSUER = "https://idp.example.org/metadata";
export const LOGIN_URL = "https://idp.example.org/sso";

export const samlSettings = (changes = {}) => ({
  loginUrl: LOGIN_URL,
  certificates: [KEYS.certificate],
  attributes: { displayName: "name", email: "email" },
  groups: { attribute: "groups" },
  ...changes,
});

export const connect = (api, changes = {}) =>
  api.must("PUT", "/authentication", { provider: "saml", saml: samlSettings(changes) });

const same = (xml) => xml;

export const specFor = (asked, changes = {}) => ({
  ...asked,
  issuer: ISSUER,
  inResponseTo: asked.id,
  nameId: "jdoe",
  ...changes,
});

/**
 * Builds the IdP's SAML response. `before` edits the assertion before it is signed, and `after` the whole response
 * afterwards.
 */
export function answer(asked, { before = same, after = same, keys = KEYS, ...changes } = {}) {
  const spec = specFor(asked, changes);
  return after(responseXml(spec, signed(before(assertionXml(spec)), keys)));
}

/** For `make`: the IdP answers with this second-level status, and no assertion. */
export const errorResponse = (status) => (asked) =>
  responseXml(specFor(asked), "").replace(
    /Success"\/>/,
    `Responder"><samlp:StatusCode Value="urn:oasis:names:tc:SAML:2.0:status:${status}"/></samlp:StatusCode>`,
  );

/** A whole sign-in over HTTP. Returns the browser, with its last answer as `last`. */
export async function signIn(site, { browser = new HttpBrowser(site.address), query, ...changes } = {}) {
  const asked = await browser.begin(query);
  const xml = changes.make ? changes.make(asked) : answer(asked, changes);
  return Object.assign(browser, { asked, xml, last: await browser.finish(asked, xml) });
}

export const verify = (browser, query = "") => browser.open(`/controller/auth/verify?accountName=default${query}`);

/** Returns the signed-in user, or null without a session. */
export async function me(browser) {
  const { status, text } = await browser.open("/controller/api/v1/me");
  return status === 200 ? JSON.parse(text) : null;
}

export const roleNames = (user) => user.roles.map(({ name }) => name);

/** The checks of the newest attempt that have this result, as id: message. */
export async function lastChecks(api, result = "fail") {
  const [{ checks }] = (await api.must("GET", "/sign-ins?limit=1")).items;
  return Object.fromEntries(checks.filter((check) => check.result === result).map(({ id, message }) => [id, message]));
}
