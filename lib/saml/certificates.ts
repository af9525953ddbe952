import { createHash, createPublicKey, type KeyObject, X509Certificate } from "node:crypto";
import { LRUCache } from "lru-cache";
import { type ApiError, invalid } from "@/lib/platform/api-error";
import { decodeText } from "@/lib/platform/decode";
import type { CertificateDetails, ListedCertificate } from "@/lib/saml/definitions/schemas";

export interface Certificate extends CertificateDetails {
  publicKey: KeyObject;
  /** The SHA-256 of the public key. */
  keyHash: string;
}

const parsed = new LRUCache<string, Certificate>({ max: 500 });

/** Converts an RSA-PSS key to plain RSA. OpenSSL would allow it only PSS padding, but IdPs use it with others too. */
function asPlainRsa(key: KeyObject): KeyObject {
  const der = key.export({ type: "spki", format: "der" });
  const header = (at: number): number => 2 + (der.readUInt8(at + 1) > 0x80 ? der.readUInt8(at + 1) - 0x80 : 0);
  // SEQUENCE { algorithm (under 128 bytes), BIT STRING { count of unused bits, RSAPublicKey } }
  const algorithm = header(0);
  const bits = algorithm + 2 + der.readUInt8(algorithm + 1);
  return createPublicKey({ key: der.subarray(bits + header(bits) + 1), type: "pkcs1", format: "der" });
}

export function loadCertificate(pem: string): Certificate {
  const known = parsed.get(pem);
  if (known) return known;
  const { subject, validTo, fingerprint256, publicKey } = new X509Certificate(pem);
  const certificate = {
    pem,
    subject: subject?.replaceAll("\n", ", ") ?? "",
    notAfter: new Date(validTo).toISOString(),
    fingerprint: fingerprint256,
    keyHash: createHash("sha256")
      .update(publicKey.export({ type: "spki", format: "der" }))
      .digest("base64url"),
    weak: (publicKey.asymmetricKeyDetails?.modulusLength ?? 2048) < 2048,
    publicKey: publicKey.asymmetricKeyType === "rsa-pss" ? asPlainRsa(publicKey) : publicKey,
  };
  parsed.set(pem, certificate);
  return certificate;
}

export function certificateDetails(pem: string): CertificateDetails {
  const { publicKey: _, keyHash: __, ...details } = loadCertificate(pem);
  return details;
}

function pemOf(der: Uint8Array): string | null {
  try {
    return loadCertificate(new X509Certificate(der).toString()).pem;
  } catch {
    return null;
  }
}

const refuse = (message: string): ApiError => invalid({ path: "", message });

/** Every DER certificate starts with the bytes 30 82, which is "MI" and one of "I" to "L" in base64. */
const DER_START = /MI[I-L][A-Za-z0-9+/]{3}/g;
const MAX_ATTEMPTS = 200;

/** Finds each certificate by its own length prefix, so that armour, wrapping and text around it do not matter. */
function findCertificates(text: string): { pems: string[]; damaged: boolean } {
  const compact = text
    .replace(/\\[rn]|&#(?:13|10|xD|xA);/gi, "")
    .replace(/^>+/gm, "")
    .replace(/[\s\u200b]/g, "");
  const pems: string[] = [];
  let damaged = false;
  let readUpTo = 0;
  let attempts = 0;
  for (const { 0: head, index } of compact.matchAll(DER_START)) {
    if (index < readUpTo) continue;
    if (++attempts > MAX_ATTEMPTS) return { pems, damaged: true };
    const length = Math.ceil(((Buffer.from(head, "base64").readUInt16BE(2) + 4) * 4) / 3);
    const pem = pemOf(Buffer.from(compact.slice(index, index + length), "base64"));
    if (pem) {
      pems.push(pem);
      readUpTo = index + length;
    } else if (/^[A-Za-z0-9+/]{100}/.test(compact.slice(index, index + 100))) {
      damaged = true;
    }
  }
  return { pems, damaged };
}

/** Reads whatever an administrator pastes as a certificate, and gives clean PEM. */
export function readCertificates(text: string): string[] {
  if (/PRIVATE\s+KEY/.test(text)) {
    throw refuse("This is a private key, which must stay at the IdP. Paste the IdP's public certificate.");
  }
  if (/<(\w+:)?Entit(y|ies)Descriptor/.test(text)) {
    throw refuse("This is a metadata file, which may hold keys for other uses too. Use Import metadata.");
  }
  const label = /BEGIN ((?:RSA )?PUBLIC KEY|(?:NEW )?CERTIFICATE REQUEST|PKCS7)/.exec(text)?.[1];
  if (label) throw refuse(`This is a ${label} block. Paste the X.509 certificate, which starts BEGIN CERTIFICATE.`);

  const { pems, damaged } = findCertificates(text);
  if (damaged && /^MI[I-L]...IBA[AD]/.test(text.trim())) {
    throw refuse("This is a private key, which must stay at the IdP. Paste the IdP's public certificate.");
  }
  if (damaged) throw refuse("A certificate here is cut short or damaged. Copy it again, whole.");
  if (pems.length > 0) return [...new Set(pems)];
  if (text.length < 400 && /(?:[0-9a-f]{2}[: -]?){16}/i.test(text)) {
    throw refuse("This is a fingerprint. Paste the whole certificate, which starts BEGIN CERTIFICATE.");
  }
  throw refuse("There is no X.509 certificate here. Paste the IdP's signing certificate, as PEM or base64.");
}

export function readCertificateFile(bytes: Uint8Array): string[] {
  if (bytes[0] === 0x30 && bytes[1] === 0x82) return readCertificates(Buffer.from(bytes).toString("base64"));
  try {
    return readCertificates(decodeText(bytes));
  } catch {
    // The certificate itself is ASCII, so the code page of the text around it does not matter.
    return readCertificates(Buffer.from(bytes).toString("latin1").replaceAll("\0", ""));
  }
}

/** Whether this certificate issued another one in the list, as the root of a pasted chain did. */
function isIssuerIn(pem: string, pems: string[]): boolean {
  const [issuer, { keyHash }] = [new X509Certificate(pem), loadCertificate(pem)];
  // A certificate that was renewed with the same key would otherwise count as issued by its predecessor.
  return pems
    .filter((other) => loadCertificate(other).keyHash !== keyHash)
    .some((other) => {
      const issued = new X509Certificate(other);
      return issued.issuer === issuer.subject && issued.verify(issuer.publicKey);
    });
}

const MAX_COMPARED = 10;

export function describeList(pems: string[]): ListedCertificate[] {
  return pems.map((pem) => ({
    ...certificateDetails(pem),
    isIssuer: pems.length > 1 && isIssuerIn(pem, pems.slice(0, MAX_COMPARED)),
  }));
}
