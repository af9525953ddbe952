/** The kinds of entry in the sign-in log, by their `provider`. */
export const KINDS: Record<string, string> = {
  local: "Local",
  saml: "SAML",
  oidc: "OpenID Connect",
  "forward-auth": "Forward auth",
  console: "Console",
};

/** The page of the manual that explains a refusal, where the check has no section in troubleshooting.md. */
export const REFUSAL_HELP: Record<string, string | undefined> = {
  oidc: "oidc.md#refusals",
  "forward-auth": "applications.md#refusals",
  console: "applications.md#refusals",
};
