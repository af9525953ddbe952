import type { XmlElement } from "libxml2-wasm";
import { ApiError, invalid, messageOf } from "@/lib/platform/api-error";
import { decodeText } from "@/lib/platform/decode";
import { MAX_URL } from "@/lib/platform/limits";
import { hasControlCharacter, quote, quoteAll } from "@/lib/platform/text";
import { webUrlError } from "@/lib/platform/urls";
import { FailedCheck } from "@/lib/saml/definitions/check";
import { METADATA_LIMITS } from "@/lib/saml/definitions/limits";
import type { IdpMetadata } from "@/lib/saml/definitions/schemas";
import { BINDING, NS } from "@/lib/saml/definitions/uris";
import { loadCertificate, readCertificates } from "./certificates";
import { instant } from "./checks/time";
import { all, first, textOf, withoutDeclaration, XmlScope } from "./xml";

export interface MetadataInput {
  /** They are transferred to the worker thread, so the caller must not read them afterwards. */
  bytes: Uint8Array;
  /** Picks one of several IdPs. */
  entityId: string | null;
  now: number;
}

const MAX_CERTIFICATES = 50;
const SAML2_IDP = `md:IDPSSODescriptor[not(@protocolSupportEnumeration) or contains(@protocolSupportEnumeration, '${NS.samlp}')]`;
const refuse = (message: string): ApiError => invalid({ path: "", message });

function pickEntity(root: XmlElement, entityId: string | null): XmlElement {
  const entities = all(
    root,
    "descendant-or-self::md:EntityDescriptor[not(ancestor::*[not(self::md:EntitiesDescriptor)])]",
  );
  if (entities.length === 0) {
    throw refuse(
      `Expected SAML metadata (an EntityDescriptor), but this is ${quote(root.name)}. Download the IdP's metadata XML.`,
    );
  }
  const idps = entities.filter((entity) => first(entity, SAML2_IDP));
  if (idps.length === 0) {
    const own = first(root, "//md:SPSSODescriptor") ? ", only a service provider such as Gatehouse itself" : "";
    throw refuse(
      `This metadata describes no SAML 2.0 identity provider (IDPSSODescriptor)${own}. Download the IdP's metadata.`,
    );
  }
  const entityIds = idps.map((entity) => textOf(entity, "@entityID") ?? "");
  const chosen = entityId === null ? idps.length === 1 && idps[0] : idps[entityIds.indexOf(entityId)];
  if (chosen) return chosen;
  const failure =
    entityId === null ? "This metadata describes several IdPs" : `This metadata has no IdP ${quote(entityId)}`;
  const message = `${failure}. Choose one by its entityId: ${quoteAll(entityIds)}.`;
  throw new ApiError("invalid_input", message, [{ path: "entityId", message }], { entityIds });
}

function endpoint(services: XmlElement[], binding: "redirect" | "post", attribute = "@Location"): string | null {
  const locations = services
    .filter((service) => textOf(service, "@Binding") === BINDING[binding])
    .map((service) => textOf(service, attribute));
  const isUsable = (url: string): boolean => url.length <= MAX_URL && !hasControlCharacter(url) && !webUrlError(url);
  return locations.find((location) => location && isUsable(location)) ?? null;
}

function signingCertificates(idp: XmlElement, now: number, warnings: string[]): string[] {
  const pems = new Set<string>();
  // Any further certificate in one X509Data is the signer's chain, which must not be trusted to sign.
  const path = "md:KeyDescriptor[not(@use) or @use = 'signing']/ds:KeyInfo/ds:X509Data/ds:X509Certificate[1]";
  for (const element of all(idp, path).slice(0, MAX_CERTIFICATES)) {
    try {
      for (const pem of readCertificates(element.content)) pems.add(pem);
    } catch (error) {
      warnings.push(`The certificate on line ${element.line} was left out. ${messageOf(error)}`);
    }
  }
  for (const { fingerprint, notAfter, weak } of [...pems].map(loadCertificate)) {
    if (Date.parse(notAfter) < now)
      warnings.push(`The certificate ${fingerprint} expired on ${notAfter.slice(0, 10)}.`);
    if (weak)
      warnings.push(`The certificate ${fingerprint} has a key under 2048 bits, which needs "Allow weak signatures".`);
  }
  if (pems.size === 0)
    warnings.push("The metadata has no signing certificate. Get it from the IdP and paste it under Certificate.");
  return [...pems];
}

