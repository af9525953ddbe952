import { currentKey, openKey } from "@/lib/accounts/keys";
import type { AccountView } from "@/lib/accounts/view";
import { urlsFor } from "@/lib/accounts/view";
import { countInsert } from "@/lib/activity/row-limits";
import { db } from "@/lib/database/client";
import { insertRow } from "@/lib/database/sql";
import { transaction } from "@/lib/database/transaction";
import type { Caller } from "@/lib/platform/caller";
import type { Cookie } from "@/lib/platform/http/reply";
import { fromNow, HOUR } from "@/lib/platform/time";
import { publicUrl } from "@/lib/platform/urls";
import { withLoginHint } from "@/lib/saml/login-hint";
import { authnRequest, type Outgoing } from "@/lib/saml/outgoing";
import { samlTask } from "@/lib/saml/run-task";
import type { SamlSettings } from "@/lib/saml/settings";
import { allowedReturnUrl } from "@/lib/sign-in/return-url";
import type { FailedSignIn } from "./refusal";
import type { IssuedRequest } from "./request-id";
import { browserCookie, newRequestId } from "./request-id";

export async function requestToIdp(account: AccountView, saml: SamlSettings, id: string): Promise<Outgoing> {
  const { entityId, acsUrl } = urlsFor(account, saml);
  const signWith = saml.signRequests ? openKey(currentKey(account, "signing")) : null;
  const input = {
    header: { id, issuer: entityId, destination: saml.loginUrl, now: Date.now() },
    route: { binding: saml.loginBinding, relayState: id, signWith },
    acsUrl,
    nameIdFormat: saml.nameIdFormat,
    forceAuthn: saml.forceAuthn,
    authnContexts: saml.authnContexts,
  };
  // Only signing is slow enough to be worth a worker thread.
  return signWith ? samlTask("authnRequest", input) : authnRequest(input);
}

interface StartOptions {
  force?: boolean;
  restarted?: boolean;
  loginHint?: string | null;
}

export async function startSignIn(
  account: AccountView,
  saml: SamlSettings,
  next: string | null,
  caller: Caller,
  { force = false, restarted = false, loginHint = null }: StartOptions = {},
): Promise<{ outgoing: Outgoing; cookie: Cookie }> {
  const forceAuthn = force || saml.forceAuthn;
  const cookie = browserCookie(caller.cookies);
  const requestId = newRequestId(forceAuthn ? "forced" : "live", account, cookie.value, restarted);
  const request = await requestToIdp(account, { ...saml, forceAuthn }, requestId);
  const outgoing = { ...request, url: withLoginHint(request.url, saml.loginHintParameter, loginHint) };
  const url = allowedReturnUrl(next, account);
  if (url) await keepReturnUrl(account.id, requestId, url);
  return { outgoing, cookie };
}

/** It outlives its request, so that a sign-in which starts again still returns there. */
const RETURN_URL_LIFETIME = 2 * HOUR;

export async function keepReturnUrl(accountId: string, requestId: string, url: string): Promise<void> {
  const expiresAt = fromNow(RETURN_URL_LIFETIME);
  await transaction((tx) => insertRow(tx, "ReturnUrl", { requestId, accountId, url, expiresAt }));
  countInsert(accountId, "returnUrl");
}

export async function returnUrlOf(requestId: string | null | undefined): Promise<string | null> {
  return requestId ? ((await db().returnUrl.findUnique({ where: { requestId } }))?.url ?? null) : null;
}

/** Where a sign-in starts again by itself. Null if it has done so already, so that it can never loop. */
export function restartUrl(
  { kind, restarted }: IssuedRequest,
  { accountName, idp, next }: FailedSignIn,
): string | null {
  return restarted
    ? null
    : publicUrl("/saml-login", { accountName, idp, next, force: kind === "forced" ? "1" : null, restarted: "1" });
}
