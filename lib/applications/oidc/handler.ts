// Handles a request to an account's OpenID Connect issuer: runs oidc-provider, commits its writes and builds the
// response.

import { findEvenIfDisabled } from "@/lib/accounts/find";
import { applicationsOf } from "@/lib/accounts/registered-applications";
import type { AccountView } from "@/lib/accounts/view";
import { missingRolePage } from "@/lib/applications/forward-auth/refusals";
import { hasPrivateUseScheme } from "@/lib/applications/schema";
import { ApiError } from "@/lib/platform/api-error";
import type { Caller } from "@/lib/platform/caller";
import { forward, plainPage } from "@/lib/platform/http/plain-page";
import { redirect, toResponse } from "@/lib/platform/http/reply";
import { callerOf, queryOf, readBody } from "@/lib/platform/http/request";
import { textIn } from "@/lib/platform/i18n/languages";
import { seal } from "@/lib/platform/seal";
import { quote } from "@/lib/platform/text";
import { BASE_PATH, issuerOf, OIDC_PATH, publicUrl } from "@/lib/platform/urls";
import { logoutConfirmationPage } from "@/lib/sign-in/logout-page";
import { allowedReturnUrl } from "@/lib/sign-in/return-url";
import { loginPage, logOut } from "@/lib/sign-in/saml/logout";
import { clearedSessionCookies, consoleSessionRef } from "@/lib/sign-in/sessions/cookies";
import { findLiveOrEnrolling, findSession } from "@/lib/sign-in/sessions/sessions";
import { runOidcProvider } from "./bridge";
import { sidOf } from "./claims";
import { commit } from "./commit";
import { asksForFormPost, RESPONSE_MODES } from "./form-post";
import { acceptConfirmation } from "./native-confirmation";
import { failedCheckOf, logRefusal } from "./refusals";
import { compareCredentials } from "./repeated-secret";
import { clientOf, type FailedOidcCheck, type RequestContext } from "./request-context";

const FOR_BROWSERS = ["/auth", "/logout"];
const FOR_PROGRAMS = ["/.well-known/openid-configuration", "/jwks", "/token", "/userinfo", "/revoke", "/introspect"];
const WITH_CLIENT_SECRET = ["/token", "/revoke", "/introspect"];
const BODY = { what: "The request", limit: 32 * 1024 };

function splitPath(url: string): { accountName: string; path: string } {
  const [accountName = "", ...rest] = new URL(url).pathname
    .split(`${OIDC_PATH}/`)
    .slice(1)
    .join(`${OIDC_PATH}/`)
    .split("/");
  return { accountName, path: `/${rest.join("/")}` };
}

export const isForBrowser = (request: Request): boolean => FOR_BROWSERS.includes(splitPath(request.url).path);

function providerResponse({ context }: RequestContext, path: string): Response {
  const { status = 404, body, response } = context ?? {};
  const kept = Object.entries(response?.headers ?? {}).filter(([name]) =>
    /^(access-control-.*|allow|vary|www-authenticate|location)$/.test(name),
  );
  const headers = {
    ...Object.fromEntries(kept.map(([name, value]) => [name, String(value)])),
    "cache-control": "no-store",
  };
  if (!body || typeof body !== "object") return new Response(null, { status, headers });
  // oidc-provider also lists fragment, which Gatehouse refuses.
  const modes = path.startsWith("/.well-known/") && { response_modes_supported: RESPONSE_MODES };
  return Response.json({ ...body, ...modes }, { status, headers });
}

function refusalPage(reference: string | undefined, path: string, { brand }: AccountView, language: string): Response {
  const t = textIn(language);
  const title = t(path === "/logout" ? "logout.failed" : "refusal.title");
  const link =
    path === "/logout"
      ? { label: t("logout.ofGatehouse"), href: publicUrl("/logout") }
      : { label: t("next.gatehouse"), href: publicUrl() };
  return plainPage({ status: 400, language, title, text: t("refusal.badRequest"), reference, brand, links: [link] });
}

/** RP-initiated logout. The user must confirm it, unless the request has an ID token from this same session. */
async function endSession({ account, session, context }: RequestContext, caller: Caller): Promise<Response> {
  const { params = {}, entities, client } = context?.oidc ?? {};
  const postLogoutUrl =
    typeof params.post_logout_redirect_uri === "string" ? new URL(params.post_logout_redirect_uri) : null;
  if (typeof params.state === "string") postLogoutUrl?.searchParams.set("state", params.state);
  if (!session) return redirect(postLogoutUrl?.href ?? loginPage(account));
  const { sid } = (entities?.IdTokenHint?.payload ?? {}) as { sid?: string };
  if (client && sid === sidOf(session.id, client.clientId))
    return forward(await logOut(session, caller, postLogoutUrl?.href), {
      language: caller.language,
      cookies: clearedSessionCookies(),
    });
  const action = `${BASE_PATH}/logout${postLogoutUrl ? `?then=${seal("logout-return", postLogoutUrl.href)}` : ""}`;
  return logoutConfirmationPage(caller.language, session.user.username, action);
}

