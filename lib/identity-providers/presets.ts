/** The attribute names that the guide `docs/idp/<id>.md` has an IdP send. Change the two together. */
export interface Preset {
  id: string;
  name: string;
  /** Null if the IdP has no immutable ID to send. */
  immutableId: string | null;
  /** Null means the NameID is the username. */
  username: string | null;
  displayName: string | null;
  email: string | null;
  firstName?: string;
  lastName?: string;
  groups: string;
  /** The query parameter in which the IdP takes a login hint. */
  loginHintParameter?: string;
}

export const PRESETS: Preset[] = [
  {
    id: "okta",
    name: "Okta",
    immutableId: "userId",
    username: null,
    displayName: "displayName",
    email: "email",
    groups: "groups",
    loginHintParameter: "LoginHint",
  },
  {
    id: "entra-id",
    name: "Microsoft Entra ID",
    immutableId: "http://schemas.microsoft.com/identity/claims/objectidentifier",
    // Asked for an unspecified NameID, Entra ID may answer with an opaque one.
    username: "http://schemas.xmlsoap.org/ws/2005/05/identity/claims/name",
    displayName: "http://schemas.microsoft.com/identity/claims/displayname",
    email: "http://schemas.xmlsoap.org/ws/2005/05/identity/claims/emailaddress",
    groups: "http://schemas.microsoft.com/ws/2008/06/identity/claims/groups",
    loginHintParameter: "login_hint",
  },
  {
    id: "ad-fs",
    name: "AD FS",
    immutableId: "http://schemas.microsoft.com/ws/2008/06/identity/claims/primarysid",
    username: "http://schemas.xmlsoap.org/ws/2005/05/identity/claims/upn",
    displayName: "http://schemas.xmlsoap.org/claims/CommonName",
    email: "http://schemas.xmlsoap.org/ws/2005/05/identity/claims/emailaddress",
    groups: "http://schemas.xmlsoap.org/claims/Group",
  },
  {
    id: "onelogin",
    name: "OneLogin",
    immutableId: "userId",
    username: null,
    displayName: "displayName",
    email: "User.email",
    groups: "memberOf",
  },
  {
    id: "google-workspace",
    name: "Google Workspace",
    immutableId: null,
    username: null,
    displayName: null,
    firstName: "firstName",
    lastName: "lastName",
    email: "email",
    groups: "groups",
  },
  {
    id: "keycloak",
    name: "Keycloak",
    immutableId: "userId",
    username: null,
    displayName: "displayName",
    email: "email",
    groups: "groups",
  },
  {
    id: "pingfederate",
    name: "PingFederate",
    immutableId: "userId",
    username: null,
    displayName: "displayName",
    email: "email",
    groups: "groups",
  },
  {
    id: "pingone",
    name: "PingOne",
    immutableId: "userId",
    username: null,
    displayName: "displayName",
    email: "email",
    groups: "groups",
  },
];
