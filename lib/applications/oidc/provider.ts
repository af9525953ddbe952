// Configures oidc-provider for one account. The library is loaded on first use, to save memory where it is not needed.

import type { Account, Configuration, KoaContextWithOIDC, Provider } from "oidc-provider";
import { applicationsOf } from "@/lib/accounts/registered-applications";
import type { AccountView } from "@/lib/accounts/view";
import { whichSecret } from "@/lib/applications/client-secrets";
import { recordUse } from "@/lib/applications/forward-auth/protection-test";
import { sendOutboundRequest } from "@/lib/platform/http/outbound-request";
import { newSecret } from "@/lib/platform/ids";
import { runtime } from "@/lib/platform/runtime";
import { quote } from "@/lib/platform/text";
import { DAY, HOUR, MINUTE, SECOND } from "@/lib/platform/time";
import { issuerOf } from "@/lib/platform/urls";
import { findSession, type Session } from "@/lib/sign-in/sessions/sessions";
import { adapterFor, findGrant, grantIdOf, inSeconds, SCOPES } from "./adapter";
import { CLAIMS, claimsOf, sidOf } from "./claims";
import { cancellationPage, cancelUri, OWN_FORM_POST, respondByFormPost } from "./form-post";
import { toJwk, tokenKeys } from "./keys";
import { confirmationPage, needsConfirmation } from "./native-confirmation";
import { isRedirectOrigin } from "./redirect-uris";
import { type Client, clientOf, currentRequest } from "./request-context";
import { missingRole, needsSignIn, signInUrl } from "./sign-in";

type Library = typeof import("oidc-provider");

const LOGOUT_TIMEOUT = 10 * SECOND;
const OFF = { enabled: false };

const clientIn = ({ oidc }: KoaContextWithOIDC): Client =>
  clientOf(currentRequest().account, oidc.client?.clientId) as Client;

/** For each request, when its session ends, and when that or an expiring role ends its access to the client. */
const ends = new WeakMap<KoaContextWithOIDC, { session: number; access: number }>();

function endOfAccess({ roles, expiresAt }: Session, client: Client): number {
  const allowed = roles.filter(({ name }) => client.roles.includes(name));
  return Math.min(expiresAt, Math.max(...allowed.map(({ endsAt }) => endsAt)));
}

const cappedTtl =
  (longest: number, by: "session" | "access") =>
  (context: KoaContextWithOIDC | undefined): number =>
    Math.max(1, inSeconds(Math.min(longest, ((context && ends.get(context)?.[by]) ?? Infinity) - Date.now())));

/** Every use of a code or token comes through here, so none works without a live session and an allowed role. */
const findAccount: Configuration["findAccount"] = async (context, accountId, token): Promise<Account | undefined> => {
  const call = currentRequest();
  const { sessionUid = "", grantId = "" } = (token ?? {}) as { sessionUid?: string; grantId?: string };
  const session = token ? await findSession({ accountId: call.account.id, id: sessionUid }) : call.session;
  if (!session) return undefined;
  const client = clientIn(context);
  call.failedCheck = token && missingRole(client, session);
  if (call.failedCheck) return undefined;
  if (token) {
    call.redeemed = { sessionId: session.id, grantId };
    recordUse(client, true);
  }
  ends.set(context, { session: session.expiresAt, access: endOfAccess(session, client) });
  return { accountId, claims: () => ({ ...claimsOf(session, client), sid: sidOf(session.id, client.id) }) };
};

function signInPolicy({ interactionPolicy: { Prompt, Check }, errors }: Library): Configuration["interactions"] {
  // Clients often send prompt=consent or select_account. Both are accepted and ignored.
  const policy = ["login", "consent", "select_account"].map((name) => new Prompt({ name, requestable: true }));
  for (const { checks } of policy) checks.clear();
  const check = (context: KoaContextWithOIDC): boolean => {
    const needed = needsSignIn(context, clientIn(context));
    if (typeof needed === "boolean") return needed;
    currentRequest().failedCheck = needed;
    throw needed.check === "role"
      ? new errors.AccessDenied("no allowed role")
      : new errors.LoginRequired("the sign-in is not the one that was asked for");
  };
  policy[0]?.checks.add(new Check("session", "End-User authentication is required", "login_required", check));
  const unconfirmed = (context: KoaContextWithOIDC): boolean => {
    const [call, client, uri] = [currentRequest(), clientIn(context), String(context.oidc.params?.redirect_uri)];
    call.confirmationPage = cancellationPage(call, uri);
    if (call.confirmationPage) return true;
    if (!call.session || !needsConfirmation(call.session, client, uri, call.cookies ?? {})) return false;
    if (!context.oidc.prompts.has("none"))
      call.confirmationPage = confirmationPage(call, call.session, client, cancelUri(call, uri));
    return true;
  };
  policy[1]?.checks.add(
    new Check("native", "The person must confirm the application", "consent_required", unconfirmed),
  );
  return { policy, url: signInUrl };
}

/**
 * A client may revoke only its own tokens (RFC 7009, section 2.1). A public client gets no error, so it cannot test
 * tokens.
 */
const mayRevoke =
  ({ errors }: Library) =>
  (context: KoaContextWithOIDC, _: unknown, token: { clientId?: string }): boolean => {
    const { id, oidc } = clientIn(context);
    if (token.clientId !== id && !oidc.public) throw new errors.InvalidRequest("client mismatch");
    return token.clientId === id;
  };

