// What a file does, or fails to do, that the fields of its changes do not show.

import { DEFAULT_IDP } from "@/lib/accounts/identity-provider";
import { migrationPartner } from "@/lib/identity-providers/identity-providers";
import { allowsProtocol } from "@/lib/platform/http/outbound-request";
import { runtime } from "@/lib/platform/runtime";
import { count, fold, quote, quoteAll } from "@/lib/platform/text";
import { ADMIN_ROLE } from "@/lib/role-mapping/names";
import type { ConfigurationChange } from "./changes";
import type { Current } from "./current";
import type { Document } from "./schema";
import { followsMetadata, type Target } from "./target";

type Warnings = (string | false | undefined)[];

interface Context extends ConfigurationChange {
  current: Current;
  target: Target;
  /** The field's two values, if it changes. */
  changed(field: string): { before: unknown; after: unknown } | undefined;
}

function aboutApplication({ action, name, changed, current, target }: Context): Warnings {
  const { before, after } = (changed("publicPaths") ?? {}) as { before?: string[] | null; after?: string[] };
  const opened = after?.filter((path) => !before?.includes(path)) ?? [];
  const { url, oidc } = target.configuration.applications.find(({ slug }) => slug === name) ?? {};
  const replaced = action === "create" && current.applications.find((each) => each.url === url);
  return [
    action === "update" &&
      !oidc &&
      changed("url") &&
      `People are sent to the new URL of ${quote(name)} at once, and cannot open it until its proxy has the new configuration.`,
    replaced &&
      `${quote(name)} has the URL of ${quote(replaced.slug)}, but is a new application. Its proxy or client needs the new configuration.`,
    opened.length > 0 && `Anyone can open ${quoteAll(opened)} of ${quote(name)}, without signing in.`,
    changed("oidc.public")?.after === false &&
      !target.clientSecrets.has(name) &&
      `The client ${quote(name)} gets a secret that nobody knows. Replace it on the application's page, or give one in oidc.clientSecret.`,
    action === "update" &&
      changed("oidc.public") &&
      `${quote(name)} becomes another kind of application, so its OpenID Connect tokens end.`,
  ];
}

function aboutIdp({ action, name, changed, current, target: { configuration } }: Context): Warnings {
  const { saml, shareLocalRoles } = configuration.identityProviders.find(({ slug }) => slug === name) ?? {};
  const off =
    changed("saml.loginUrl") &&
    configuration.provider === "local" &&
    "The provider is local, so nobody signs in through an IdP. Set provider: saml to turn them on.";
  if (action === "create" && saml) {
    const roles = [...new Set([...saml.defaultRoles, ...saml.mappings.flatMap((row) => row.roles)])].sort(
      (a, b) => +(b === ADMIN_ROLE) - +(a === ADMIN_ROLE),
    );
    return [
      off,
      roles.length > 0 && `People from the new identity provider ${quote(name)} can get ${quoteAll(roles)}.`,
      shareLocalRoles && `People from ${quote(name)} get the shared roles of a local user who has their name.`,
    ];
  }
  const stored = current.idps.find(({ slug }) => slug === name);
  const reroutes = stored && migrationPartner(current.idps, stored) && ["domains", "hidden", "enabled"].some(changed);
  return action !== "update"
    ? []
    : [
        off,
        reroutes &&
          `${quote(name)} is in a migration, and this changes where people sign in. Check that the file is not from before it began.`,
        changed("enabled")?.after === false &&
          `Disabling ${quote(name)} ends its sessions, and the tokens of its users.`,
        changed("saml.certificates") &&
          Boolean(saml?.metadataUrl) &&
          !changed("saml.metadataUrl") &&
          `The certificates of ${quote(name)} have a Metadata URL, whose refresh is not working. Check that those in the file are current.`,
        changed("matchBy") &&
          `Afterwards, the provisioned users of ${quote(name)} who have not signed in yet are renamed. One who gets another user's name is merged with them.`,
      ];
}

function aboutWebhook({ changed, target: { webhookUrl } }: Context): Warnings {
  const url = changed("url") && webhookUrl ? new URL(webhookUrl) : null;
  const isRefused = url !== null && !allowsProtocol(url, runtime().config.privateHosts);
  return [
    isRefused && "No alert is sent to an http:// URL unless its host is in the server's GATEHOUSE_PRIVATE_HOSTS.",
  ];
}

function aboutRetention({ changed }: Context): Warnings {
  const { before, after } = changed("days") as { before: number | null; after: number | null };
  return [
    after !== null &&
      after < (before ?? Infinity) &&
      `Audit entries and access history that are older than ${count(after, "day")} are deleted.`,
  ];
}

const ABOUT: Partial<Record<ConfigurationChange["kind"], (context: Context) => Warnings>> = {
  application: aboutApplication,
  identityProvider: aboutIdp,
  alerts: aboutWebhook,
  retention: aboutRetention,
  role: ({ action, changed, target }) => [
    action === "update" &&
      changed("name") &&
      target.configuration.applications.length > 0 &&
      "Applications are sent a renamed role under its new name, unless they have an alias for it.",
  ],
  provider: ({ changed }) => [
    changed("provider")?.after === "local" && "This turns SAML off, so every SAML session ends.",
  ],
  localLoginPolicy: ({ changed }) => [
    changed("requireSecondFactor")?.after === true &&
      "Local sessions that used only a password end, or can only set up a second factor.",
  ],
};

/** What the file says and that has no effect. */
function aboutIgnored(
  { roles: storedRoles, idps }: Current,
  { roles = [], identityProviders }: Document,
  prune: boolean,
): Warnings {
  const stored = new Set(storedRoles.map(({ name }) => fold(name)));
  return [
    ...roles.map(({ name, renamedFrom = name }) => {
      if (fold(renamedFrom) === fold(name) || stored.has(fold(name)) !== stored.has(fold(renamedFrom))) return false;
      return stored.has(fold(name))
        ? `${quote(name)} exists already, so ${quote(renamedFrom)} is not renamed to it.`
        : `There is no role ${quote(renamedFrom)} to rename, so ${quote(name)} is a new role that nobody has been assigned.`;
    }),
    ...(identityProviders ?? []).map(({ slug, saml }) => {
      const idp = idps.find((each) => each.slug === slug);
      const isOverruled = Boolean(
        saml && followsMetadata(idp, saml) && saml.certificates.join() !== idp?.saml?.certificates.join(),
      );
      return (
        isOverruled &&
        `The certificates of ${quote(slug)} come from its Metadata URL, and differ from the file's. Export it again.`
      );
    }),
    prune &&
      identityProviders?.every(({ slug }) => slug !== DEFAULT_IDP) &&
      `The first identity provider, ${quote(DEFAULT_IDP)}, is not listed. It cannot be deleted, so it stays as it is.`,
  ];
}

export function warningsOf(
  current: Current,
  document: Document,
  target: Target,
  changes: ConfigurationChange[],
  prune: boolean,
): string[] {
  const warnings = changes.flatMap((change) => {
    const changed: Context["changed"] = (field) => change.fields.find((each) => each.field === field);
    return ABOUT[change.kind]?.({ ...change, current, target, changed }) ?? [];
  });
  return [
    ...new Set([...aboutIgnored(current, document, prune), ...warnings].filter((each) => typeof each === "string")),
  ];
}
