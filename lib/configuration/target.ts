// The whole configuration that applying a valid file would leave. The plan and the apply both work from it.

import { DEFAULT_IDP, type IdentityProvider } from "@/lib/accounts/identity-provider";
import { mergedOidc } from "@/lib/applications/applications";
import { fold } from "@/lib/platform/text";
import { type Rename, renameAll, renameInAliases, renameInSettings } from "@/lib/role-mapping/rename";
import type { SamlSettings } from "@/lib/saml/settings";
import type { ApplicationEntry, Configuration, Current, IdpEntry, RoleEntry } from "./current";
import { inKeyOrder } from "./current";
import { type RoleFates, roleFates } from "./roles";
import type { Document } from "./schema";

export interface Target {
  configuration: Configuration;
  fates: RoleFates;
  webhookUrl: string | null;
  /** By the application's slug, those that the file gives. */
  clientSecrets: Map<string, string>;
}

export const renameInIdp = (idp: IdpEntry, rename: Rename): IdpEntry => ({
  ...idp,
  saml: idp.saml && renameInSettings(idp.saml, rename),
});

export function renameInApplication(application: ApplicationEntry, rename: Rename): ApplicationEntry {
  const roleAliases = inKeyOrder(renameInAliases(application.roleAliases, rename));
  return { ...application, roles: renameAll(application.roles, rename), roleAliases };
}

/** The listed entries, and the stored ones that are not listed and that stay. */
function merged<Entry extends { slug: string }>(
  stored: Entry[],
  listed: Entry[] | undefined,
  prune: boolean,
  stays?: string,
): Entry[] {
  const slugs = new Set(listed?.map(({ slug }) => slug));
  return [...stored.filter(({ slug }) => !slugs.has(slug) && (!prune || !listed || slug === stays)), ...(listed ?? [])];
}

function rolesOf(stored: RoleEntry[], listed: Document["roles"] = [], { next }: RoleFates): RoleEntry[] {
  const names = new Set(listed.map(({ name }) => name));
  return [
    ...stored.filter(({ name }) => next.get(name) === name && !names.has(name)),
    ...listed.map(
      ({ name, description = "", consoleAccess = "none" }): RoleEntry => ({ name, description, consoleAccess }),
    ),
  ];
}

/**
 * While the daily refresh works, it decides the certificates. Those in a file are as old as its last export, and
 * applying them would undo a rollover.
 */
export function followsMetadata(stored: IdentityProvider | undefined, saml: SamlSettings): boolean {
  const sameSource = stored?.saml?.metadataUrl === saml.metadataUrl && stored?.saml?.idpEntityId === saml.idpEntityId;
  return Boolean(saml.metadataUrl && sameSource && stored?.metadataCheckedAt && !stored.metadataError);
}

function withCurrentCertificates(stored: IdentityProvider | undefined, saml: SamlSettings): SamlSettings {
  return stored?.saml && followsMetadata(stored, saml) ? { ...saml, certificates: stored.saml.certificates } : saml;
}

/** Within an entry that the file has, a field that is left out gets its default. */
export function targetOf(
  { configuration: stored, webhookUrl, idps: rows }: Current,
  document: Document,
  prune: boolean,
): Target {
  const fates = roleFates(
    stored.roles.map(({ name }) => name),
    document.roles,
    prune,
  );
  const fromStored: Rename = (name) => fates.next.get(name) ?? null;
  const fromFile: Rename = (name) => fates.names.get(fold(name)) ?? null;

  const storedIdps = stored.identityProviders.map((idp) => renameInIdp(idp, fromStored));
  const idps = document.identityProviders?.map(({ slug, name, saml, matchBy, ...options }): IdpEntry => {
    const { enabled = true, hidden = false, domains = [], shareLocalRoles = slug === DEFAULT_IDP } = options;
    const settings = saml
      ? renameInSettings(
          withCurrentCertificates(
            rows.find((idp) => idp.slug === slug),
            saml,
          ),
          fromFile,
        )
      : (storedIdps.find((idp) => idp.slug === slug)?.saml ?? null);
    return { slug, name, enabled, hidden, domains, shareLocalRoles, matchBy, saml: settings };
  });
  const storedApplications = stored.applications.map((each) => renameInApplication(each, fromStored));
  const applications = document.applications?.map((each) =>
    renameInApplication({ ...each, oidc: mergedOidc(each.oidc, null) }, fromFile),
  );
  const { branding, alerts } = document;
  return {
    configuration: {
      version: 1,
      provider: document.provider ?? stored.provider,
      roles: rolesOf(stored.roles, document.roles, fates),
      identityProviders: merged(storedIdps, idps, prune, DEFAULT_IDP),
      applications: merged(storedApplications, applications, prune),
      branding: branding
        ? { ...branding, logo: branding.logo === undefined ? stored.branding.logo : branding.logo }
        : stored.branding,
      alerts: alerts ? { format: alerts.format } : stored.alerts,
      retention: document.retention ?? stored.retention,
      localLoginPolicy: document.localLoginPolicy ?? stored.localLoginPolicy,
    },
    fates,
    webhookUrl: alerts?.url === undefined ? webhookUrl : alerts.url,
    clientSecrets: new Map(
      document.applications?.flatMap(({ slug, oidc }) => (oidc?.clientSecret ? [[slug, oidc.clientSecret]] : [])),
    ),
  };
}
