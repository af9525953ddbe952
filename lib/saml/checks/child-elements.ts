// Reads groups from attribute values that have child elements, as in <name>ops</name><id>7</id>.

import { count, quote, quoteAll } from "@/lib/platform/text";
import { type GroupAttributes, groupAttributeNames } from "@/lib/role-mapping/groups";
import type { Attribute, ChildElement } from "@/lib/saml/definitions/assertion";
import { attributesNamed } from "./attributes";

interface Value {
  text: string;
  children: ChildElement[];
}

function valuesOf(attributes: Attribute[], reading: GroupAttributes): Value[] {
  return groupAttributeNames(reading)
    .flatMap((name) => attributesNamed(attributes, name))
    .flatMap(({ values, childElements }) => values.map((text, at) => ({ text, children: childElements?.[at] ?? [] })));
}

/** The texts that groups are read from. A value that has child elements, but not the chosen one, gives none. */
export function groupValues(attributes: Attribute[], reading: GroupAttributes): string[] {
  const { childElement } = reading;
  return valuesOf(attributes, reading).flatMap(({ text, children }) =>
    childElement && children.length > 0
      ? children.filter(({ name }) => name === childElement).map((child) => child.text)
      : text,
  );
}

function firstOfEachName(values: Value[]): ChildElement[] {
  const byName = new Map<string, ChildElement>();
  for (const child of values.flatMap(({ children }) => children))
    if (!byName.has(child.name)) byName.set(child.name, child);
  return [...byName.values()];
}

/** One example of each child element in the group attributes. */
export const groupChildElements = (attributes: Attribute[], reading: GroupAttributes): ChildElement[] =>
  firstOfEachName(valuesOf(attributes, reading));

const SETTING = '"Group child element" (groups.childElement)';

const namesIn = (values: Value[]): string => quoteAll(firstOfEachName(values).map(({ name }) => name));

export function childElementWarning(attributes: Attribute[], reading: GroupAttributes): string | null {
  const { childElement } = reading;
  const values = valuesOf(attributes, reading).filter(({ children }) => children.length > 0);
  if (!values[0]) return null;
  if (!childElement)
    return `The group values have child elements (${namesIn(values)}), and each value was read as one text, such as ${quote(values[0].text.trim())}. Choose the element that holds the group as ${SETTING}.`;
  const isChosen = ({ name }: ChildElement): boolean => name === childElement;
  const lacking = values.filter(({ children }) => !children.some(isChosen));
  if (lacking.length > 0)
    return `${count(lacking.length, "group value has", "group values have")} no child element ${quote(childElement)}, and so gave no group. The elements that came in its place are: ${namesIn(lacking)}. Have the IdP send it, or change ${SETTING}.`;
  const joined = values.flatMap(({ children }) => children).find((child) => isChosen(child) && child.nested);
  return joined
    ? `The child element ${quote(childElement)} has elements of its own, which were read as one text, such as ${quote(joined.text.trim())}. Have the IdP send the group as plain text.`
    : null;
}
