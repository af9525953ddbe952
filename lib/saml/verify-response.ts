// The checks that need the XML: format, status, decryption and signature. They turn untrusted text into verified data.

import type { XmlElement } from "libxml2-wasm";
import { quote } from "@/lib/platform/text";
import type { AttributeNames } from "@/lib/saml/checks/username";
import type { VerifiedResponse } from "@/lib/saml/definitions/assertion";
import { FailedCheck, fail, pass, type Verdicts, warn } from "@/lib/saml/definitions/check";
import { MESSAGE_LIMITS } from "@/lib/saml/definitions/limits";
import type { Verdict } from "@/lib/saml/definitions/schemas";
import { NS } from "@/lib/saml/definitions/uris";
import { type DecryptionKey, decryptElement, isMalleable } from "./decrypt";
import type { SignatureFacts } from "./definitions/assertion";
import { decodeMessage } from "./message";
import { readAssertion } from "./read-assertion";
import { BrokenSignature, verifyElement } from "./signature";
import { checkStatus, secondLevelStatus } from "./status";
import type { Trust } from "./trust";
import { UnknownSigner } from "./trust";
import { all, first, is, textOf, XmlScope } from "./xml";
import { schemaViolation } from "./xsd";

export interface VerifyInput extends Trust {
  /** Base64 or XML. */
  message: string;
  decryptionKeys: DecryptionKey[];
  requireEncryption: boolean;
  /** For a signer who is not trusted yet, and who could have copied an EncryptedID or EncryptedAttribute from elsewhere. */
  refuseEncryptedParts?: boolean;
  attributes: AttributeNames;
}

export interface Verification {
  verdicts: Verdicts;
  /** Present only when the signature holds. */
  verified: VerifiedResponse | null;
  /** The username that the response claims, for the sign-in log alone. */
  unverifiedName: string | null;
  /** The assertion came as CBC ciphertext that no signature covers, so the sender must not learn which check failed. */
  unsignedCbc: boolean;
  /** The request that the response claims to answer, for the IdP's health alone. */
  unverifiedRequestId: string | null;
  /** Whether the signature was refused as edited, moved or malformed. */
  brokenSignature: boolean;
  /** Whether it was refused because no configured certificate has made it. */
  unknownSigner: boolean;
  /** The second-level StatusCode, which anyone may have sent. */
  unverifiedStatus: string | null;
  signatures: SignatureFacts[];
  encrypted: boolean;
}

const RESTART = "Check that nothing between the IdP and Gatehouse rewrites it.";

export function refuseRepeatedIds(root: XmlElement): void {
  const seen = new Set<string>();
  for (const { content: id } of all(root, "//@*[local-name() = 'ID' or local-name() = 'Id' or local-name() = 'id']")) {
    if (seen.has(id)) throw new FailedCheck("format", `The ID ${quote(id)} is used twice. ${RESTART}`);
    seen.add(id);
  }
}

/** The one assertion, plain or encrypted. Look-alikes in any namespace and at any depth count against the limit. */
function soleAssertion(response: XmlElement): XmlElement | null {
  refuseRepeatedIds(response);
  const { length } = all(response, "//*[local-name() = 'Assertion' or local-name() = 'EncryptedAssertion']");
  if (length > 1 && first(response, "//saml:Advice/*[self::saml:Assertion or self::saml:EncryptedAssertion]")) {
    throw new FailedCheck(
      "format",
      "The assertion holds another inside its Advice, which Gatehouse does not read. At the IdP, turn off nested assertions (pysaml2 calls them PEFIM), so that the attributes are in the assertion itself.",
    );
  }
  if (length > 1) {
    throw new FailedCheck(
      "format",
      `Expected one assertion, but ${length} came. Set the IdP to send one per response.`,
    );
  }
  return first(response, "saml:Assertion | saml:EncryptedAssertion");
}

