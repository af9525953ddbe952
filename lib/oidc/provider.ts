// oidc-provider, set up for one account. It is loaded at the first request, so an installation without an OpenID
// Connect application never pays for it.

import type { Account, Configuration, KoaContextWithOIDC, Provider } from "oidc-provider";
import type { AccountView } from "@/lib/accounts/view";
import { whichSecret } from "@/lib/applications/secrets";
import { newSecret } from "@/lib/core/ids";
import { runtime } from "@/lib/core/runtime";
import { quote } from "@/lib/core/text";
import { DAY, HOUR, MINUTE, SECOND } from "@/lib/core/time";
import { issuerOf } from "@/lib/core/urls";
import { noteAsked } from "@/lib/gateway/protection";
import { sendOut } from "@/lib/http/send-out";
import { findSession } from "@/lib/sessions/sessions";
import { adapterFor, findGrant, grantIdOf, inSeconds, SCOPES } from "./adapter";
import { type Client, clientOf, currentCall } from "./call";
import { CLAIMS, claimsOf, sidOf } from "./claims";
import { toJwk, tokenKeys } from "./keys";
import { missingRole, needsSignIn, signInUrl } from "./sign-in";

type Library = typeof import("oidc-provider");

const NOTICE_TIMEOUT = 10 * SECOND;
const OFF = { enabled: false };

const clientIn = ({ oidc }: KoaContextWithOIDC): Client =>
  clientOf(currentCall().account, oidc.client?.clientId) as Client;

/** When the session of the token that is being used ends. No token outlives it. */
const sessionEnds = new WeakMap<KoaContextWithOIDC, number>();

const lasting =
  (longest: number) =>
  (context: KoaContextWithOIDC | undefined): number =>
    Math.max(1, inSeconds(Math.min(longest, ((context && sessionEnds.get(context)) ?? Infinity) - Date.now())));

/** Every use of a code or token comes through here, so none works without a live session and an allowed role. */
const findAccount: Configuration["findAccount"] = async (context, accountId, token): Promise<Account | undefined> => {
  const call = currentCall();
  const { sessionUid = "", grantId = "" } = (token ?? {}) as { sessionUid?: string; grantId?: string };
  const session = token ? await findSession({ accountId: call.account.id, id: sessionUid }) : call.session;
  if (!session) return undefined;
  const client = clientIn(context);
  call.fault = token && missingRole(client, session);
  if (call.fault) return undefined;
  if (token) {
    call.redeemed = { sessionId: session.id, grantId };
    noteAsked(client, true);
  }
  sessionEnds.set(context, session.expiresAt);
  return { accountId, claims: () => ({ ...claimsOf(session), sid: sidOf(session.id, client.id) }) };
};

function signInPolicy({ interactionPolicy: { Prompt, Check }, errors }: Library): Configuration["interactions"] {
  // Clients send consent and select_account unasked. There is nothing to consent to, and one session to select.
  const policy = ["login", "consent", "select_account"].map((name) => new Prompt({ name, requestable: true }));
  for (const { checks } of policy) checks.clear();
  const check = (context: KoaContextWithOIDC): boolean => {
    const needed = needsSignIn(context, clientIn(context));
    if (typeof needed === "boolean") return needed;
    currentCall().fault = needed;
    throw needed.check === "role"
      ? new errors.AccessDenied("no allowed role")
      : new errors.LoginRequired("the sign-in is not the one that was asked for");
  };
  policy[0]?.checks.add(new Check("session", "End-User authentication is required", "login_required", check));
  return { policy, url: signInUrl };
}

/** RFC 7009, 2.1. A public client is not told, since anyone could use it to try out tokens. */
const mayRevoke =
  ({ errors }: Library) =>
  (context: KoaContextWithOIDC, _: unknown, token: { clientId?: string }): boolean => {
    const { id, oidc } = clientIn(context);
    if (token.clientId !== id && !oidc.public) throw new errors.InvalidRequest("client mismatch");
    return token.clientId === id;
  };