/** Finds failed checks in an authorization request that oidc-provider itself would accept. */
function ownFailure({ account, query }: RequestContext): FailedOidcCheck | undefined {
  const name = clientOf(account, query.get("client_id"))?.name;
  const mode = query.get("response_mode") || "query";
  if (!RESPONSE_MODES.includes(mode))
    return {
      check: "parameters",
      cause: `${name ?? "A client"} asked for the response_mode ${quote(mode)}. Set it to "query" or "form_post".`,
    };
  if (asksForFormPost(query) && hasPrivateUseScheme(query.get("redirect_uri") ?? ""))
    return {
      check: "parameters",
      cause: `${name ?? "A client"} asked for the response_mode "form_post", but a browser cannot post to a native application's URI. Set it to "query".`,
    };
  // The padding leaves room for the parameter that a forced sign-in adds.
  if (
    allowedReturnUrl(
      `${issuerOf(account.name)}/auth?${query}${"&".repeat(query.has("gatehouse_since") ? 0 : 60)}`,
      account,
    )
  )
    return undefined;
  return {
    check: "parameters",
    cause: `${name ?? "A client"} sent a request of over 4,000 characters. Have it send a shorter state.`,
  };
}

function withoutField(body: Buffer, name: string): Buffer {
  const fields = body.toString("latin1").split("&");
  return Buffer.from(fields.filter((field) => !field.startsWith(`${name}=`)).join("&"), "latin1");
}

/** Runs oidc-provider, without the fields for which it would refuse a harmless request. */
async function runLeniently(call: RequestContext, request: Request, path: string, body: Buffer): Promise<void> {
  const authorization = WITH_CLIENT_SECRET.includes(path) ? request.headers.get("authorization") : null;
  const credentials = compareCredentials(call.account, authorization, body);
  // oidc-provider refuses these too, but before it knows the client.
  if (typeof credentials === "object") call.failedCheck = credentials;
  const once = credentials === "agree" ? withoutField(body, "client_secret") : body;
  // A client may repeat unknown scopes on refresh, and "openid" gives every claim anyway.
  await runOidcProvider(call, request, path, path === "/token" ? withoutField(once, "scope") : once);
}

export async function handleOidc(request: Request): Promise<Response> {
  const { accountName, path } = splitPath(request.url);
  // Applications need a disabled account's keys to verify its logout tokens. It has no session, so it issues nothing.
  const account = accountName ? await findEvenIfDisabled(accountName) : null;
  if (!account || !applicationsOf(account).some(({ oidc }) => oidc))
    throw new ApiError(
      "not_found",
      `There is no account ${quote(accountName)} with an OpenID Connect application. Add one on the Applications tab.`,
    );
  const forBrowser = FOR_BROWSERS.includes(path);
  if (!forBrowser && !FOR_PROGRAMS.includes(path))
    throw new ApiError(
      "not_found",
      `There is no such endpoint. ${issuerOf(account.name)}${FOR_PROGRAMS[0]} lists them.`,
    );
  const body = await readBody(request, BODY);
  // A cross-site POST brings no cookie, so it is redirected to a GET, which does.
  if (forBrowser && request.method === "POST")
    return redirect(`${issuerOf(account.name)}${path}?${new URLSearchParams(body.toString())}`);

  const caller = callerOf(request.headers);
  const ref = forBrowser ? consoleSessionRef(caller.cookies) : null;
  // A session that may only set up a second factor can still be logged out.
  const find = path === "/logout" ? findLiveOrEnrolling : findSession;
  const session = ref?.accountId === account.id ? await find(ref) : null;
  const { cookies, language } = caller;
  const call: RequestContext = { account, session, query: queryOf(request), cookies, language, writes: [] };
  const confirmed = path === "/auth" && acceptConfirmation(call);
  if (confirmed) return confirmed;
  if (path === "/auth") call.failedCheck = ownFailure(call);
  if (!call.failedCheck) await runLeniently(call, request, path, body);
  if (call.confirmationPage) return call.confirmationPage;
  // oidc-provider refuses a JWT here, but any token that is not ours is simply inactive (RFC 7662, section 2.2).
  if (path === "/introspect" && call.error?.error === "unsupported_token_type" && call.context) {
    Object.assign(call.context, { status: 200, body: { active: false } });
    return providerResponse(call, path);
  }

  const client = clientOf(account, call.context?.oidc?.client?.clientId);
  const withheld = await commit(call, client);
  if (withheld && call.context) Object.assign(call.context, { status: 400, body: { error: "invalid_grant" } });

  const failedCheck = withheld ?? failedCheckOf(call);
  const reference = failedCheck ? await logRefusal(account.id, client?.id, failedCheck, caller) : undefined;
  if (!forBrowser) return providerResponse(call, path);
  if (path === "/logout")
    return failedCheck || !call.context?.oidc?.params
      ? refusalPage(reference, path, account, language)
      : endSession(call, caller);
  if (failedCheck?.check === "role" && client && session && call.query.get("prompt") !== "none") {
    const next = `${issuerOf(account.name)}/auth?${call.query}`;
    return toResponse(missingRolePage(account, client, session, { language, reference, next }));
  }
  if (call.formPostPage) return call.formPostPage;
  return call.context?.response.get("location")
    ? providerResponse(call, path)
    : refusalPage(reference, path, account, language);
}
