// Addresses single SAML settings by name, to compare two versions or to take some settings from another.

import type { SamlSettings } from "@/lib/saml/settings";

type Nested = "attributes" | "groups";

/** As in the audit log, such as "loginUrl" or "attributes.id". */
export type SettingName =
  Exclude<keyof SamlSettings, Nested> | { [Key in Nested]: `${Key}.${keyof SamlSettings[Key] & string}` }[Nested];

/** The settings that shape the AuthnRequest. Only the IdP knows how it answers another. */
export const REQUEST_SETTINGS = [
  "loginUrl",
  "entityId",
  "loginBinding",
  "signRequests",
  "nameIdFormat",
  "forceAuthn",
  "authnContexts",
] as const satisfies SettingName[];

/** The settings that the checks of a response go by. */
export const RESPONSE_SETTINGS = [
  "certificates",
  "idpEntityId",
  "entityId",
  "attributes.id",
  "attributes.username",
  "access",
  "authnContexts",
  "requireEncryption",
  "allowWeakSignatures",
  "allowIdpInitiated",
] as const satisfies SettingName[];

/** The settings by which groups are read from an assertion. */
export const GROUP_SETTINGS = [
  "groups.attribute",
  "groups.extraAttributes",
  "groups.childElement",
  "groups.format",
  "groups.delimiter",
  "groups.pattern",
  "groups.ldap",
] as const satisfies SettingName[];

/** These can refuse people too, but only a new response shows how. */
export const UNSIMULATED_SETTINGS = [
  ...REQUEST_SETTINGS,
  "clockSkewSeconds",
  "useIdpSessionExpiry",
] as const satisfies SettingName[];

type Fields = Record<string, unknown>;

function valueAt(saml: SamlSettings, name: SettingName): unknown {
  return name.split(".").reduce<unknown>((fields, key) => (fields as Fields)[key], saml);
}

export function settingNames(saml: SamlSettings): SettingName[] {
  const { attributes, groups, ...rest } = saml;
  const nested = Object.entries({ attributes, groups }).flatMap(([key, fields]) =>
    Object.keys(fields).map((name) => `${key}.${name}`),
  );
  return [...Object.keys(rest), ...nested] as SettingName[];
}

/** Those of `names` that differ. */
export function changedSettings(a: SamlSettings, b: SamlSettings, names: readonly SettingName[]): SettingName[] {
  return [...new Set(names)].filter((name) => JSON.stringify(valueAt(a, name)) !== JSON.stringify(valueAt(b, name)));
}

export function withSettingsFrom(
  base: SamlSettings,
  source: SamlSettings,
  names: readonly SettingName[],
): SamlSettings {
  const result: Fields = { ...base };
  for (const name of names) {
    const [key = "", nested] = name.split(".");
    result[key] = nested ? { ...(result[key] as Fields), [nested]: valueAt(source, name) } : valueAt(source, name);
  }
  return result as SamlSettings;
}
