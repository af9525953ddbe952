// Turns the names and values of the API, which audit entries and versions store, into the console's words.
import { CHOICES, LABELS, MATCHES } from "@/components/authentication/labels";
import { quote } from "@/lib/platform/text";

const ACTIONS = new Map(
  Object.entries({
    "account.create": "Account created",
    "alerts.update": "Alerts changed",
    "application-token.create": "Application token created",
    "application-token.revoke": "Application token revoked",
    "application.create": "Application added",
    "application.delete": "Application deleted",
    "application.update": "Application changed",
    "audit.retention": "Retention changed",
    "branding.update": "Branding changed",
    "group.create": "Group pushed",
    "group.delete": "Group deleted",
    "group.members": "Group members changed",
    "group.update": "Group changed",
    "identity-provider.create": "Identity provider added",
    "identity-provider.delete": "Identity provider deleted",
    "identity-provider.migrate": "Migration changed",
    "identity-provider.pairs": "Migration pairs changed",
    "identity-provider.update": "Identity provider changed",
    "issuer.remember": "Issuer remembered",
    "key.delete": "Key deleted",
    "key.replace": "Key replaced",
    "passkey.create": "Passkey added",
    "passkey.delete": "Passkey removed",
    "provisioning-token.create": "SCIM token created",
    "provisioning-token.revoke": "SCIM token revoked",
    "provisioning.update": "Provisioning changed",
    "role.create": "Role created",
    "role.delete": "Role deleted",
    "role.update": "Role changed",
    "secret.reset": "Server secret reset",
    "settings.refresh": "Metadata refreshed",
    "settings.restore": "Settings restored",
    "settings.update": "Settings changed",
    "token.create": "API token created",
    "token.revoke": "API token revoked",
    "user.adopt": "User linked to SCIM",
    "user.confirm-roles": "Held roles kept",
    "user.create": "User created",
    "user.deactivate": "User deactivated",
    "user.delete": "User deleted",
    "user.drop-roles": "Held roles dropped",
    "user.end-sessions": "Sessions ended",
    "user.forget-ids": "Immutable IDs reset",
    "user.give-role": "Role assigned",
    "user.hold-roles": "Roles held",
    "user.join": "Users merged",
    "user.link": "User linked to a new IdP",
    "user.reactivate": "User reactivated",
    "user.rename": "User renamed",
    "user.take-role": "Role removed",
    "user.update": "User changed",
  }),
);

export const actionLabel = (action: string): string => ACTIONS.get(action) ?? action;

/** Fields whose label is not just their name in words. SCIM's attribute names stay as they are. */
const FIELDS = new Map(
  Object.entries({
    ...LABELS,
    url: "URL",
    userName: "userName",
    externalId: "externalId",
    immutableId: "Immutable ID",
    lastingId: "Immutable ID", // The deprecated name, in older entries.
    immutableIds: "Immutable IDs",
    lastingIds: "Immutable IDs", // deprecated names are in old entries
    samlSessions: "SAML sessions",
    signInLabel: "Button label",
    help: "Where to get help",
    usernameAtOldIdp: "Username at the old IdP",
    days: "Days to keep entries",
    allowPreflight: "Allow CORS preflights",
    oidc: "OpenID Connect",
    expiresAt: "Expires",
    redirectUris: "Redirect URIs",
    postLogoutRedirectUris: "Post-logout redirect URIs",
    backchannelLogoutUri: "Back-channel logout URI",
    public: "Public client",
  }),
);

export function fieldLabel(key: string): string {
  const [, group, match] = /^mappings\[(.*)\](?:\.(wildcard|dn))?$/s.exec(key) ?? [];
  if (group !== undefined)
    return `Mapping of ${quote(group)}${match ? ` (${MATCHES[match as keyof typeof MATCHES].toLowerCase()})` : ""}`;
  return (
    FIELDS.get(key) ??
    key.replace(/[A-Z]/g, (capital) => ` ${capital.toLowerCase()}`).replace(/^./, (first) => first.toUpperCase())
  );
}

/** Returns null for a value that is absent or empty. */
export function valueLabel(key: string, value: unknown): string | null {
  if (value === null || value === undefined || value === "") return null;
  if (typeof value === "boolean") return value ? "Yes" : "No";
  if (Array.isArray(value))
    return value.map((each) => valueLabel("", each)).join("\n") || (key.startsWith("mappings[") ? "No role" : null);
  if (typeof value === "object")
    return Object.entries(value)
      .map(([name, each]) => `${fieldLabel(name)}: ${valueLabel(name, each)?.replaceAll("\n", ", ") ?? "None"}`)
      .join("\n");
  const choices = Object.entries(CHOICES).find(([name]) => name === key)?.[1] ?? {};
  return Object.entries(choices).find(([name]) => name === value)?.[1] ?? String(value);
}
