// An IdP that asks for no password. It listens on loopback only, with a key that lives as long as the process.

import { text } from "node:stream/consumers";
import escapeHtml from "escape-html";
import { BINDING, NS } from "@/lib/saml/definitions/uris";
import { generateKeyPair } from "@/lib/saml/key-pair";
import type { KeyPair } from "@/lib/saml/outgoing";
import type { Directory } from "./directory";
import type { Person } from "./people";
import { type AuthnRequest, readRequest } from "./request";
import { bareCertificate, signedResponse } from "./response";
import { sendHtml, serveOnLoopback } from "./serve";

export interface Idp {
  entityId: string;
  loginUrl: string;
  keys: KeyPair;
  metadata: string;
  /** Serves /staff, once it is set. */
  directory?: Directory;
  stop(): void;
}

export function idpMetadata(entityId: string, loginUrl: string, keys: Pick<KeyPair, "certificate">[]): string {
  const descriptors = keys.map(
    (key) => `    <md:KeyDescriptor use="signing">
      <ds:KeyInfo xmlns:ds="${NS.ds}"><ds:X509Data><ds:X509Certificate>${bareCertificate(key)}</ds:X509Certificate></ds:X509Data></ds:KeyInfo>
    </md:KeyDescriptor>\n`,
  );
  return `<md:EntityDescriptor xmlns:md="${NS.md}" entityID="${escapeHtml(entityId)}">
  <md:IDPSSODescriptor protocolSupportEnumeration="${NS.samlp}">
${descriptors.join("")}    <md:SingleSignOnService Binding="${BINDING.redirect}" Location="${escapeHtml(loginUrl)}"/>
  </md:IDPSSODescriptor>
</md:EntityDescriptor>\n`;
}

/** Each user is a form that holds their signed SAML response, so one click posts it to the ACS. */
function offer({ username, note, attributes }: Person, request: AuthnRequest, { entityId, keys }: Idp): string {
  const xml = signedResponse(
    { ...request, issuer: entityId, inResponseTo: request.id, nameId: username, attributes },
    keys,
  );
  return `<form method="post" action="${escapeHtml(request.acsUrl)}">
<input type="hidden" name="SAMLResponse" value="${Buffer.from(xml).toString("base64")}">
<input type="hidden" name="RelayState" value="${escapeHtml(request.relayState)}">
<button><b>${escapeHtml(attributes.displayName?.[0] ?? username)}</b><small>${escapeHtml(note)}</small></button></form>`;
}

const SHOWN_AT_FIRST = 6;

function choice(people: Person[], request: AuthnRequest, idp: Idp): string {
  const offers = people.map((person) => offer(person, request, idp));
  const others = offers.splice(SHOWN_AT_FIRST);
  const more = `<details><summary>${others.length} more people</summary>${others.join("")}</details>`;
  return `<p>Choose who to sign in as.</p>${offers.join("")}${others.length > 0 ? more : ""}`;
}

export async function startIdp(people: Person[]): Promise<Idp> {
  const keys = await generateKeyPair({ commonName: "Demo IdP", now: Date.now() });
  const { port, stop } = await serveOnLoopback(async (request, response) => {
    const url = new URL(request.url ?? "/", idp.loginUrl);
    if (url.pathname === "/metadata")
      return void response.writeHead(200, { "content-type": "application/xml" }).end(idp.metadata);
    if (url.pathname === "/staff" && idp.directory) return idp.directory(request, response);
    const asked =
      request.method === "POST"
        ? readRequest(new URLSearchParams(await text(request)), "post")
        : readRequest(url.searchParams);
    sendHtml(response, "Demo identity provider", choice(people, asked, idp));
  });
  // Gatehouse is reached as "localhost", so this is another site to a browser, as a real IdP is.
  const [entityId, loginUrl] = [`http://127.0.0.1:${port}/metadata`, `http://127.0.0.1:${port}/sso`];
  const idp: Idp = { entityId, loginUrl, keys, metadata: idpMetadata(entityId, loginUrl, [keys]), stop };
  return idp;
}
