// samlify's own decrypter, called directly: samlify's wrapper takes one key, cannot open an EncryptedID,
// and loses the namespaces that the plaintext inherits.
import { decrypt } from "@authenio/xml-encryption";
import escapeXml from "escape-html";
import type { XmlElement } from "libxml2-wasm";
import { quote } from "@/lib/platform/text";
import { FailedCheck } from "@/lib/saml/definitions/check";
import { MAX_ENCRYPTED_KEYS, MESSAGE_LIMITS } from "@/lib/saml/definitions/limits";
import { NS } from "@/lib/saml/definitions/uris";
import { all, first, textOf, withoutDeclaration, type XmlScope } from "./xml";

const XENC11 = "http://www.w3.org/2009/xmlenc11#";
const DATA_METHODS = [`${NS.xenc}aes128-cbc`, `${NS.xenc}aes256-cbc`, `${XENC11}aes128-gcm`, `${XENC11}aes256-gcm`];
const KEY_METHODS = [`${NS.xenc}rsa-oaep-mgf1p`, `${XENC11}rsa-oaep`];
const KEY_DIGESTS = [`${NS.ds}sha1`, `${NS.xenc}sha256`, `${NS.xenc}sha512`];

export interface DecryptionKey {
  privateKey: string;
  fingerprint: string;
}

function requireSupported(algorithm: string | null, supported: string[]): void {
  if (supported.includes(algorithm ?? "")) return;
  throw new FailedCheck(
    "decryption",
    `The IdP encrypted with ${quote(algorithm ?? "")}${algorithm?.includes("tripledes") ? " (Triple DES)" : ""}, which is not supported. Set it to AES-128 or AES-256 (GCM or CBC) with RSA-OAEP. If it has no such choice, as pysaml2 has not, turn encryption off there and "Require encrypted assertions" here: HTTPS still hides the assertion on its way.`,
  );
}

function cipherData(parent: XmlElement | null): string {
  const cipher = escapeXml(textOf(parent, "xenc:CipherData/xenc:CipherValue") ?? "");
  return `<CipherData><CipherValue>${cipher}</CipherValue></CipherData>`;
}

/** Rebuilds the EncryptedKey from its values. It may be unsigned, so none of its markup is passed to the decrypter. */
function wrappedKey(key: XmlElement): string {
  const method = first(key, "xenc:EncryptionMethod");
  const algorithm = textOf(method, "@Algorithm");
  requireSupported(algorithm, KEY_METHODS);
  requireSupported(textOf(method, "ds:DigestMethod/@Algorithm") ?? `${NS.ds}sha1`, KEY_DIGESTS);
  const digest = textOf(method, "*[local-name() = 'DigestMethod']/@Algorithm");
  const mask = textOf(method, "*[local-name() = 'MGF']/@Algorithm");
  const label = textOf(method, "*[local-name() = 'OAEPparams']");
  const parameters = [
    label && `<OAEPparams>${escapeXml(label)}</OAEPparams>`,
    digest && `<DigestMethod xmlns="${NS.ds}" Algorithm="${escapeXml(digest)}"/>`,
    mask && `<MGF xmlns="${XENC11}" Algorithm="${escapeXml(mask)}"/>`,
  ].join("");
  return `<EncryptedKey xmlns="${NS.xenc}"><EncryptionMethod Algorithm="${algorithm}">${parameters}</EncryptionMethod>${cipherData(key)}</EncryptedKey>`;
}

/** One EncryptedData per wrapped key, with the key inside it, wherever the IdP had put it. */
function candidates(container: XmlElement): string[] {
  const data = first(container, "xenc:EncryptedData");
  const algorithm = textOf(data, "xenc:EncryptionMethod/@Algorithm");
  requireSupported(algorithm, DATA_METHODS);
  const cipher = cipherData(data);
  const keys = all(container, "xenc:EncryptedKey | xenc:EncryptedData/ds:KeyInfo/xenc:EncryptedKey");
  return keys
    .slice(0, MAX_ENCRYPTED_KEYS)
    .map(
      (key) =>
        `<EncryptedData xmlns="${NS.xenc}"><EncryptionMethod Algorithm="${algorithm}"/><KeyInfo xmlns="${NS.ds}">${wrappedKey(key)}</KeyInfo>${cipher}</EncryptedData>`,
    );
}

function tryKey(encrypted: string, key: string): string | undefined {
  let plaintext: string | undefined;
  // The library refuses CBC by default, but most IdPs send it. The callback is synchronous.
  decrypt(
    encrypted,
    { key, disallowDecryptionWithInsecureAlgorithm: false, warnInsecureAlgorithm: false },
    (_, text) => {
      plaintext = text;
    },
  );
  return plaintext;
}

/** CBC ciphertext can be altered, and whoever learns which alterations still parse can work out the plaintext. */
export function isMalleable(container: XmlElement): boolean {
  return textOf(container, "xenc:EncryptedData/xenc:EncryptionMethod/@Algorithm")?.endsWith("-cbc") ?? false;
}

/**
 * Opens an EncryptedAssertion or EncryptedID. The plaintext comes back as the content of a Response element
 * that declares `namespaces`, since it may use prefixes that only its ancestors declared.
 */
export function decryptElement(
  scope: XmlScope,
  container: XmlElement,
  namespaces: Record<string, string>,
  keys: DecryptionKey[],
): { xml: string; root: XmlElement } {
  let unreadable: unknown;
  for (const encrypted of candidates(container)) {
    for (const { privateKey } of keys) {
      const plaintext = tryKey(encrypted, privateKey);
      if (!plaintext) continue;
      const declarations = Object.entries({ ...namespaces, gatehouse: NS.samlp })
        .map(([prefix, uri]) => ` xmlns${prefix && `:${prefix}`}="${escapeXml(uri)}"`)
        .join("");
      const xml = `<gatehouse:Response${declarations}>${withoutDeclaration(plaintext)}</gatehouse:Response>`;
      try {
        return { xml, root: scope.parse(xml, `The decrypted ${container.name}`, MESSAGE_LIMITS) };
      } catch (error) {
        // Continue as after bad padding. Otherwise a second wrapped key would reveal whether the first one's padding
        // was valid.
        unreadable = error;
      }
    }
  }
  if (unreadable) throw unreadable;
  throw new FailedCheck(
    "decryption",
    `The ${container.name} does not open with this account's encryption key (certificate ${keys.map((key) => key.fingerprint).join(" or ")}). Give the IdP the current encryption certificate, or have it read Gatehouse's metadata again.`,
  );
}
