// What a test sign-in suggests for the form.

import { get } from "react-hook-form";
import { valuesIn } from "@/components/report/values-in";
import type { AttributeUse } from "@/lib/identity-providers/propose-attributes";
import { proposeAttribute } from "@/lib/identity-providers/propose-attributes";
import { clip, quote, quoteAll } from "@/lib/platform/text";
import { suggestGroupFormat } from "@/lib/role-mapping/trace";
import type { ResponseReport } from "@/lib/sign-in/saml/report";
import { FORMATS, LABELS } from "./labels";
import type { SetValue } from "./use-values";
import { groupValuesIn, type Values } from "./values";

export interface Proposal {
  label: string;
  value: string;
  /** What the IdP sent in it, or why it is proposed. */
  note?: string;
  apply(set: SetValue): void;
}

/** The fields that name an attribute, and what each is for. */
export const ATTRIBUTE_FIELDS = {
  "attributes.username": "username",
  "attributes.id": "immutableId",
  "attributes.displayName": "displayName",
  "attributes.email": "email",
  "attributes.firstName": "firstName",
  "attributes.lastName": "lastName",
  "groups.attribute": "groups",
} as const satisfies Record<string, AttributeUse>;

export type AttributeField = keyof typeof ATTRIBUTE_FIELDS;

/** Returns null if the current format fits these values. */
export function proposeGroupFormat(values: string[], current: Values["groups"]): Proposal | null {
  const { format, ldap, delimiter, pattern } = suggestGroupFormat(values);
  // One plain value fits any format, so it is no reason to undo a choice.
  const formatFits = format === current.format || (format === "multiple" && values.length === 1);
  if (
    values.length === 0 ||
    (formatFits && ldap === current.ldap && (delimiter ?? current.delimiter) === current.delimiter)
  )
    return null;
  const detail = delimiter ?? pattern;
  return {
    label: LABELS["groups.format"],
    value:
      FORMATS[format].label +
      (detail ? ` with ${quote(detail)}` : "") +
      (ldap ? ", in LDAP format" : current.ldap ? ", not in LDAP format" : ""),
    apply(set) {
      set("groups.format", format);
      set("groups.ldap", ldap);
      if (delimiter) set("groups.delimiter", delimiter);
      if (pattern) set("groups.pattern", pattern);
    },
  };
}

/** Returns the attribute that the field should name, which is the current one if there is no reason to change it. */
function attributeFor(field: AttributeField, current: string, report: ResponseReport, firstSetUp: boolean): string {
  const proposed = proposeAttribute(ATTRIBUTE_FIELDS[field], report);
  if (current) {
    // One person's assertion may lack an attribute that others have, so a saved name is never replaced.
    if (!firstSetUp || valuesIn(report, current).length > 0) return current;
    return proposed ?? (field === "groups.attribute" ? current : "");
  }
  const { nameId, immutableId, checks } = report;
  if (field === "attributes.id" && immutableId) return current;
  if (field === "attributes.username") {
    // A persistent NameID is opaque, so it makes a poor username. Changing it later would rename everyone.
    const nameIdServes =
      immutableId !== nameId && checks.every(({ id, result }) => id !== "username" || result === "pass");
    if (!firstSetUp || nameIdServes) return current;
  }
  return proposed ?? current;
}

export function proposalsFrom(report: ResponseReport, values: Values, firstSetUp: boolean): Proposal[] {
  const proposals: Proposal[] = [];
  for (const field of Object.keys(ATTRIBUTE_FIELDS) as AttributeField[]) {
    const current = (get(values, field) as string).trim();
    const name = attributeFor(field, current, report, firstSetUp);
    const sent = valuesIn(report, name);
    if (name !== current)
      proposals.push({
        label: LABELS[field],
        value: name || "Empty",
        note: name ? clip(quoteAll(sent, 3), 120) : `The IdP did not send ${quote(current)}.`,
        apply: (set) => set(field, name),
      });
    const format =
      field === "groups.attribute" &&
      (firstSetUp || name !== current) &&
      proposeGroupFormat(
        groupValuesIn(report, { ...values.groups, attribute: name, extraAttributes: "" }),
        values.groups,
      );
    if (format) proposals.push(format);
  }
  const { issuer } = report;
  if (firstSetUp && issuer && !values.idpEntityId.trim())
    proposals.push({ label: LABELS.idpEntityId, value: issuer, apply: (set) => set("idpEntityId", issuer) });
  return proposals;
}