/** Logout notices follow the address rules of every request of ours. */
const sendNotice: Configuration["fetch"] = (url, options) => {
  const sending = {
    signal: AbortSignal.timeout(NOTICE_TIMEOUT),
    trustedHosts: runtime().config.privateHosts,
    headers: { "content-type": "application/x-www-form-urlencoded" },
    body: String(options?.body),
  };
  return sendOut(new URL(String(url)), sending, async ({ statusCode }) => new Response(null, { status: statusCode }));
};

function configuration(account: AccountView, library: Library): Configuration {
  // lib/oidc/answer.ts puts our own pages in the place of the library's.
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
    // Every claim goes with "openid", and into both the ID token and userinfo: clients read one or the other.
    scopes: SCOPES,
    claims: { openid: [...CLAIMS, "auth_time"] },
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
      AccessToken: lasting(HOUR),
      IdToken: lasting(HOUR),
      RefreshToken: lasting(31 * DAY),
      // These three are never stored.
      Grant: 1,
      Interaction: 1,
      Session: 1,
    },
    clientBasedCORS: (_, origin, { redirectUris }) =>
      redirectUris?.some((uri) => new URL(uri).origin === origin) ?? false,
    fetch: sendNotice,
    renderError: noPage,
    routes: { userinfo: "/userinfo", revocation: "/revoke", end_session: "/logout" },
    features: {
      backchannelLogout: { enabled: true },
      revocation: { enabled: true, allowedPolicy: mayRevoke(library) },
      rpInitiatedLogout: { enabled: true, logoutSource: noPage, postLogoutSuccessSource: noPage },
      devInteractions: OFF,
      dPoP: OFF,
      pushedAuthorizationRequests: OFF,
      resourceIndicators: OFF,
    },
  };
}

function compareClientSecret(this: { clientId: string }, secret: string): boolean {
  const call = currentCall();
  const row = call.account.applications.find(({ id }) => id === this.clientId);
  const which = row ? whichSecret(row, secret) : "wrong";
  if (which === "current" || which === "previous") return true;
  const came =
    which === "ended"
      ? "its previous secret, which has expired or been revoked"
      : `a wrong secret, of ${secret.length} characters; its own has 64`;
  call.fault = {
    check: "secret",
    cause: `${quote(row?.name ?? "")} sent ${came}. Give it the current one, or choose "New secret" on its page.`,
  };
  return false;
}

function adjustClients({ Client }: Provider): void {
  Object.assign(Client.prototype, { compareClientSecret, includeSid: () => true });
  // A public client may also be a page at any address, which the rules for native ones would refuse.
  const { prototype: schema } = (Client as unknown as { Schema: { prototype: { invalidate(message: string): void } } })
    .Schema;
  const { invalidate } = schema;
  schema.invalidate = function (this: unknown, message: string): void {
    if (!message.includes("for native clients")) invalidate.call(this, message);
  };
}

const ENDPOINTS = ["authorization", "grant", "userinfo", "revocation", "end_session"];

async function create(account: AccountView): Promise<Provider> {
  const library = await import("oidc-provider");
  const provider = new library.Provider(issuerOf(account.name), configuration(account, library));
  provider.proxy = true;
  adjustClients(provider);
  for (const endpoint of ENDPOINTS) {
    // All of them have one signature, which the types give by overloads.
    provider.on(`${endpoint}.error` as "grant.error", (_, error) => Object.assign(currentCall(), { error }));
  }
  provider.on("server_error", (_, failure) => Object.assign(currentCall(), { failure }));
  provider.use(async (context, next) => {
    context.respond = false;
    currentCall().context = context as KoaContextWithOIDC;
    await next().catch((failure: unknown) => Object.assign(currentCall(), { failure }));
  });
  return provider;
}

const providers = new Map<string, { keys: string; provider: Promise<Provider> }>();

export function providerOf(account: AccountView): Promise<Provider> {
  const keys = tokenKeys(account)
    .map(({ id }) => id)
    .join();
  const known = providers.get(account.id);
  if (known?.keys === keys) return known.provider;
  const provider = create(account);
  providers.set(account.id, { keys, provider });
  return provider;
}
