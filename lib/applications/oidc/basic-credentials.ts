import { unescape as percentDecoded } from "node:querystring";

/** Reads a client's Authorization header. The ID and the secret are each form-encoded (RFC 6749, section 2.3.1). */
export function basicCredentials(authorization: string): { id: string; secret: string } | undefined {
  const [, encoded = ""] = /^Basic +(\S+)$/i.exec(authorization) ?? [];
  const decoded = Buffer.from(encoded, "base64").toString().replaceAll("+", " ");
  const [, id, secret = ""] = /^([^:]*):(.*)$/s.exec(decoded) ?? [];
  return id === undefined ? undefined : { id: percentDecoded(id), secret: percentDecoded(secret) };
}
