import type { XmlElement } from "libxml2-wasm";
import { quote } from "@/lib/platform/text";
import { fail, pass } from "@/lib/saml/definitions/check";
import type { Verdict } from "@/lib/saml/definitions/schemas";
import { STATUS_PREFIX, SUCCESS } from "@/lib/saml/definitions/uris";
import { textOf } from "./xml";

const FIXES = new Map([
  [
    "InvalidNameIDPolicy",
    'Have the IdP issue a NameID for this application, or change "NameID format" under Advanced.',
  ],
  [
    "NoAuthnContext",
    'Enable that way of signing in at the IdP, or change "Required authentication context" under Advanced.',
  ],
  ["RequestDenied", "At the IdP, assign this person to the application, and check whether it wants signed requests."],
  ["AuthnFailed", "The person did not pass or cancelled the IdP's own sign-in; have them try again."],
  ["UnknownPrincipal", "The IdP does not know this person; check their account there."],
  ["UnsupportedBinding", "Allow the HTTP-POST binding for this application at the IdP."],
  [
    "Requester",
    "The IdP blames the request: check the entity ID and ACS URL there, and whether it wants signed requests.",
  ],
]);

export const secondLevelStatus = (response: XmlElement): string | null =>
  textOf(response, "samlp:Status/samlp:StatusCode/samlp:StatusCode/@Value");

export function checkStatus(response: XmlElement): Verdict {
  const code = textOf(response, "samlp:Status/samlp:StatusCode/@Value");
  if (code === SUCCESS) return pass("The IdP says Success.");
  if (code === null) return fail("Expected the status Success, but there is no status. Check the IdP's log.");

  const detail = secondLevelStatus(response);
  const text = textOf(response, "samlp:Status/samlp:StatusMessage");
  const codes = detail ? [code, detail] : [code];
  const fix = codes.map((each) => FIXES.get(each.replace(STATUS_PREFIX, ""))).findLast(Boolean);
  return fail(
    `Expected the status Success, but the IdP says ${codes.map(quote).join(" / ")}${text ? `: ${quote(text)}` : ""}. ${fix ?? "Look for the reason in the IdP's log."}`,
  );
}
