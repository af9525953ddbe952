import { fold, quote, quoteAll } from "@/lib/platform/text";
import type { Attribute } from "@/lib/saml/definitions/assertion";

/** Finds an attribute by Name, or else all that have this FriendlyName. */
export function attributesNamed(attributes: Attribute[], name: string): Attribute[] {
  const exactMatch = attributes.find((attribute) => attribute.name === name);
  return exactMatch ? [exactMatch] : attributes.filter((attribute) => attribute.friendlyName === name);
}

/** Returns null if the attribute is absent. */
export function attributeValues(attributes: Attribute[], name: string | null): string[] | null {
  const found = name ? attributesNamed(attributes, name) : [];
  return found.length > 0 ? found.flatMap((attribute) => attribute.values) : null;
}

export function caseVariant(attributes: Attribute[], name: string): string | undefined {
  return attributes.flatMap((each) => [each.name, each.friendlyName ?? ""]).find((each) => fold(each) === fold(name));
}

/** Says that `name` is absent, what came in its place, and what to change. */
export function missingAttribute(attributes: Attribute[], name: string, setting: string | null): string {
  const variant = caseVariant(attributes, name);
  const settingHint = setting ? `, or change ${setting} in Gatehouse` : "";
  if (variant) {
    const fix = setting ? `Change ${setting} in Gatehouse to ${quote(variant)}.` : "Rename it at the IdP.";
    return `Expected the attribute ${quote(name)}, but ${quote(variant)} came. They differ only in letter case. ${fix}`;
  }
  const receivedNames = quoteAll(
    attributes.map((attribute) => attribute.name),
    12,
  );
  return `Expected the attribute ${quote(name)}; the ones that came are: ${receivedNames}. Have the IdP send it${settingHint}.`;
}
