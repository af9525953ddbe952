// Reads an account's identity providers. lib/identity-providers/ has the code that changes them.

import { domainToASCII } from "node:url";
import type { Row, Tx } from "@/lib/database/client";
import type { Migration } from "@/lib/database/json-columns";
import { Json } from "@/lib/database/json-columns";
import { ApiError } from "@/lib/platform/api-error";
import { hasControlCharacter, quote } from "@/lib/platform/text";
import type { Policy } from "@/lib/role-mapping/policy";
import { toPolicy } from "@/lib/role-mapping/policy";
import type { PushedGroup } from "@/lib/role-mapping/schemas";
import type { SamlSettings, Settings } from "@/lib/saml/settings";
import type { Actor } from "./actor";
import { requireNotDeleted } from "./state";

/** The slug of the account's first IdP. */
export const DEFAULT_IDP = "default";

/** The SCIM attribute that equals the SAML username. */
export type MatchBy = "userName" | "externalId";

export interface IdentityProvider extends Omit<Row.IdentityProvider, "saml" | "matchBy" | "domains" | "migration"> {
  /** Whether people can sign in through it: it has settings, it is enabled, and the account's provider is SAML. */
  active: boolean;
  /** Its `provider` in `/authentication`. For the first IdP that is the account's, and for a further one its switch. */
  provider: Settings["provider"];
  saml: SamlSettings | null;
  matchBy: MatchBy;
  domains: string[];
  migration: Migration | null;
}

export type IdpRef = Pick<IdentityProvider, "id" | "accountId">;

export const isActive = (accountProvider: string | undefined, idp: { enabled: boolean; saml: unknown }): boolean =>
  accountProvider === "saml" && idp.enabled && idp.saml !== null;

/** `previous` saves parsing the settings again, where their version is the same. The first IdP comes first. */
export async function loadIdps(
  client: Tx,
  where: Row.Prisma.IdentityProviderWhereInput & { accountId: string },
  previous: IdentityProvider[] = [],
): Promise<IdentityProvider[]> {
  const rows = await client.identityProvider.findMany({ where, orderBy: { number: "asc" } });
  // Read second, so that a save between the two reads cannot pair the new version with the old provider.
  const { provider } = requireNotDeleted(
    await client.account.findUnique({ where: { id: where.accountId }, select: { provider: true, deleting: true } }),
  );
  return rows.map((row) => ({
    ...row,
    active: isActive(provider, row),
    provider: (row.slug === DEFAULT_IDP ? provider === "saml" : row.enabled && row.saml !== null) ? "saml" : "local",
    saml:
      previous.find(({ id, version }) => id === row.id && version === row.version)?.saml ??
      Json.IdentityProvider.saml.read(row.saml),
    matchBy: row.matchBy === "externalId" ? "externalId" : "userName",
    domains: Json.IdentityProvider.domains.read(row.domains),
    migration: Json.IdentityProvider.migration.read(row.migration),
  }));
}

export const noSuchIdp = (slug: string): ApiError =>
  new ApiError("not_found", `There is no identity provider ${quote(slug)}.`);

/** The IdP that an actor's request is about. */
export async function loadIdp(
  client: Tx,
  { accountId, idp: slug = DEFAULT_IDP }: Pick<Actor, "accountId" | "idp">,
  previous?: IdentityProvider[],
): Promise<IdentityProvider> {
  const [idp] = hasControlCharacter(slug) ? [] : await loadIdps(client, { accountId, slug }, previous);
  if (!idp) throw noSuchIdp(slug);
  return idp;
}

/** The settings in the form that `/authentication` uses. */
export const settingsOf = ({ provider, saml }: IdentityProvider): Settings => ({ provider, saml });

/** The SAML settings, or null while the IdP is off. */
export const activeSaml = ({ active, saml }: IdentityProvider): SamlSettings | null => (active ? saml : null);

/** The value of `idp` in a URL. The first IdP's URLs have none. */
export const idpParameter = ({ slug }: Pick<IdentityProvider, "slug">): string | null =>
  slug === DEFAULT_IDP ? null : slug;

/** In lower-case ASCII, as domains are stored. Empty for text that is no address. */
export const domainOf = (email: string): string =>
  email.includes("@") ? domainToASCII(email.slice(email.lastIndexOf("@") + 1).trim()) : "";

export const hasDomainOf = ({ domains }: Pick<IdentityProvider, "domains">, email: string): boolean =>
  domains.includes(domainOf(email));

/** Whether the IdP may speak for this address. One without domains may speak for any. */
export const vouchesFor = (idp: Pick<IdentityProvider, "domains">, email: string | null): boolean =>
  idp.domains.length === 0 || hasDomainOf(idp, email ?? "");

/** The IdP's role rules, under these settings. */
export function policyOf(
  { shareLocalRoles, pushedGroups }: { shareLocalRoles: boolean; pushedGroups: readonly PushedGroup[] },
  saml: SamlSettings | null,
): Policy {
  return { ...toPolicy(saml, pushedGroups), shareLocalRoles };
}

/** Goes before a message about a further IdP. */
export const idpPrefix = ({ slug, name }: IdentityProvider): string => (slug === DEFAULT_IDP ? "" : `${name}: `);
