import { runtime } from "./runtime";

export const BASE_PATH = "/controller";

/** For a path under BASE_PATH. */
export const isConsolePath = (path: string): boolean => /^\/(settings|help)(\/|$)/.test(path);

export type Query = Record<string, string | null | undefined>;

/** Leaves out what is empty. */
export function queryString(query: Query): string {
  const pairs = Object.entries(query).filter((pair): pair is [string, string] => Boolean(pair[1]));
  return pairs.length > 0 ? `?${new URLSearchParams(pairs)}` : "";
}

/** Why this is no HTTP URL that Gatehouse would use, or null. */
export function webUrlError(text: string): string | null {
  const url = /^https?:\/\/\S+$/i.test(text) ? URL.parse(text) : null;
  if (!url) return "Enter a whole URL that starts with https:// or http://, without spaces.";
  return url.username || url.password ? "Remove the username and password from the URL." : null;
}

/** Every URL that leaves the server comes from GATEHOUSE_URL, never from a request header. */
export function publicUrl(path = "", query: Query = {}): string {
  return runtime().config.url + BASE_PATH + path + queryString(query);
}

/** The page that a set-up link opens, and the API that only that page calls. */
export const SETUP_LINK_PATH = "/connect";
export const SETUP_LINK_API = "/api/setup-link";

export const OIDC_PATH = "/oidc";
export const issuerOf = (accountName: string): string => publicUrl(`${OIDC_PATH}/${accountName}`);

/** What an IdP must be told about an account. */
export interface ServiceProviderUrls {
  entityId: string;
  acsUrl: string;
  metadataUrl: string;
  logoutUrl: string;
}

/** `idp` is the slug of a further IdP. Each has its own entity ID, so that one's assertion is no good at another. */
export function serviceProviderUrls(
  accountName: string,
  saml: { entityId: string | null } | null,
  idp: string | null = null,
): ServiceProviderUrls {
  return {
    entityId: saml?.entityId ?? publicUrl(idp ? `/idp/${idp}` : ""),
    acsUrl: publicUrl("/saml-auth", { accountName, idp }),
    metadataUrl: publicUrl("/saml-metadata", { accountName, idp }),
    logoutUrl: publicUrl("/saml-logout", { accountName, idp }),
  };
}

/** Names the account that an API request is meant for. A download link cannot send a header, so it has a parameter. */
export const ACCOUNT_HEADER = "Gatehouse-Account";
export const ACCOUNT_PARAMETER = "expectedAccount";
/** The id of the user whom a request under /me is meant for. */
export const USER_HEADER = "Gatehouse-User";
