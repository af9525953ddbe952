// Turns the names and values of the API, which audit entries and versions store, into the console's words.
import { CHOICES, LABELS, MATCHES } from "@/components/authentication/labels";
import { quote } from "@/lib/platform/text";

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
    matchBy: "SCIM: match by",
  }),
);

export function fieldLabel(key: string): string {
  const [, group, match, label] = /^mappings\[(.*)\](?:\.(wildcard|dn))?(\.label)?$/s.exec(key) ?? [];
  if (group !== undefined)
    return `${label ? "Label" : "Mapping"} of ${quote(group)}${match ? ` (${MATCHES[match as keyof typeof MATCHES].toLowerCase()})` : ""}`;
  return (
    FIELDS.get(key) ??
    key.replace(/[A-Z]/g, (capital) => ` ${capital.toLowerCase()}`).replace(/^./, (first) => first.toUpperCase())
  );
}

const MAX_NAMED = 12;

export function fieldLabels(keys: string[]): string {
  const more = keys.length > MAX_NAMED ? [`${keys.length - MAX_NAMED} more`] : [];
  return new Intl.ListFormat("en-GB").format([...keys.slice(0, MAX_NAMED).map(fieldLabel), ...more]);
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
