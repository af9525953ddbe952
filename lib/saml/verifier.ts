// samlify's verifier, with all of its guards. patches/ lets us hand it an xml-crypto SignedXml, which is set up here
// through its public fields alone.

import { createHash } from "node:crypto";
import { type HashAlgorithm, type SignatureAlgorithm, SignedXml } from "xml-crypto";
import { messageOf } from "@/lib/platform/api-error";
import { clip, quote } from "@/lib/platform/text";
import { FailedCheck } from "@/lib/saml/definitions/check";
import { DIGEST_METHODS, verifyBytes } from "./algorithms";
import { CANONICAL_FORMS } from "./canonical";
import type { Certificate } from "./certificates";
import { samlify } from "./samlify";

samlify.setDOMParserOptions({
  // xmldom follows XML 1.1, and would also turn U+0085 and U+2028 into line feeds, which changes the digest.
  normalizeLineEndings: (text: string): string => text.replace(/\r\n?/g, "\n"),
  locator: false,
  // libxml2 has accepted the text by now; xmldom would print a warning for a legal U+FFFD.
  onError(level: string, message: string): void {
    if (level !== "warning") throw new Error(message);
  },
});

const XML11_BREAKS = /[\u0085\u2028\u2029]/g;
const reference = (char: string): string => `&#${char.charCodeAt(0)};`;

/** Escapes those characters, so that xml-crypto's parser keeps them too. It has no option for that. */
function withEscapedBreaks(xml: string): string {
  if (xml.search(XML11_BREAKS) < 0) return xml;
  return xml.replace(/<!--.*?-->|<\?.*?\?>|<!\[CDATA\[.*?]]>|[\u0085\u2028\u2029]/gs, (part) => {
    if (part.length === 1) return reference(part);
    if (!part.startsWith("<![")) return part;
    return part.slice("<![CDATA[".length, -"]]>".length).replace(/[&<>\u0085\u2028\u2029]/g, reference);
  });
}

export interface Methods {
  signature: string;
  digest: string;
}

// xml-crypto needs a class for each algorithm. Declaring one per response would make V8 discard optimised code.
class Digest implements HashAlgorithm {
  constructor(private readonly algorithm: string) {}

  getAlgorithmName(): string {
    return this.algorithm;
  }

  getHash(bytes: string): string {
    return createHash(DIGEST_METHODS.get(this.algorithm) ?? "")
      .update(bytes)
      .digest("base64");
  }
}

class SignatureCheck {
  constructor(readonly verifySignature: (signedInfo: string, key: unknown, value: string) => boolean) {}
}

/**
 * Verifies the response's or the assertion's signature. Returns the canonical bytes that it covers, and its
 * certificate.
 */
export function runVerifier(
  xml: string,
  assertionOnly: boolean,
  methods: Methods,
  certificates: Certificate[],
): { bytes?: string; signer?: Certificate; edited: boolean; wrapped?: boolean } {
  let signer: Certificate | undefined;
  let reachedKeys = false;
  const verifier = new SignedXml({ publicCert: certificates[0]?.publicKey });
  verifier.idAttributes = ["ID"];
  Object.assign(verifier.CanonicalizationAlgorithms, CANONICAL_FORMS);
  // It gets only the algorithms that were validated. One pass over the document tries every certificate.
  verifier.HashAlgorithms = { [methods.digest]: Digest.bind(null, methods.digest) };
  verifier.SignatureAlgorithms = {
    [methods.signature]: SignatureCheck.bind(null, (signedInfo, _, value) => {
      reachedKeys = true;
      signer = certificates.find(({ publicKey }) => verifyBytes(methods.signature, signedInfo, publicKey, value));
      return signer !== undefined;
    }) as new () => SignatureAlgorithm,
  };
  try {
    const [verified] = samlify.SamlLib.verifySignature(withEscapedBreaks(xml), { verifier, assertionOnly } as object);
    return verified ? { bytes: verifier.getSignedReferences()[0], signer, edited: false } : { edited: true };
  } catch (error) {
    if (reachedKeys && !signer) return { edited: false };
    if (messageOf(error) === "ERR_POTENTIAL_WRAPPING_ATTACK") return { edited: false, wrapped: true };
    const cause = quote(clip(messageOf(error), 120));
    throw new FailedCheck(
      "signature",
      `The signature cannot be checked (${cause}). Set the IdP to send a standard enveloped signature.`,
    );
  }
}
