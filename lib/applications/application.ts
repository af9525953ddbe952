import type { AccountView } from "@/lib/accounts/view";
import type { Row } from "@/lib/db/client";

export interface OidcSettings {
  redirectUris: string[];
  postLogoutRedirectUris: string[];
  backchannelLogoutUri: string | null;
  /** A public client has no secret, and must use PKCE. */
  public: boolean;
}

export interface Application {
  id: string;
  slug: string;
  name: string;
  url: string;
  roles: string[];
  /** Relative to `url`. One that ends in "/*" is a prefix. */
  publicPaths: string[];
  allowPreflight: boolean;
  /** Null behind a proxy. */
  oidc: OidcSettings | null;
}

export function toApplication(row: Row.Application): Application {
  const { id, slug, name, url, allowPreflight } = row;
  return {
    id,
    slug,
    name,
    url,
    roles: JSON.parse(row.roles),
    publicPaths: JSON.parse(row.publicPaths),
    allowPreflight,
    oidc: JSON.parse(row.oidc ?? "null"),
  };
}

const parsed = new WeakMap<Row.Application[], Application[]>();

/** Parsed once for as long as an account's view keeps its rows, since every session check needs them. */
export function applicationsOf({ applications: rows }: Pick<AccountView, "applications">): Application[] {
  const applications = parsed.get(rows) ?? rows.map(toApplication);
  parsed.set(rows, applications);
  return applications;
}

export function proxiedApplication(account: AccountView, slug: string | null): Application | undefined {
  return applicationsOf(account).find((each) => each.slug === slug && !each.oidc);
}

export function mayEnter(application: Application, roles: readonly { name: string }[]): boolean {
  return roles.some(({ name }) => application.roles.includes(name));
}

/** The path that everything in an application starts with, without a trailing slash. */
export function basePathOf(application: Application): string {
  return new URL(application.url).pathname.replace(/\/+$/, "");
}

/** Its URL without a query or a trailing slash. */
export function baseUrlOf(application: Application): string {
  return new URL(application.url).origin + basePathOf(application);
}

/** Tells it from every other account's applications, in names that must be short. */
export const tagOf = ({ id }: Application): string => id.slice(-10);
