// OAuth 2.0 Form Post Response Mode: the browser posts the authorization response to the redirect URI.

import type { KoaContextWithOIDC } from "oidc-provider";
import { forward } from "@/lib/platform/http/plain-page";
import { issuerOf } from "@/lib/platform/urls";
import { currentRequest, type RequestContext } from "./request-context";

export const RESPONSE_MODES = ["query", "form_post"];

/** oidc-provider's own form_post cannot be replaced, and its page is not ours. So ours is registered under this name. */
export const OWN_FORM_POST = "gatehouse_form_post";

/** The query parameter by which Cancel on a native application's confirmation page comes back. */
const CANCELLED = "gatehouse_cancelled";

export const asksForFormPost = (query: URLSearchParams): boolean => query.get("response_mode") === "form_post";

/** The query as oidc-provider gets it. */
export function withOwnFormPost(query: URLSearchParams): URLSearchParams {
  if (!asksForFormPost(query)) return query;
  return new URLSearchParams(
    [...query].map(([name, value]) => [name, name === "response_mode" ? OWN_FORM_POST : value]),
  );
}

/** `redirectUri` must have been validated. */
function formPostPage(
  { query, language }: RequestContext,
  redirectUri: string,
  response: Record<string, unknown>,
): Response {
  const fields = Object.fromEntries(Object.entries(response).map(([name, value]) => [name, String(value)]));
  // An application sends prompt=none from a hidden frame.
  const frameAncestors = query.get("prompt") === "none" ? [new URL(redirectUri).origin] : [];
  return forward({ url: redirectUri, fields }, { language, frameAncestors });
}

/** The response mode's handler, which oidc-provider calls with a code or an error. */
export function respondByFormPost(_: KoaContextWithOIDC, redirectUri: string, response: Record<string, unknown>): void {
  const call = currentRequest();
  call.formPostPage = formPostPage(call, redirectUri, response);
}

/** Where Cancel leads on the confirmation page. A link cannot post, so for form_post it repeats the request. */
export function cancelUri({ account, query }: RequestContext, redirectUri: string): string {
  return asksForFormPost(query) ? `${issuerOf(account.name)}/auth?${query}&${CANCELLED}=1` : redirectUri;
}

/** Posts access_denied if the request comes from that link. `redirectUri` must have been validated. */
export function cancellationPage(call: RequestContext, redirectUri: string): Response | undefined {
  const { account, query } = call;
  if (!asksForFormPost(query) || !query.has(CANCELLED)) return undefined;
  const state = query.get("state");
  return formPostPage(call, redirectUri, {
    error: "access_denied",
    ...(state && { state }),
    iss: issuerOf(account.name),
  });
}
