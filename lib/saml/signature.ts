import { createHash } from "node:crypto";
import type { XmlElement } from "libxml2-wasm";
import { quote } from "@/lib/platform/text";
import { FailedCheck } from "@/lib/saml/definitions/check";
import type { Verdict } from "@/lib/saml/definitions/schemas";
import { DIGEST_METHODS, SIGNATURE_METHODS, unsupportedAlgorithm } from "./algorithms";
import { loadCertificate } from "./certificates";
import type { SignatureFacts } from "./definitions/assertion";
import { type Trust, unknownSigner, validateSigner } from "./trust";
import { type Methods, runVerifier } from "./verifier";
import { all, is, textOf, type XmlScope } from "./xml";

const MAX_TRANSFORMS = 2;

/** A signature that no change of the settings would make acceptable. */
export class BrokenSignature extends FailedCheck {}

/**
 * Refuses any layout but SAML's own (Core 5.4): one signature, which covers its parent element. It runs before
 * verification.
 */
function validateSignatureLayout(element: XmlElement, what: string): Methods {
  const references = all(element, "ds:Signature/ds:SignedInfo/ds:Reference");
  const reference = references[0] ?? null;
  const id = textOf(element, "@ID");
  const uri = textOf(reference, "@URI");
  const coversElement = id && (uri === `#${id}` || (uri === "" && !element.parent));
  const lookAlikes = all(element, "*[local-name() = 'Signature']").length;
  const transforms = all(element, "ds:Signature//*[local-name() = 'Transform']").length;
  const referenceLookAlikes = all(element, "ds:Signature//*[local-name() = 'Reference']").length;
  if (!coversElement || lookAlikes !== 1 || referenceLookAlikes !== 1 || transforms > MAX_TRANSFORMS) {
    throw new BrokenSignature(
      "signature",
      `${what} should have one signature with one reference to its own ID ${quote(id ?? "")} and at most ${MAX_TRANSFORMS} transforms, but has ${lookAlikes} with a reference to ${quote(uri ?? "")} and ${transforms} transforms. Check that nothing between the IdP and Gatehouse rewrites it.`,
    );
  }
  const signature = textOf(element, "ds:Signature/ds:SignedInfo/ds:SignatureMethod/@Algorithm") ?? "";
  const digest = textOf(reference, "ds:DigestMethod/@Algorithm") ?? "";
  if (!SIGNATURE_METHODS.has(signature)) throw new FailedCheck("signature", unsupportedAlgorithm(signature));
  if (!DIGEST_METHODS.has(digest)) throw new FailedCheck("signature", unsupportedAlgorithm(digest));
  return { signature, digest };
}

function wrappedSignature(what: string): FailedCheck {
  return new BrokenSignature(
    "signature",
    `${what} carries a signature made for another element. Sign in again from the start.`,
  );
}

function offeredFingerprint(element: XmlElement): string | null {
  const base64 = textOf(element, "ds:Signature/ds:KeyInfo/ds:X509Data/ds:X509Certificate");
  if (!base64) return null;
  const hex = createHash("sha256").update(Buffer.from(base64, "base64")).digest("hex");
  return hex.toUpperCase().replace(/..(?!$)/g, "$&:");
}

/**
 * Verifies the signature on `element`, which is part of the document `xml`. The returned element is parsed from the
 * signed bytes alone. Read values only from it, never from `element`.
 */
export function verifyElement(
  scope: XmlScope,
  { xml, element, what }: { xml: string; element: XmlElement; what: string },
  trust: Trust,
): { verified: XmlElement; verdict: Verdict; facts: SignatureFacts } {
  const methods = validateSignatureLayout(element, what);
  const certificates = trust.certificates.map(loadCertificate);
  const { bytes, signer, edited, wrapped } = runVerifier(xml, Boolean(element.parent), methods, certificates);
  if (wrapped) throw wrappedSignature(what);
  const offered = signer ? null : offeredFingerprint(element);

  if (edited || certificates.some(({ fingerprint }) => fingerprint === offered)) {
    throw new BrokenSignature(
      "signature",
      `${what} ${quote(textOf(element, "@ID") ?? "")} was changed after it was signed. Check that nothing between the IdP and Gatehouse rewrites it; in the inspector, paste the base64 rather than re-indented XML.`,
    );
  }
  if (!bytes || !signer) throw unknownSigner(what, offered, certificates);

  const verified = scope.reparse(bytes, what);
  // samlify has checked this with its own parser. It is checked again, because we read the result with libxml2.
  if (!is(verified, element.namespaceUri, element.name) || textOf(verified, "@ID") !== textOf(element, "@ID")) {
    throw wrappedSignature(what);
  }
  const hashes = [SIGNATURE_METHODS.get(methods.signature)?.hash, DIGEST_METHODS.get(methods.digest)].filter(
    (hash) => hash !== undefined,
  );
  const facts = { fingerprint: signer.fingerprint, keyHash: signer.keyHash, hashes };
  return { verified, verdict: validateSigner(what, signer, hashes, trust), facts };
}
