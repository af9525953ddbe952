// Any program on a device can claim a native application's redirect URI, and a public client has no secret. So the
// person confirms each such application once per session (RFC 8252, section 8.6). A cookie remembers that.

import { tagOf } from "@/lib/accounts/application";
import type { Caller } from "@/lib/platform/caller";
import { plainPage } from "@/lib/platform/http/plain-page";
import { redirect } from "@/lib/platform/http/reply";
import { textIn } from "@/lib/platform/i18n/languages";
import { ENGLISH } from "@/lib/platform/i18n/text";
import { sameSecret } from "@/lib/platform/ids";
import { mac } from "@/lib/platform/seal";
import { BASE_PATH, issuerOf, OIDC_PATH } from "@/lib/platform/urls";
import { cookie, cookieName } from "@/lib/sign-in/sessions/cookies";
import type { Session } from "@/lib/sign-in/sessions/sessions";
import { isNativeUri } from "./redirect-uris";
import { type Client, clientOf, type RequestContext } from "./request-context";

/** The query parameter in which the page's link brings the proof. */
const CONFIRMED = "gatehouse_confirmed";

const nameFor = (client: Client): string => cookieName(`confirmed-${tagOf(client)}`);
const proofOf = (session: Session, client: Client): string => mac("native-confirmation", `${session.id} ${client.id}`);

export function needsConfirmation(
  session: Session,
  client: Client,
  redirectUri: string,
  cookies: Caller["cookies"],
): boolean {
  const isConfirmed = sameSecret(cookies[nameFor(client)] ?? "", proofOf(session, client));
  return client.oidc.public && isNativeUri(redirectUri) && !isConfirmed;
}

/** `redirectUri` must have been validated. */
export function confirmationPage(
  { account, query, language = ENGLISH }: RequestContext,
  session: Session,
  client: Client,
  redirectUri: string,
): Response {
  const issuer = issuerOf(account.name);
  const cancel = new URL(redirectUri);
  for (const [name, value] of Object.entries({ error: "access_denied", state: query.get("state"), iss: issuer }))
    if (value) cancel.searchParams.set(name, value);
  const t = textIn(language);
  return plainPage({
    language,
    status: 200,
    title: t("login.confirmTitle", { application: client.name }),
    text: t("login.confirmText", { application: client.name, username: session.user.username }),
    brand: account.brand,
    links: [
      { label: t("ui.continue"), href: `${issuer}/auth?${query}&${CONFIRMED}=${proofOf(session, client)}` },
      { label: t("ui.cancel"), href: cancel.href },
    ],
  });
}

/** If the request comes from the page's link, it moves the proof to a cookie and repeats the request without it. */
export function acceptConfirmation({ account, session, query }: RequestContext): Response | undefined {
  const [proof, client] = [query.get(CONFIRMED), clientOf(account, query.get("client_id"))];
  if (proof === null) return undefined;
  const rest = new URLSearchParams([...query].filter(([name]) => name !== CONFIRMED));
  const cookies =
    session && client && sameSecret(proof, proofOf(session, client))
      ? [cookie(nameFor(client), proof, session.expiresAt - Date.now(), BASE_PATH + OIDC_PATH)]
      : [];
  return redirect(`${issuerOf(account.name)}/auth?${rest}`, 303, cookies);
}
