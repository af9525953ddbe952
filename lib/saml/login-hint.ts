// A login hint tells the IdP who is signing in. SAML's bindings have no such parameter, so each IdP names its own.

import { hasControlCharacter } from "@/lib/platform/text";

/** The longest email address. */
const MAX_LOGIN_HINT = 254;

const SAML_PARAMETERS = ["SAMLRequest", "SAMLResponse", "SAMLEncoding", "SAMLart", "RelayState", "SigAlg", "Signature"];

/** Why the hint cannot go to this Login URL under that name, or null if it can. */
export function loginHintParameterError(name: string, loginUrl: string): string | null {
  // Some IdPs ignore the letter case of a parameter's name.
  const isAmong = (names: string[]): boolean => names.some((each) => each.toLowerCase() === name.toLowerCase());
  if (!/^[A-Za-z][\w.-]*$/.test(name))
    return "Start with a letter, and use only letters, digits, dots, hyphens and underscores, as in login_hint.";
  if (isAmong(SAML_PARAMETERS)) return "SAML itself uses this parameter. Enter the IdP's name for a login hint.";
  if (isAmong([...(URL.parse(loginUrl)?.searchParams.keys() ?? [])]))
    return "The Login URL has this parameter already.";
  return null;
}

/** U+FFFD is what a query's invalid UTF-8 is decoded to. */
const isWellFormed = (hint: string): boolean =>
  hint.length <= MAX_LOGIN_HINT && !hasControlCharacter(hint) && !hint.includes("\uFFFD");

/** Appends the hint, unless it is malformed. The rest of the query stays as it is, because it may be signed. */
export function withLoginHint(url: string, parameter: string | null, given: string | null): string {
  const hint = given?.trim();
  if (!parameter || !hint || !isWellFormed(hint)) return url;
  const result = new URL(url);
  result.search += `${result.search && "&"}${parameter}=${encodeURIComponent(hint)}`;
  return result.href;
}
