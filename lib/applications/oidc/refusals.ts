// Explains refused OpenID Connect requests for an administrator, and records them in the sign-in log.
import { recordRefusalSparingly } from "@/lib/activity/repeated-refusals";
import type { LoggedCaller } from "@/lib/platform/caller";
import { quote, quoteAll } from "@/lib/platform/text";
import { MINUTE } from "@/lib/platform/time";
import { nearMiss } from "@/lib/saml/checks/near-miss";
import { basicCredentials } from "./basic-credentials";
import { type Client, clientOf, type FailedOidcCheck, type RequestContext } from "./request-context";

function unregistered(client: Client, what: string, came: string, expected: string[]): FailedOidcCheck {
  const cause = `${client.name} sent the ${what} ${quote(came)}, but it has ${quoteAll(expected)}.${nearMiss(expected, [came])} They must match exactly: correct it in the application, or add it on the application's page.`;
  return { check: "redirect-uri", cause };
}

const AGAIN = "It should start a new sign-in.";

/** Matched against oidc-provider's error text, in this order. */
const CAUSES: [RegExp, FailedOidcCheck["check"], (client: Client) => string][] = [
  [
    /code_verifier must be provided/,
    "pkce",
    () =>
      "sent a code_challenge at first, but no code_verifier with the code. Have it send both, and keep its cookies in between.",
  ],
  [
    /code_verifier/,
    "pkce",
    () =>
      "sent a code_verifier that does not fit the code_challenge of that sign-in. Have it send both, from the same sign-in.",
  ],
  [
    /PKCE|code_challenge/,
    "pkce",
    () => "sent no code_challenge with the method S256. Turn PKCE on in it, with that method.",
  ],
  [
    /authentication mechanism does not match/,
    "secret",
    ({ oidc }) =>
      oidc.public
        ? 'sent a secret, but is a public client here. Remove the secret, or turn "Public client" off.'
        : 'sent no secret. Give it its secret, or turn "Public client" on.',
  ],
  [
    /redirect_uri mismatch/,
    "redirect-uri",
    () => "sent another redirect_uri with the code than when it asked for it. Have it send the same one.",
  ],
  [
    /already (consumed|used)/,
    "token",
    () => `sent a code or refresh token a second time, so the tokens from it are revoked. ${AGAIN}`,
  ],
  [/account not found/, "token", () => `sent a code or token whose session has ended. ${AGAIN}`],
  [
    /client mismatch/,
    "token",
    () => "sent a code or token that was issued to another application. Check its client ID.",
  ],
  [
    /not found|expired/,
    "token",
    () => `sent a code or token that is unknown, revoked or expired; a code lasts a minute. ${AGAIN}`,
  ],
  [
    /response_type/,
    "parameters",
    () => 'asked for another response_type than "code". Set it to the authorization code flow.',
  ],
];

/** Returns null for expected errors: a failed prompt=none request, or userinfo with an expired token. */
export function failedCheckOf({ account, context, error, failedCheck }: RequestContext): FailedOidcCheck | null {
  if (failedCheck || !error || !context) return failedCheck ?? null;
  const { params = {}, route } = context.oidc;
  const client = clientOf(account, context.oidc.client?.clientId);
  const inner = (error.cause as Error | undefined)?.message;
  const libraryMessage = [error.error_description, error.error_detail, inner].filter(Boolean).join(": ");
  if (error.error === "login_required" || error.error === "consent_required" || (route === "userinfo" && !client))
    return null;
  if (!client) {
    const basic = basicCredentials(context.get("authorization"));
    // A very long client ID is not logged, because it may be a secret that was pasted into the wrong field.
    const id = String(params.client_id ?? basic?.id ?? "").replace(/^.{40,}$/s, "(too long for an ID)");
    const cause = `A request came with the client ID ${quote(id)}, and this account has no such application (${libraryMessage}). Copy the Client ID and the Issuer from the application's page.`;
    return { check: "client", cause };
  }
  if (error.error === "invalid_redirect_uri")
    return unregistered(client, "redirect URI", String(params.redirect_uri), client.oidc.redirectUris);
  if (/post_logout_redirect_uri not/.test(libraryMessage))
    return unregistered(
      client,
      "post-logout redirect URI",
      String(params.post_logout_redirect_uri),
      client.oidc.postLogoutRedirectUris,
    );
  const [, check = "parameters", explain] = CAUSES.find(([pattern]) => pattern.test(libraryMessage)) ?? [];
  const cause =
    explain?.(client) ??
    `sent a request that cannot be used: ${quote(libraryMessage)}. Compare its settings with those on its page.`;
  return { check, cause: `${client.name} ${cause}` };
}

/** Returns the entry's reference. */
export function logRefusal(
  accountId: string,
  clientId: string | undefined,
  failedCheck: FailedOidcCheck,
  caller: LoggedCaller,
): Promise<string | undefined> {
  return recordRefusalSparingly({ ...failedCheck, accountId, provider: "oidc", application: clientId }, caller, MINUTE);
}
