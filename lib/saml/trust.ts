import { FailedCheck, pass, warn } from "@/lib/saml/definitions/check";
import type { Verdict } from "@/lib/saml/definitions/schemas";
import type { Certificate } from "./certificates";

export interface Trust {
  /** In PEM format. */
  certificates: string[];
  allowWeakSignatures: boolean;
  now: number;
}

/** Checks the strength of a verified signature, and whether its certificate has expired. */
export function validateSigner(
  what: string,
  signer: Certificate,
  hashes: (string | undefined)[],
  trust: Trust,
): Verdict {
  const weakness = [
    hashes.includes("sha1") && "SHA-1",
    signer.weak && `a ${signer.publicKey.asymmetricKeyDetails?.modulusLength}-bit RSA key`,
  ]
    .filter(Boolean)
    .join(" and ");
  if (weakness && !trust.allowWeakSignatures) {
    throw new FailedCheck(
      "signature",
      `${what} is signed with ${weakness}. Set the IdP to use SHA-256 and a key of at least 2048 bits, or turn on "Allow weak signatures" (allowWeakSignatures).`,
    );
  }
  const signed = `${what} is signed by the certificate ${signer.fingerprint}${weakness && `, with ${weakness}`}.`;
  return Date.parse(signer.notAfter) < trust.now
    ? warn(`${signed} It expired on ${signer.notAfter.slice(0, 10)}: renew it at the IdP and add the new one here.`)
    : pass(signed);
}

/** No configured certificate has made the signature. */
export class UnknownSigner extends FailedCheck {}

export function unknownSigner(what: string, offered: string | null, configured: Certificate[]): FailedCheck {
  const expected = configured.map((certificate) => certificate.fingerprint).join(" or ");
  const offeredSummary = offered
    ? `is signed by a certificate with the SHA-256 fingerprint ${offered}`
    : "is signed by some other key, and does not say which";
  return new UnknownSigner(
    "signature",
    `${what} ${offeredSummary}; Gatehouse trusts ${expected}. If the IdP has rotated its certificate, get the new one from the IdP's console and add it under Certificate, or import its metadata again. If it was changed here by mistake, undo that under History.`,
  );
}
