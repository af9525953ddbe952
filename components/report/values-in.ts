import { attributeValues } from "@/lib/saml/checks/attributes";
import type { Attribute } from "@/lib/saml/definitions/assertion";
import type { ResponseReport } from "@/lib/sign-in/saml/report";

/** A report's attributes, as the checks of a sign-in take them. */
export function attributesIn({ attributes, friendlyNames, childElements = {} }: ResponseReport): Attribute[] {
  const [friendly, children] = [new Map(Object.entries(friendlyNames)), new Map(Object.entries(childElements))];
  return Object.entries(attributes).map(([name, values]) => ({
    name,
    values,
    friendlyName: friendly.get(name) ?? null,
    childElements: children.get(name),
  }));
}

/** The values of an attribute in a report, found as a sign-in would find it. */
export function valuesIn(report: ResponseReport, wanted: string | null): string[] {
  return attributeValues(attributesIn(report), wanted?.trim() ?? null) ?? [];
}
