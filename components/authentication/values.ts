// The form's values are the settings, with empty strings for null and free text for lists. The mappings have a model of their own.

import { attributesIn } from "@/components/report/values-in";
import { numberIn } from "@/components/ui/form-values";
import { linesOf } from "@/lib/platform/text";
import type { GroupAttributes } from "@/lib/role-mapping/groups";
import type { Mapping } from "@/lib/role-mapping/schemas";
import { groupValues } from "@/lib/saml/checks/child-elements";
import { pemBody } from "@/lib/saml/pem";
import type { SamlSettings, Settings } from "@/lib/saml/settings";
import type { ResponseReport } from "@/lib/sign-in/saml/report";

type Texts<T> = { [K in keyof T]: null extends T[K] ? string : T[K] };
type Nested =
  | "certificates"
  | "attributes"
  | "groups"
  | "access"
  | "clockSkewSeconds"
  | "sessionHours"
  | "replayDays"
  | "authnContexts"
  | "mappings";

export interface Values extends Texts<Omit<SamlSettings, Nested>> {
  provider: Settings["provider"];
  certificates: string;
  attributes: Texts<SamlSettings["attributes"]>;
  groups: Texts<Omit<SamlSettings["groups"], "extraAttributes">> & { extraAttributes: string };
  access: { on: boolean; attribute: string; values: string };
  clockSkewSeconds: string;
  sessionHours: string;
  replayDays: string;
  authnContexts: string;
}

function withTexts<T extends object>(fields: T): Texts<T> {
  return Object.fromEntries(Object.entries(fields).map(([key, value]) => [key, value ?? ""])) as Texts<T>;
}

export function toValues(provider: Settings["provider"], saml: SamlSettings): Values {
  const {
    certificates,
    attributes,
    groups,
    access,
    clockSkewSeconds,
    sessionHours,
    authnContexts,
    mappings: _,
    ...rest
  } = saml;
  return {
    ...withTexts(rest),
    provider,
    certificates: certificates.join(""),
    attributes: withTexts(attributes),
    groups: { ...withTexts(groups), extraAttributes: groups.extraAttributes.join("\n") },
    access: { on: access !== null, attribute: access?.attribute ?? "", values: access?.values.join("\n") ?? "" },
    clockSkewSeconds: String(clockSkewSeconds),
    sessionHours: String(sessionHours),
    replayDays: String(saml.replayDays),
    authnContexts: authnContexts.join("\n"),
  };
}

/** Throws for a number that cannot be read. The server validates the rest. */
export function toSaml({ provider: _, certificates, access, ...rest }: Values, mappings: Mapping[]): SamlSettings {
  return {
    ...rest,
    certificates: certificates.trim() ? [certificates] : [],
    access: access.on ? { attribute: access.attribute, values: linesOf(access.values) } : null,
    clockSkewSeconds: numberIn(rest.clockSkewSeconds, "saml.clockSkewSeconds"),
    sessionHours: numberIn(rest.sessionHours, "saml.sessionHours"),
    replayDays: numberIn(rest.replayDays, "saml.replayDays"),
    groups: { ...rest.groups, extraAttributes: linesOf(rest.groups.extraAttributes) },
    authnContexts: linesOf(rest.authnContexts),
    mappings,
  };
}

/** From an error's path, such as saml.certificates.0, to the field that shows it. */
export function fieldOf(path: string): string {
  return path.replace(/^saml\./, "").replace(/\.\d+(\..*)?$/, "");
}

/** The settings that decide whether a sign-in is accepted, as text to compare. Only these call for a new test. */
export function signInRules(values: Values): string {
  const {
    provider,
    defaultRoles,
    defaultRolesFor,
    logoutUrl,
    sessionHours,
    replayDays,
    autoRedirect,
    loginHintParameter,
    metadataUrl,
    singleLogoutUrl,
    singleLogoutResponseUrl,
    ...rest
  } = values;
  const {
    attributes: { id, username },
    groups: { attribute },
    certificates,
  } = rest;
  const rules = { ...rest, attributes: [id, username], groups: attribute, certificates: pemBody(certificates) };
  return JSON.stringify(Object.entries(rules).sort(([a], [b]) => (a < b ? -1 : 1)));
}

type GroupFields = Pick<Values["groups"], "attribute" | "extraAttributes" | "childElement">;

/** Where the form says that groups are, as the server would store it. */
export const groupAttributesOf = ({ attribute, extraAttributes, childElement }: GroupFields): GroupAttributes => ({
  attribute: attribute.trim(),
  extraAttributes: linesOf(extraAttributes),
  childElement: childElement.trim(),
});

/** The values of every group attribute that the form names. */
export const groupValuesIn = (report: ResponseReport, fields: GroupFields): string[] =>
  groupValues(attributesIn(report), groupAttributesOf(fields));
