import { ParseOption, XmlDocument, type XmlElement, type XmlLibError, XmlXPath } from "libxml2-wasm";
import { quote } from "@/lib/platform/text";
import { FailedCheck } from "@/lib/saml/definitions/check";
import type { XmlLimits } from "@/lib/saml/definitions/limits";
import { trimXml } from "@/lib/saml/definitions/trim";
import { NS } from "@/lib/saml/definitions/uris";
import { enforceXmlLimits } from "./xml-limits";

const compiled = new Map<string, XmlXPath>();

/** Paths are constants of ours, never built from input. */
function xpath(path: string): XmlXPath {
  const known = compiled.get(path);
  if (known) return known;
  // The library copies each namespace into WebAssembly at every evaluation, so a path gets only those it names.
  const usedNamespaces = Object.entries(NS).filter(([prefix]) => path.includes(`${prefix}:`));
  const fresh = XmlXPath.compile(path, Object.fromEntries(usedNamespaces));
  compiled.set(path, fresh);
  return fresh;
}

export function all(parent: XmlElement, path: string): XmlElement[] {
  return parent.find(xpath(path)) as XmlElement[];
}

export function first(parent: XmlElement | null, path: string): XmlElement | null {
  return (parent?.get(xpath(path)) as XmlElement | null | undefined) ?? null;
}

/** All the text of the first match, element or attribute, so that a comment cannot cut a value short. */
export function textOf(parent: XmlElement | null, path: string): string | null {
  const content = first(parent, path)?.content;
  return content === undefined ? null : trimXml(content);
}

export function is(element: XmlElement, namespace: string, name: string): boolean {
  return element.name === name && element.namespaceUri === namespace;
}

const PARSING = ParseOption.XML_PARSE_NONET | ParseOption.XML_PARSE_NO_XXE | ParseOption.XML_PARSE_IGNORE_ENC;

/** Owns parsed documents, and frees them at the end. Their memory is in WebAssembly and is not garbage collected. */
export class XmlScope {
  private readonly documents: XmlDocument[] = [];

  static run<T>(work: (scope: XmlScope) => T): T {
    const scope = new XmlScope();
    try {
      return work(scope);
    } finally {
      for (const document of scope.documents) document.dispose();
    }
  }

  /** For text that derives from a document which has already passed `parse`. */
  reparse(xml: string, what: string): XmlElement {
    try {
      const document = XmlDocument.fromBuffer(Buffer.from(xml), { option: PARSING, encoding: "utf-8" });
      this.documents.push(document);
      return document.root;
    } catch (error) {
      const detail = (error as XmlLibError).details?.[0];
      const cause = detail ? `line ${detail.line}: ${quote(detail.message.trim())}` : "it is empty";
      throw new FailedCheck(
        "format",
        `${what} is not well-formed XML (${cause}). Check that it was copied or sent whole.`,
      );
    }
  }

  parse(xml: string, what: string, limits: XmlLimits): XmlElement {
    enforceXmlLimits(xml, what, limits);
    return this.reparse(xml, what);
  }
}

/** Removes the XML declaration. The text is already decoded, and a declaration after blank lines would be an error. */
export function withoutDeclaration(xml: string): string {
  return xml.trim().replace(/^<\?xml\s[^>]*\?>\s*/, "");
}
