// What the form calls each setting. History and the audit log use the same words.
import type { SettingName } from "@/lib/saml/definitions/setting-names";

export const FORMATS = {
  singular: { label: "Singular Group Value", example: "One group: Admin" },
  multiple: { label: "Multiple Nested Group Values", example: "One group per value, as most IdPs send" },
  delimited: { label: "Singular Delimited Group Value", example: "Several in one value: Admin;DB-Manager" },
  regex: { label: "Regex on Singular Group Value", example: "Groups picked out of a longer text" },
};

export const AUDIENCES = { unmapped: "Users with no mapped group", everyone: "All authenticated users" };

export const MATCHES = { exact: "Exact", wildcard: "Wildcard", dn: "Distinguished name" };

export const BINDINGS = { redirect: "HTTP-Redirect", post: "HTTP-POST" };

type Setting = "provider" | SettingName;

export const LABELS: Record<Setting, string> = {
  provider: "Provider",
  loginUrl: "Login URL",
  logoutUrl: "Logout URL",
  certificates: "Certificate",
  idpEntityId: "IdP Entity ID",
  "attributes.id": "Immutable ID Attribute",
  "attributes.username": "Username Attribute",
  "attributes.displayName": "Display Name Attribute",
  "attributes.email": "Email Attribute",
  "attributes.firstName": "First Name Attribute",
  "attributes.lastName": "Last Name Attribute",
  "groups.extraAttributes": "More group attributes",
  "groups.childElement": "Group child element",
  autoRedirect: "Go straight to the IdP",
  createUsers: "Create users at first sign-in",
  access: "SAML Access Attribute",
  "groups.attribute": "SAML Group Attribute Name",
  "groups.format": "Group Attribute Value",
  "groups.delimiter": "Delimiter",
  "groups.pattern": "Regular expression",
  "groups.ldap": "Value is in LDAP Format",
  "groups.ignoreCase": "Ignore letter case",
  mappings: "Mapping of Group to Roles",
  defaultRoles: "Default Permissions",
  defaultRolesFor: "Default Permissions: assign to",
  signRequests: "Sign requests",
  requireEncryption: "Require encrypted assertions",
  allowIdpInitiated: "Allow IdP-initiated sign-in",
  allowWeakSignatures: "Allow weak signatures",
  useIdpSessionExpiry: "End sessions when the IdP says",
  forceAuthn: "Force authentication",
  loginBinding: "Request binding",
  loginHintParameter: "Login hint parameter",
  clockSkewSeconds: "Clock skew",
  singleLogoutUrl: "Single Logout URL",
  singleLogoutResponseUrl: "Single Logout Response URL",
  metadataUrl: "Metadata URL",
  sessionHours: "Session length",
  replayDays: "Days to keep assertions for simulation",
  entityId: "Own entity ID",
  nameIdFormat: "NameID format",
  authnContexts: "Required authentication context",
};

export const labelsOf = (settings: readonly Setting[]): string =>
  new Intl.ListFormat("en-GB").format(settings.map((name) => LABELS[name]));

/** The labels of the values, for a setting that is a choice. */
export const CHOICES: Partial<Record<Setting, Record<string, string>>> = {
  provider: { local: "Local", saml: "SAML" },
  "groups.format": Object.fromEntries(Object.entries(FORMATS).map(([value, { label }]) => [value, label])),
  defaultRolesFor: AUDIENCES,
  loginBinding: BINDINGS,
};