function requireResponse(root: XmlElement): void {
  if (is(root, NS.samlp, "Response") && textOf(root, "@Version") === "2.0") return;
  throw new FailedCheck(
    "format",
    `Expected a SAML 2.0 Response, but ${quote(root.name)} came, in the namespace ${quote(root.namespaceUri)} with the version ${quote(textOf(root, "@Version") ?? "")}. Set the IdP to use SAML 2.0, and to post only sign-in responses to the ACS URL.`,
  );
}

function claimedName(assertion: XmlElement, attribute: string | null): string | null {
  const isNamed = (element: XmlElement): boolean =>
    element.attr("Name")?.value === attribute || element.attr("FriendlyName")?.value === attribute;
  const usernameAttribute = attribute && all(assertion, "saml:AttributeStatement/saml:Attribute").find(isNamed);
  return usernameAttribute
    ? textOf(usernameAttribute, "saml:AttributeValue")
    : textOf(assertion, "saml:Subject/saml:NameID");
}

export function checkUnencrypted(requireEncryption: boolean): Verdict {
  return requireEncryption
    ? fail(
        'The assertion came unencrypted. Give the IdP the encryption certificate and turn encryption on there, or turn off "Require encrypted assertions" (requireEncryption).',
      )
    : pass("The assertion is not encrypted, which is allowed.");
}

function parseResponse(scope: XmlScope, message: string): { xml: string; root: XmlElement } {
  const xml = decodeMessage(message, "The SAMLResponse", MESSAGE_LIMITS);
  return { xml, root: scope.parse(xml, "The response", MESSAGE_LIMITS) };
}

function verify(scope: XmlScope, input: VerifyInput, verification: Verification): void {
  const { verdicts } = verification;
  const { xml, root: received } = parseResponse(scope, input.message);
  requireResponse(received);
  verification.unverifiedRequestId = textOf(received, "@InResponseTo");
  verification.unverifiedStatus = secondLevelStatus(received);
  const receivedAssertion = soleAssertion(received);
  const violation = schemaViolation(received);
  verdicts.format = violation
    ? warn(`The response departs from the SAML schema (${quote(violation)}). Gatehouse can still read it.`)
    : pass("The response is well-formed and within the limits.");
  verdicts.status = checkStatus(received);
  // Nothing is decrypted after a failure status, or the refusal page would distinguish kinds of bad ciphertext.
  if (verdicts.status.result === "fail" && receivedAssertion?.name !== "Assertion") return;
  if (!receivedAssertion) {
    throw new FailedCheck("format", "The IdP says Success, but the response holds no assertion. Check the IdP's log.");
  }
  verification.unverifiedName = claimedName(receivedAssertion, input.attributes.username);

  verification.unverifiedRequestId ??= textOf(receivedAssertion, "saml:Subject//@InResponseTo");
  const encrypted = receivedAssertion.name === "EncryptedAssertion";
  verification.encrypted = encrypted;
  if (!encrypted) verdicts.decryption = checkUnencrypted(input.requireEncryption);

  // A signed response is verified first, so that only ciphertext which the IdP vouches for gets decrypted.
  const signed = first(received, "ds:Signature") !== null;
  verification.unsignedCbc = encrypted && !signed && isMalleable(receivedAssertion);
  const outer = signed ? verifyElement(scope, { xml, element: received, what: "The response" }, input) : null;
  const response = outer?.verified ?? received;
  if (outer) {
    verdicts.signature = outer.verdict;
    verification.signatures.push(outer.facts);
  }

  // Canonical form drops the declarations that only a plaintext uses, so the received ones fill the gaps.
  const decrypt = (container: XmlElement): ReturnType<typeof decryptElement> =>
    decryptElement(
      scope,
      container,
      { ...receivedAssertion.namespaces, ...container.namespaces },
      input.decryptionKeys,
    );
  const container = first(response, "saml:EncryptedAssertion");
  const plain = container ? decrypt(container) : { xml, root: response };
  let assertion = container ? soleAssertion(plain.root) : first(response, "saml:Assertion");
  if (assertion?.name !== "Assertion" || !textOf(assertion, "@ID")) {
    throw new FailedCheck("format", `The response holds no SAML 2.0 assertion with an ID. ${RESTART}`);
  }
  const version = textOf(assertion, "@Version");
  if (version && !version.startsWith("2.")) {
    throw new FailedCheck("format", `The assertion has the version ${quote(version)}. Set the IdP to use SAML 2.0.`);
  }
  if (container) verdicts.decryption = pass("The assertion opened with this account's key.");

  if (first(assertion, "ds:Signature")) {
    // Every signature must hold (Profiles 4.1.4.3), but inside a signed response a weak one does no harm.
    const trust = outer ? { ...input, allowWeakSignatures: true } : input;
    const element = container ? assertion : receivedAssertion;
    const inner = verifyElement(scope, { xml: plain.xml, element, what: "The assertion" }, trust);
    verification.signatures.push(inner.facts);
    if (!outer) [verdicts.signature, assertion] = [inner.verdict, inner.verified];
  } else if (!outer) {
    throw new FailedCheck(
      "signature",
      "Neither the response nor the assertion is signed. Set the IdP to sign at least one.",
    );
  }

  const facts = readAssertion(assertion, (inside) => {
    if (input.refuseEncryptedParts)
      throw new FailedCheck(
        "decryption",
        `A test through a set-up link does not decrypt an ${inside.name}. Have the IdP encrypt the whole assertion instead, or submit without a test.`,
      );
    const element = first(decrypt(inside).root, inside.name === "EncryptedID" ? "saml:NameID" : "saml:Attribute");
    if (element) return element;
    throw new FailedCheck(
      "decryption",
      `The ${inside.name} holds nothing that Gatehouse can read. Have the IdP send it unencrypted.`,
    );
  });
  if (!facts.hasAuthnStatement) {
    verdicts.format = warn(
      "The assertion has no AuthnStatement, which SAML requires and single logout needs. Have the IdP include one.",
    );
  }
  verification.verified = {
    assertion: facts,
    envelope: {
      signed,
      issuer: textOf(response, "saml:Issuer"),
      destination: textOf(response, "@Destination"),
      inResponseTo: textOf(response, "@InResponseTo"),
    },
  };
}

