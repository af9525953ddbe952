// Enforces the limits on XML on its text, before it is parsed.
import { count } from "@/lib/platform/text";
import { FailedCheck } from "@/lib/saml/definitions/check";
import {
  MAX_ATTRIBUTES_PER_ELEMENT,
  MAX_DEPTH,
  MAX_NAMESPACE_LENGTH,
  type XmlLimits,
} from "@/lib/saml/definitions/limits";

/** XML's white space. JavaScript's \s also matches characters that XML allows in names. */
const S = " \\t\\r\\n";
const TOO_MANY_ATTRIBUTES = new RegExp(
  `<[^${S}<>]+(?:[${S}]+[^${S}<>=]+[${S}]*=[${S}]*(?:"[^"<]*"|'[^'<]*')){${MAX_ATTRIBUTES_PER_ELEMENT + 1}}`,
);
/** Canonical form repeats a namespace on every element that uses it, so a long one multiplies. */
const LONG_NAMESPACE = new RegExp(
  `[${S}]xmlns[^${S}<>=]*[${S}]*=[${S}]*(?:"[^"<]{${MAX_NAMESPACE_LENGTH + 1}}|'[^'<]{${MAX_NAMESPACE_LENGTH + 1}})`,
);
/** A comment, a CDATA section, a processing instruction or a tag, whose quoted values may hold a ">". */
const MARKUP = new RegExp(
  `<(?:!--.*?-->|!\\[CDATA\\[.*?]]>|\\?.*?\\?>|[^!?"'<>][^"'<>]*(?:(?:"[^"<]*"|'[^'<]*')[^"'<>]*){0,${MAX_ATTRIBUTES_PER_ELEMENT}}>)`,
  "sy",
);

/** Each "<" that is not an end tag starts a node. */
function hasMoreElements(xml: string, limit: number): boolean {
  let elements = 0;
  for (let at = xml.indexOf("<"); at >= 0; at = xml.indexOf("<", at + 1)) {
    if (xml[at + 1] !== "/" && ++elements > limit) return true;
  }
  return false;
}

/** It stops at markup that is not well-formed, which the parser will refuse. */
function isTooDeep(xml: string): boolean {
  let openElements = 0;
  for (let at = xml.indexOf("<"); at >= 0; at = xml.indexOf("<", MARKUP.lastIndex)) {
    MARKUP.lastIndex = at;
    if (!MARKUP.test(xml)) break;
    const kind = xml[at + 1];
    if (kind === "/") openElements--;
    else if (kind === "!" || kind === "?") continue;
    else if (openElements >= MAX_DEPTH) return true;
    else if (xml[MARKUP.lastIndex - 2] !== "/") openElements++;
  }
  return false;
}

function failure(xml: string, { elements, fix }: XmlLimits): string | null {
  if (hasMoreElements(xml, elements)) return `has more than the limit of ${count(elements, "element")}. ${fix}`;
  if (xml.includes("<!DOCTYPE")) return "has a DOCTYPE, which SAML does not allow. Have the IdP leave it out.";
  if (LONG_NAMESPACE.test(xml))
    return `has a namespace longer than the limit of ${MAX_NAMESPACE_LENGTH} characters. Have the IdP leave it out.`;
  if (TOO_MANY_ATTRIBUTES.test(xml))
    return `has an element with more than the limit of ${count(MAX_ATTRIBUTES_PER_ELEMENT, "XML attribute")}. Have the IdP send fewer.`;
  return isTooDeep(xml) ? `is nested deeper than the limit of ${MAX_DEPTH}. Have the IdP send plain values.` : null;
}

export function sizeRefusal(what: string, limits: XmlLimits): FailedCheck {
  const limit = limits.bytes >= 2 ** 20 ? `${limits.bytes / 2 ** 20} MB` : `${limits.bytes / 1024} KB`;
  return new FailedCheck("format", `${what} is over the limit of ${limit} of XML. ${limits.fix}`);
}

export function enforceXmlLimits(xml: string, what: string, limits: XmlLimits): void {
  if (Buffer.byteLength(xml) > limits.bytes) throw sizeRefusal(what, limits);
  const found = failure(xml, limits);
  if (found) throw new FailedCheck("format", `${what} ${found}`);
}
