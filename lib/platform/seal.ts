import {
  createCipheriv,
  createDecipheriv,
  createHmac,
  createSecretKey,
  hkdfSync,
  type KeyObject,
  randomBytes,
} from "node:crypto";
import { runtime, shared } from "./runtime";

/** Each use of GATEHOUSE_SECRET has its own key, so a value made for one is useless for another. */
export type Purpose =
  | "alerts"
  | "application-cookie"
  | "answered-again"
  | "console-cookie"
  | "entry-code"
  | "known-browser"
  | "last-assertion"
  | "logout-return"
  | "native-confirmation"
  | "oidc-since"
  | "own-cookie"
  | "passkey"
  | "private-key"
  | "protection-test"
  | "request-id"
  | "second-step"
  | "server-actions"
  | "setup-link"
  | "shown-refusal"
  | "totp"
  | "totp-enrolment";

export function keyFor(purpose: Purpose): KeyObject {
  return shared(`key:${purpose}`, () =>
    createSecretKey(Buffer.from(hkdfSync("sha256", runtime().secret, "gatehouse", purpose, 32))),
  );
}

/** A 132-bit tag, 22 characters long. */
export function mac(purpose: Purpose, text: string): string {
  return createHmac("sha256", keyFor(purpose)).update(text).digest("base64url").slice(0, 22);
}

/** Encrypts and authenticates the text, with AES-256-GCM. */
export function seal(purpose: Purpose, text: string): string {
  const iv = randomBytes(12);
  const cipher = createCipheriv("aes-256-gcm", keyFor(purpose), iv);
  return Buffer.concat([iv, cipher.update(text), cipher.final(), cipher.getAuthTag()]).toString("base64url");
}

/** Returns the plain text, or null unless `seal` made this value for this purpose. */
export function unseal(purpose: Purpose, sealed: string): string | null {
  const bytes = Buffer.from(sealed, "base64url");
  try {
    const decipher = createDecipheriv("aes-256-gcm", keyFor(purpose), bytes.subarray(0, 12), { authTagLength: 16 });
    decipher.setAuthTag(bytes.subarray(-16));
    return Buffer.concat([decipher.update(bytes.subarray(12, -16)), decipher.final()]).toString();
  } catch {
    return null;
  }
}

/** For state that the browser carries between two requests. */
export const sealJson = <T>(purpose: Purpose, value: T): string => seal(purpose, JSON.stringify(value));

/** The value needs no validation, since only `sealJson` can have made it. */
export const unsealJson = <T>(purpose: Purpose, sealed: string): T | null =>
  JSON.parse(unseal(purpose, sealed) ?? "null");