export function verifyResponse(input: VerifyInput): Verification {
  const verification: Verification = {
    verdicts: {},
    verified: null,
    unverifiedName: null,
    unsignedCbc: false,
    unverifiedRequestId: null,
    brokenSignature: false,
    unknownSigner: false,
    unverifiedStatus: null,
    signatures: [],
    encrypted: false,
  };
  try {
    XmlScope.run((scope) => verify(scope, input, verification));
  } catch (error) {
    // An exception from a library on untrusted XML is a refusal, and not a server error.
    const refusal =
      error instanceof FailedCheck
        ? error
        : new FailedCheck("format", `The response cannot be read (${quote(String(error))}). ${RESTART}`);
    verification.verdicts[refusal.check] = fail(refusal.message);
    verification.brokenSignature = error instanceof BrokenSignature;
    verification.unknownSigner = error instanceof UnknownSigner;
  }
  return verification;
}

export interface UnverifiedHints {
  inResponseTo: string | null;
  accountName: string | null;
  /** Why the response fails the format check. It is kept so that the response is not parsed a second time. */
  unreadable?: string;
}

/** Reads unverified hints about the account, for when neither the URL nor RelayState names it. */
export function peekResponse({ message }: { message: string }): UnverifiedHints {
  try {
    return XmlScope.run((scope) => {
      const { root } = parseResponse(scope, message);
      return {
        inResponseTo: textOf(root, "//@InResponseTo"),
        accountName: textOf(
          root,
          "//saml:Attribute[@Name = 'accountName' or @FriendlyName = 'accountName']/saml:AttributeValue",
        ),
      };
    });
  } catch (error) {
    return {
      inResponseTo: null,
      accountName: null,
      unreadable: error instanceof FailedCheck ? error.message : undefined,
    };
  }
}
