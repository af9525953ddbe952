import type { XmlElement } from "libxml2-wasm";
import type { Attribute, ChildElement, NameId, TimeWindow, VerifiedAssertion } from "@/lib/saml/definitions/assertion";
import { BEARER, NS } from "@/lib/saml/definitions/uris";
import { instant } from "./checks/time";
import { all, first, is, textOf } from "./xml";

export function readNameId(element: XmlElement | null): NameId | null {
  if (!element) return null;
  return {
    value: textOf(element, ".") ?? "",
    format: textOf(element, "@Format"),
    nameQualifier: textOf(element, "@NameQualifier"),
    spNameQualifier: textOf(element, "@SPNameQualifier"),
    spProvidedId: textOf(element, "@SPProvidedID"),
  };
}

function readWindow(element: XmlElement): TimeWindow {
  return { notBefore: textOf(element, "@NotBefore"), notOnOrAfter: textOf(element, "@NotOnOrAfter") };
}

function readChildElements(value: XmlElement): ChildElement[] {
  const children = all(value, "*");
  // A NameID by itself is the standard way to send an identifier, and counts as the value's text.
  if (children.length === 1 && is(children[0] as XmlElement, NS.saml, "NameID")) return [];
  return children.map((child) => ({
    name: child.name,
    text: child.content,
    ...(first(child, "*") && { nested: true }),
  }));
}

function readAttribute(element: XmlElement): Attribute {
  // Child elements are rare, so they are looked for once per attribute and not once per value.
  const holdsElements = first(element, "saml:AttributeValue/*") !== null;
  const values = all(element, "saml:AttributeValue");
  const childElements = holdsElements ? values.map(readChildElements) : [];
  return {
    name: element.attr("Name")?.value ?? "",
    friendlyName: element.attr("FriendlyName")?.value ?? null,
    values: values.map((value) => ((holdsElements && first(value, "saml:NameID")) || value).content),
    ...(childElements.some((children) => children.length > 0) && { childElements }),
  };
}

const childElementsOf = ({ childElements, values }: Attribute): ChildElement[][] =>
  childElements ?? values.map(() => []);

/** Repeated Attribute elements become one, in order. */
function mergeAttributes(elements: XmlElement[]): Attribute[] {
  const merged = new Map<string, Attribute>();
  for (const attribute of elements.map(readAttribute)) {
    const earlier = merged.get(attribute.name);
    if (earlier) {
      if (earlier.childElements || attribute.childElements) {
        earlier.childElements = childElementsOf(earlier);
        earlier.childElements.push(...childElementsOf(attribute));
      }
      earlier.values.push(...attribute.values);
      earlier.friendlyName ??= attribute.friendlyName;
    } else {
      merged.set(attribute.name, attribute);
    }
  }
  return [...merged.values()];
}

/** `open` decrypts an EncryptedID or EncryptedAttribute, and returns the element inside. */
export function readAssertion(verified: XmlElement, decrypt: (container: XmlElement) => XmlElement): VerifiedAssertion {
  const encryptedId = first(verified, "saml:Subject/saml:EncryptedID");
  const attributes = all(verified, "saml:AttributeStatement/*[self::saml:Attribute or self::saml:EncryptedAttribute]");
  const statement = first(verified, "saml:AuthnStatement");
  const sessionEnds = all(verified, "saml:AuthnStatement/@SessionNotOnOrAfter").map(({ content }) => content.trim());
  const unknown =
    "saml:Conditions/*[not(self::saml:AudienceRestriction or self::saml:OneTimeUse or self::saml:ProxyRestriction)]";
  return {
    id: textOf(verified, "@ID") ?? "",
    issueInstant: textOf(verified, "@IssueInstant"),
    issuer: textOf(verified, "saml:Issuer"),
    nameId: readNameId(encryptedId ? decrypt(encryptedId) : first(verified, "saml:Subject/saml:NameID")),
    bearers: all(
      verified,
      `saml:Subject/saml:SubjectConfirmation[@Method = '${BEARER}']/saml:SubjectConfirmationData`,
    ).map((data) => ({
      ...readWindow(data),
      recipient: textOf(data, "@Recipient"),
      inResponseTo: textOf(data, "@InResponseTo"),
    })),
    conditions: all(verified, "saml:Conditions").map(readWindow),
    audiences: all(verified, "saml:Conditions/saml:AudienceRestriction").map((restriction) =>
      all(restriction, "saml:Audience").map((audience) => textOf(audience, ".") ?? ""),
    ),
    unknownConditions: all(verified, unknown).map((condition) => condition.name),
    hasAuthnStatement: statement !== null,
    authnContexts: all(verified, "saml:AuthnStatement/saml:AuthnContext/saml:AuthnContextClassRef").map(
      (name) => textOf(name, ".") ?? "",
    ),
    authnInstant: textOf(statement, "@AuthnInstant"),
    sessionIndex: textOf(statement, "@SessionIndex"),
    sessionNotOnOrAfter: sessionEnds.sort((a, b) => (instant(a) || 0) - (instant(b) || 0))[0] ?? null,
    attributes: mergeAttributes(
      attributes.map((element) => (element.name === "Attribute" ? element : decrypt(element))),
    ),
  };
}