/** Logout tokens obey the same rules on addresses as every other outbound request. */
const postLogoutToken: Configuration["fetch"] = (url, options) => {
  const sending = {
    signal: AbortSignal.timeout(LOGOUT_TIMEOUT),
    trustedHosts: runtime().config.privateHosts,
    headers: { "content-type": "application/x-www-form-urlencoded" },
    body: String(options?.body),
  };
  return sendOutboundRequest(
    new URL(String(url)),
    sending,
    async ({ statusCode }) => new Response(null, { status: statusCode }),
  );
};

/** A client learns only of its own tokens, and a token is active only while userinfo would accept it. */
async function mayIntrospect(
  context: KoaContextWithOIDC,
  _: unknown,
  token: { clientId?: string; sessionUid?: string },
): Promise<boolean> {
  const client = clientIn(context);
  const session = await findSession({ accountId: currentRequest().account.id, id: token.sessionUid ?? "" });
  return token.clientId === client.id && session !== null && !missingRole(client, session);
}

/** oidc-provider drops any claim that it has not been told of. */
const attributeClaims = (account: AccountView): string[] => [
  ...new Set(
    applicationsOf(account).flatMap(({ oidc, attributes }) => (oidc ? attributes.map(({ name }) => name) : [])),
  ),
];

function configuration(account: AccountView, library: Library): Configuration {
  // lib/applications/oidc/handler.ts puts our own pages in the place of the library's.
  const noPage = (): void => {};
  return {
    adapter: adapterFor,
    jwks: { keys: tokenKeys(account).map(toJwk) },
    findAccount,
    interactions: signInPolicy(library),
    loadExistingGrant: ({ oidc: { provider, session, client } }) => {
      const { accountId = "", uid = "" } = session ?? {};
      const clientId = client?.clientId ?? "";
      return new provider.Grant(findGrant(grantIdOf(accountId, clientId, sidOf(uid, clientId), newSecret(9))));
    },
    // The scope "openid" gives every claim, in both the ID token and userinfo, because clients read one or the other.
    scopes: SCOPES,
    claims: { openid: [...CLAIMS, "auth_time", ...attributeClaims(account)] },
    conformIdTokenClaims: false,
    responseTypes: ["code"],
    clientAuthMethods: ["client_secret_basic", "client_secret_post", "none"],
    enabledJWA: { idTokenSigningAlgValues: ["RS256"] },
    allowOmittingSingleRegisteredRedirectUri: false,
    issueRefreshToken: () => true,
    rotateRefreshToken: (context) => clientIn(context).oidc.public,
    expiresWithSession: () => false,
    clockTolerance: 0,
    ttl: {
      AuthorizationCode: inSeconds(MINUTE),
      AccessToken: cappedTtl(HOUR, "access"),
      IdToken: cappedTtl(HOUR, "access"),
      RefreshToken: cappedTtl(31 * DAY, "session"),
      // These three are never stored.
      Grant: 1,
      Interaction: 1,
      Session: 1,
    },
    clientBasedCORS: (context, origin) => isRedirectOrigin(clientIn(context).oidc, origin),
    fetch: postLogoutToken,
    renderError: noPage,
    routes: { userinfo: "/userinfo", revocation: "/revoke", introspection: "/introspect", end_session: "/logout" },
    features: {
      backchannelLogout: { enabled: true },
      revocation: { enabled: true, allowedPolicy: mayRevoke(library) },
      introspection: { enabled: true, allowedPolicy: mayIntrospect },
      rpInitiatedLogout: { enabled: true, logoutSource: noPage, postLogoutSuccessSource: noPage },
      devInteractions: OFF,
      dPoP: OFF,
      pushedAuthorizationRequests: OFF,
      resourceIndicators: OFF,
    },
  };
}

function compareClientSecret(this: { clientId: string }, secret: string): boolean {
  const call = currentRequest();
  const row = call.account.applications.find(({ id }) => id === this.clientId);
  const secretMatch = row ? whichSecret(row, secret) : "wrong";
  if (secretMatch === "current" || secretMatch === "previous") return true;
  const receivedSecret =
    secretMatch === "ended"
      ? "its previous secret, which has expired or been revoked"
      : `a wrong secret, of ${secret.length} characters; its own has 64`;
  call.failedCheck = {
    check: "secret",
    cause: `${quote(row?.name ?? "")} sent ${receivedSecret}. Give it the current one, or choose "New secret" on its page.`,
  };
  return false;
}

const ENDPOINTS = ["authorization", "grant", "userinfo", "revocation", "introspection", "end_session"];

async function create(account: AccountView): Promise<Provider> {
  const library = await import("oidc-provider");
  const provider = new library.Provider(issuerOf(account.name), configuration(account, library));
  provider.proxy = true;
  provider.registerResponseMode(OWN_FORM_POST, respondByFormPost);
  Object.assign(provider.Client.prototype, { compareClientSecret, includeSid: () => true });
  for (const endpoint of ENDPOINTS) {
    // All of these events have the same signature, but the types declare each as a separate overload.
    provider.on(`${endpoint}.error` as "grant.error", (_, error) => Object.assign(currentRequest(), { error }));
  }
  provider.on("server_error", (_, failure) => Object.assign(currentRequest(), { failure }));
  provider.use(async (context, next) => {
    context.respond = false;
    currentRequest().context = context as KoaContextWithOIDC;
    await next().catch((failure: unknown) => Object.assign(currentRequest(), { failure }));
  });
  return provider;
}

const providers = new Map<string, { keys: string; provider: Promise<Provider> }>();

export function providerOf(account: AccountView): Promise<Provider> {
  const keys = [...tokenKeys(account).map(({ id }) => id), ...attributeClaims(account)].join();
  const known = providers.get(account.id);
  if (known?.keys === keys) return known.provider;
  const provider = create(account);
  providers.set(account.id, { keys, provider });
  return provider;
}
