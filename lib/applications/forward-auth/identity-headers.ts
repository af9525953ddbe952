import { attributesSentTo, rolesSentTo } from "@/lib/accounts/application";
import type { Application } from "@/lib/accounts/application-schema";
import { attributeHeader, IDENTITY_HEADERS } from "@/lib/applications/proxy-config/headers";
import type { Session } from "@/lib/sign-in/sessions/sessions";

/** Percent-encodes control characters, non-ASCII text, and the comma that separates values. */
function encode(value: string | null): string {
  return (value ?? "").toWellFormed().replace(/[^\x20-\x7e]+|[%,]/gu, encodeURIComponent);
}

/** Node.js writes each character of a header as one byte. Control characters could end the header, so they stay encoded. */
function rawUtf8(value: string | null): string {
  return Buffer.from((value ?? "").replace(/\p{Cc}/gu, encodeURIComponent)).toString("latin1");
}

/** Every header is always there, so that a proxy which copies them overwrites whatever the client sent. */
function toHeaders(
  { user, roles, foreignEmail, attributes }: Session,
  application?: Application,
): Record<string, string> {
  const text = application?.headerEncoding === "utf8" ? rawUtf8 : encode;
  const held = roles.map(({ name }) => name);
  const further = application ? attributesSentTo(application, attributes) : [];
  return {
    "Remote-Id": user.id,
    "Remote-User": text(user.username),
    "Remote-Name": text(user.displayName),
    // A header cannot say that an address is unverified.
    "Remote-Email": text(foreignEmail ? null : user.email),
    "Remote-Account": encode(user.account),
    "Remote-Provider": user.provider,
    "Remote-Idp": user.identityProvider ?? "",
    "Remote-Roles": (application ? rolesSentTo(application, held) : held).map(encode).join(","),
    ...Object.fromEntries(further.map(([name, values]) => [attributeHeader(name), values.map(encode).join(",")])),
  };
}

const NO_APPLICATION = {};
const encoded = new WeakMap<object, WeakMap<Session, Record<string, string>>>();

/** A legacy proxy configuration may name no application. */
export function identityHeaders(session: Session, application?: Application): Record<string, string> {
  let bySession = encoded.get(application ?? NO_APPLICATION);
  if (!bySession) {
    bySession = new WeakMap();
    encoded.set(application ?? NO_APPLICATION, bySession);
  }
  let headers = bySession.get(session);
  if (!headers) {
    headers = toHeaders(session, application);
    bySession.set(session, headers);
  }
  return headers;
}

export const NO_IDENTITY = Object.fromEntries(IDENTITY_HEADERS.map((name) => [name, ""]));