function read(entity: XmlElement, now: number): IdpMetadata {
  const idp = first(entity, SAML2_IDP) as XmlElement;
  const warnings: string[] = [];
  const idpEntityId = textOf(entity, "@entityID") || null;
  if (!idpEntityId) warnings.push("The metadata has no entityID. Enter the IdP Entity ID yourself.");

  const logins = all(idp, "md:SingleSignOnService");
  const loginBinding = (["redirect", "post"] as const).find((binding) => endpoint(logins, binding)) ?? null;
  if (!loginBinding) {
    warnings.push(
      "The metadata has no SingleSignOnService for HTTP-Redirect or HTTP-POST. Enter the Login URL yourself.",
    );
  }
  const logouts = all(idp, "md:SingleLogoutService");
  const matchingLogout = endpoint(logouts, loginBinding ?? "redirect");
  const singleLogoutUrl = matchingLogout ?? endpoint(logouts, "redirect") ?? endpoint(logouts, "post");
  const chosen = logouts.filter((service) => textOf(service, "@Location") === singleLogoutUrl);
  const singleLogoutResponseUrl =
    endpoint(chosen, loginBinding ?? "redirect", "@ResponseLocation") ??
    (matchingLogout
      ? null
      : (endpoint(chosen, "redirect", "@ResponseLocation") ?? endpoint(chosen, "post", "@ResponseLocation")));
  if (singleLogoutUrl && !matchingLogout && loginBinding) {
    warnings.push(
      "The IdP lists single logout only for another binding than sign-in. If logging out fails there, clear the Single Logout URL.",
    );
  }

  const wantsSignedRequests = ["true", "1"].includes(textOf(idp, "@WantAuthnRequestsSigned") ?? "");
  if (wantsSignedRequests) {
    warnings.push(
      'The IdP wants signed requests (WantAuthnRequestsSigned). If it refuses unsigned ones, turn on "Sign requests".',
    );
  }
  const expiredValidity = all(idp, "ancestor-or-self::*/@validUntil").find(({ content }) => instant(content) < now);
  if (expiredValidity)
    warnings.push(`The metadata expired on ${expiredValidity.content.slice(0, 10)} (validUntil). Download it again.`);

  const certificates = signingCertificates(idp, now, warnings);
  const loginUrl = loginBinding && endpoint(logins, loginBinding);
  return {
    idpEntityId,
    loginUrl,
    loginBinding,
    singleLogoutUrl,
    singleLogoutResponseUrl,
    certificates,
    wantsSignedRequests,
    warnings,
  };
}

export function readIdpMetadata({ bytes, entityId, now }: MetadataInput): IdpMetadata {
  const text = decodeText(bytes).trim();
  if (text === "") throw refuse("The metadata is empty. Choose or paste the IdP's metadata XML.");
  if (/^<(!doctype\s+)?html/i.test(text)) throw refuse("This is a web page, not metadata. Download the XML itself.");
  // Browsers add this sentence when XML is copied from a tab.
  const xml = withoutDeclaration(text.replace(/^This XML file does not appear[^<]*/, ""));
  if (!xml.startsWith("<")) throw refuse(`Expected metadata XML, but the text starts ${quote(xml.slice(0, 40))}.`);
  try {
    return XmlScope.run((scope) => read(pickEntity(scope.parse(xml, "The metadata", METADATA_LIMITS), entityId), now));
  } catch (error) {
    throw error instanceof FailedCheck ? refuse(error.message) : error;
  }
}
