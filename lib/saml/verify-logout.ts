// Incoming single logout messages, in either binding. Nothing is read from one unless its signature holds.
import type { XmlElement } from "libxml2-wasm";
import { quote } from "@/lib/platform/text";
import { isOwnUrl, wrongIssuer } from "@/lib/saml/checks/parties";
import { type Clock, instant, windowFailure } from "@/lib/saml/checks/time";
import type { NameId } from "@/lib/saml/definitions/assertion";
import { type CheckId, FailedCheck } from "@/lib/saml/definitions/check";
import { LOGOUT_LIMITS, REQUEST_LIFETIME } from "@/lib/saml/definitions/limits";
import { NS, STATUS_PREFIX } from "@/lib/saml/definitions/uris";
import { SIGNATURE_METHODS, unsupportedAlgorithm, verifyBytes } from "./algorithms";
import { loadCertificate } from "./certificates";
import { type DecryptionKey, decryptElement } from "./decrypt";
import { fieldValue, rawFields } from "./form";
import { decodeMessage } from "./message";
import { readNameId } from "./read-assertion";
import { verifyElement } from "./signature";
import { checkStatus } from "./status";
import { type Trust, unknownSigner, validateSigner } from "./trust";
import { refuseRepeatedIds } from "./verify-response";
import { all, first, is, textOf, XmlScope } from "./xml";

export interface LogoutInput extends Trust, Clock {
  binding: "redirect" | "post";
  /** The query or form body, exactly as received. */
  encoded: string;
  issuer: string | null;
  logoutUrl: string;
  decryptionKeys: DecryptionKey[];
}

export type LogoutMessage =
  | { kind: "request"; id: string; nameId: NameId; sessionIndexes: string[]; relayState: string | null }
  | { kind: "response"; inResponseTo: string | null; trouble: string | null; partial: boolean }
  | { kind: "unsigned-response" }
  | { kind: "refused"; check: CheckId; message: string; wasResponse: boolean };

const WHAT = "The logout message";

class Unsigned extends FailedCheck {
  constructor() {
    super("signature", `${WHAT} is not signed. Set the IdP to sign logout messages.`);
  }
}

function verifyQuery(fields: Map<string, string>, name: string, trust: Trust): void {
  const [algorithm, signature] = [fieldValue(fields, "SigAlg"), fieldValue(fields, "Signature")];
  if (!algorithm || !signature) throw new Unsigned();
  const method = SIGNATURE_METHODS.get(algorithm);
  if (!method) throw new FailedCheck("signature", unsupportedAlgorithm(algorithm));
  const signed = [name, "RelayState", "SigAlg"]
    .filter((field) => fields.has(field))
    .map((field) => `${field}=${fields.get(field)}`)
    .join("&");
  const certificates = trust.certificates.map(loadCertificate);
  const signer = certificates.find(({ publicKey }) =>
    verifyBytes(algorithm, signed, publicKey, signature.replaceAll(" ", "+")),
  );
  if (!signer) throw unknownSigner(WHAT, null, certificates);
  validateSigner(WHAT, signer, [method.hash], trust);
}

function verifiedRoot(scope: XmlScope, fields: Map<string, string>, name: string, input: LogoutInput): XmlElement {
  const byRedirect = input.binding === "redirect";
  if (byRedirect) verifyQuery(fields, name, input);
  const xml = decodeMessage(fieldValue(fields, name) ?? "", WHAT, LOGOUT_LIMITS, byRedirect);
  const element = scope.parse(xml, WHAT, LOGOUT_LIMITS);
  const expected = name === "SAMLRequest" ? "LogoutRequest" : "LogoutResponse";
  if (!is(element, NS.samlp, expected)) {
    throw new FailedCheck(
      "format",
      `Expected a ${expected}, but ${quote(element.name)} came. Check the URLs at the IdP.`,
    );
  }
  if (byRedirect) return element;
  refuseRepeatedIds(element);
  if (!first(element, "ds:Signature")) throw new Unsigned();
  return verifyElement(scope, { xml, element, what: WHAT }, input).verified;
}

function requireOursAndFresh(root: XmlElement, input: LogoutInput): void {
  const issuer = textOf(root, "saml:Issuer") ?? "";
  if (input.issuer !== null && issuer !== input.issuer) {
    throw new FailedCheck("issuer", wrongIssuer(input.issuer, issuer));
  }
  const destination = textOf(root, "@Destination") ?? "";
  if (!isOwnUrl(destination, input.logoutUrl)) {
    throw new FailedCheck(
      "recipient",
      `Expected the Destination ${quote(input.logoutUrl)}, but ${quote(destination)} came. Correct the logout URL at the IdP.`,
    );
  }
  const issued = textOf(root, "@IssueInstant") ?? "";
  const failure =
    windowFailure({ notBefore: issued, notOnOrAfter: textOf(root, "@NotOnOrAfter") }, input) ??
    windowFailure({ notBefore: null, notOnOrAfter: new Date(instant(issued) + REQUEST_LIFETIME).toISOString() }, input);
  if (failure) throw new FailedCheck("time", failure.message);
}

function verify(scope: XmlScope, fields: Map<string, string>, name: string, input: LogoutInput): LogoutMessage {
  const root = verifiedRoot(scope, fields, name, input);
  requireOursAndFresh(root, input);
  if (name === "SAMLResponse") {
    const { result, message } = checkStatus(root);
    return {
      kind: "response",
      inResponseTo: textOf(root, "@InResponseTo"),
      trouble: result === "fail" ? message : null,
      partial: all(root, "samlp:Status//samlp:StatusCode/@Value").some(
        ({ content }) => content === `${STATUS_PREFIX}PartialLogout`,
      ),
    };
  }
  const encrypted = first(root, "saml:EncryptedID");
  const holder = encrypted ? decryptElement(scope, encrypted, encrypted.namespaces, input.decryptionKeys).root : root;
  const nameId = readNameId(first(holder, "saml:NameID"));
  const id = textOf(root, "@ID");
  if (!nameId?.value || !id)
    throw new FailedCheck("format", `${WHAT} lacks an ID or a NameID. Have the IdP send both.`);
  const sessionIndexes = all(root, "samlp:SessionIndex").map((index) => textOf(index, ".") ?? "");
  return { kind: "request", id, nameId, sessionIndexes, relayState: fieldValue(fields, "RelayState") };
}

export function verifyLogout(input: LogoutInput): LogoutMessage {
  const fields = rawFields(input.encoded);
  const name = fields.has("SAMLResponse") ? "SAMLResponse" : "SAMLRequest";
  try {
    return XmlScope.run((scope) => verify(scope, fields, name, input));
  } catch (error) {
    if (error instanceof Unsigned && name === "SAMLResponse") return { kind: "unsigned-response" };
    const { check, message } =
      error instanceof FailedCheck
        ? error
        : new FailedCheck("format", `${WHAT} cannot be read (${quote(String(error))}).`);
    return { kind: "refused", check, message, wasResponse: name === "SAMLResponse" };
  }
}
