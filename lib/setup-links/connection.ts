// The settings that a set-up link may read and write: how to reach the IdP, and what its attributes mean.
// Mappings, roles, the SAML Access Attribute and the options that loosen a check are left out. The page runs this too.

import type { SettingName } from "@/lib/saml/definitions/setting-names";
import type { SamlSettings } from "@/lib/saml/settings";

export const CONNECTION_SETTINGS = [
  "loginUrl",
  "logoutUrl",
  "idpEntityId",
  "certificates",
  "metadataUrl",
  "loginBinding",
  "loginHintParameter",
  "signRequests",
  "singleLogoutUrl",
  "singleLogoutResponseUrl",
  "attributes.id",
  "attributes.username",
  "attributes.displayName",
  "attributes.email",
  "attributes.firstName",
  "attributes.lastName",
  "groups.attribute",
  "groups.childElement",
  "groups.format",
  "groups.delimiter",
  "groups.pattern",
  "groups.ldap",
] as const satisfies SettingName[];

export type Connection = Record<string, unknown>;

/** Only the settings above, in the shape that they have in `saml`. */
export function connectionOf(saml: SamlSettings): Connection {
  const connection: Connection = {};
  for (const name of CONNECTION_SETTINGS) {
    const [key, nested] = name.split(".") as [keyof SamlSettings, string?];
    connection[key] = nested
      ? { ...(connection[key] as object), [nested]: (saml[key] as Connection)[nested] }
      : saml[key];
  }
  return connection;
}
