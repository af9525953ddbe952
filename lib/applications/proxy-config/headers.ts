import type { Application } from "@/lib/accounts/application-schema";

export const IDENTITY_HEADERS = ["Id", "User", "Name", "Email", "Account", "Provider", "Idp", "Roles"].map(
  (name) => `Remote-${name}`,
);

/** Gatehouse sets this to "passed" on a 200. The proxy requires it, so that another server's 200 admits nobody. */
export const PROOF_HEADER = "Gatehouse-Check";

/** Some frameworks take the path from these, and so would serve a guarded page at a public address. */
const PATH_OVERRIDES = ["X-Original-URL", "X-Rewrite-URL", "X-Forwarded-Uri"];
const FORWARDED = ["For", "Host", "Proto"].map((name) => `X-Forwarded-${name}`);

/** What must never reach an application from a client. Some frameworks read Remote_User as Remote-User. */
export const STRIPPED_HEADERS = [
  ...[...IDENTITY_HEADERS, ...FORWARDED].map((name) => name.replaceAll("-", "_")),
  ...PATH_OVERRIDES,
  "Forwarded",
];

/** In the spelling that Go gives a header's name, because Caddy's placeholders depend on it. */
export const attributeHeader = (name: string): string =>
  `Remote-Attr-${name.toLowerCase().replace(/(?<=^|-)[a-z]/g, (letter) => letter.toUpperCase())}`;

/** Every identity header of this application. */
export const headersOf = ({ attributes }: Application): string[] => [
  ...IDENTITY_HEADERS,
  ...attributes.map(({ name }) => attributeHeader(name)),
];

/**
 * In a request, it carries an application token, and the proxy removes it after the session check.
 * On a 200, it says that the Authorization header holds an application token, which the proxy must then drop.
 */
export const TOKEN_HEADER = "Gatehouse-Token";

/** Version 3 removes a token from Authorization. Version 4 also removes the request's Gatehouse-Token. */
const CONFIG_VERSION = "4";
const KNOWN_VERSIONS = ["3", CONFIG_VERSION];

/** The `config` parameter of the session check. It says that the proxy drops tokens, and which attributes it passes on. */
export const configOf = ({ attributes }: Application): string =>
  [CONFIG_VERSION, ...attributes.map(({ name }) => name)].join(".");

/** The attribute names in a `config` parameter. Null for a configuration from before application tokens. */
export function pastedAttributes(config: string | null): string[] | null {
  const [version = "", ...names] = config?.split(".", 11) ?? [];
  return KNOWN_VERSIONS.includes(version) ? names.filter((name) => /^[\w-]{1,40}$/.test(name)) : null;
}

export const removesTokenHeader = (config: string | null): boolean => config?.split(".", 1)[0] === CONFIG_VERSION;
