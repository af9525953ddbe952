// oidc-provider's storage adapter. Only codes and tokens are stored. Its sessions, grants and clients are derived from
// Gatehouse's own data, and nothing is stored for a request until the user has signed in.

import type { Adapter, AdapterPayload } from "oidc-provider";
import type { Tx } from "@/lib/database/client";
import { Json } from "@/lib/database/json-columns";
import { insertRow } from "@/lib/database/sql";
import { sha256 } from "@/lib/platform/ids";
import { SECOND } from "@/lib/platform/time";
import { findSession } from "@/lib/sign-in/sessions/sessions";
import { sidOf } from "./claims";
import { consumeToken, findToken, openLogin, type StoredToken } from "./queries";
import { redirectMetadata } from "./redirect-uris";
import { clientOf, currentRequest } from "./request-context";

export const SCOPES = ["openid", "profile", "email", "groups", "roles", "offline_access"];

export const inSeconds = (time: number): number => Math.floor(time / SECOND);

function findClient(id: string): AdapterPayload | undefined {
  const { account, query } = currentRequest();
  const oidc = clientOf(account, id)?.oidc;
  if (!oidc) return undefined;
  return {
    client_id: id,
    ...redirectMetadata(oidc, query),
    grant_types: ["authorization_code", "refresh_token"],
    // Only a hash of the secret is stored, so `compareClientSecret` in provider.ts checks it.
    ...(oidc.public ? { token_endpoint_auth_method: "none" } : { client_secret: "unused" }),
    ...(oidc.backchannelLogoutUri && {
      backchannel_logout_uri: oidc.backchannelLogoutUri,
      backchannel_logout_session_required: true,
    }),
  };
}

function findBrowserSession(jti: string): AdapterPayload | undefined {
  const { session, query } = currentRequest();
  if (!session) return undefined;
  const clientId = query.get("client_id") ?? "";
  return {
    jti,
    uid: session.id,
    accountId: session.user.id,
    loginTs: inSeconds(session.authenticatedAt),
    authorizations: { [clientId]: { sid: sidOf(session.id, clientId) } },
  };
}

/** Gatehouse asks for no consent to scopes, so a grant only groups the tokens of one code. Its id holds all of its data. */
export const grantIdOf = (userId: string, clientId: string, sid: string, nonce: string): string =>
  [userId, clientId, sid, nonce].join(".");

export function findGrant(jti: string): AdapterPayload {
  const [accountId, clientId] = jti.split(".");
  return { jti, accountId, clientId, openid: { scope: SCOPES.join(" ") } };
}

export async function revokeGrant(tx: Tx, grantId: string): Promise<void> {
  const where = { loginId: grantId.split(".")[2] ?? "", grantId };
  // On PostgreSQL, a DELETE that waits for a refresh does not see the tokens which that refresh adds.
  while ((await tx.oidcToken.deleteMany({ where })).count > 0);
}

const noop = async (): Promise<undefined> => undefined;

function view(find: (id: string) => AdapterPayload | undefined): Adapter {
  const unused = {
    upsert: noop,
    findByUid: noop,
    findByUserCode: noop,
    consume: noop,
    destroy: noop,
    revokeByGrantId: noop,
  };
  return { ...unused, find: async (id) => find(id) };
}

/** Records that the session has signed in to this application, so that it gets a logout token when the session ends. */
async function recordLogin({ sid = "", clientId = "", sessionUid = "" }: AdapterPayload): Promise<void> {
  const { account, writes } = currentRequest();
  const session = await findSession({ accountId: account.id, id: sessionUid });
  writes.push(async (tx) => {
    if (!session) return false;
    const ids = { accountId: account.id, applicationId: clientId, sessionId: session.id, userId: session.user.id };
    await openLogin(tx, { id: sid, ...ids, dueAt: new Date(session.expiresAt) });
    return true;
  });
}

/** Two tabs may refresh with one token at once, so a rotated token still works this long after its first use. */
const REFRESH_GRACE = 5 * SECOND;

/** A token that was first used after this time may be used again. Null where there is no grace, as for a code. */
function graceStart(kind: string): Date | null {
  const isRefresh = kind === "RefreshToken" && currentRequest().context?.oidc.route === "token";
  return isRefresh ? new Date(Date.now() - REFRESH_GRACE) : null;
}

function isSpent({ consumed, consumedAt }: StoredToken, reusableAfter: Date | null): boolean {
  return consumed && !(consumedAt && reusableAfter && consumedAt > reusableAfter);
}

function tokens(kind: string): Adapter {
  // The account is in the hash, so one account's token is unknown at another.
  const keyOf = (token: string): string => sha256(`${currentRequest().account.id} ${kind} ${token}`);
  return {
    ...view(() => undefined),
    async upsert(token, { jti: _, ...payload }): Promise<void> {
      const { sid: loginId = "", grantId = "", exp = 0 } = payload;
      const row = {
        id: keyOf(token),
        loginId,
        grantId,
        payload: Json.OidcToken.payload.write(payload),
        consumed: false,
        consumedAt: null,
        expiresAt: new Date(exp * SECOND),
      };
      currentRequest().writes.push((tx) => insertRow(tx, "OidcToken", row).then(() => true));
      if (kind === "AccessToken" && payload.gty === "authorization_code") await recordLogin(payload);
    },
    async find(token): Promise<AdapterPayload | undefined> {
      const row = await findToken(keyOf(token));
      if (!row) return undefined;
      const consumed = isSpent(row, graceStart(kind)) || undefined;
      return { ...Json.OidcToken.payload.read(row.payload), jti: token, consumed };
    },
    async consume(token): Promise<void> {
      // The grace is measured now, so that a wait for the database does not use it up.
      const [id, reusableAfter] = [keyOf(token), graceStart(kind)];
      currentRequest().writes.push((tx) => consumeToken(tx, id, reusableAfter));
    },
    // oidc-provider calls this for each kind of token after every `destroy`. One call deletes all kinds.
    async revokeByGrantId(grantId): Promise<void> {
      if (kind === "AccessToken") currentRequest().writes.push((tx) => revokeGrant(tx, grantId).then(() => true));
    },
  };
}

const VIEWS: Record<string, Adapter> = {
  Client: view(findClient),
  Session: view(findBrowserSession),
  Grant: view(findGrant),
};

export function adapterFor(model: string): Adapter {
  if (["AuthorizationCode", "AccessToken", "RefreshToken"].includes(model)) return tokens(model);
  return VIEWS[model] ?? view(() => undefined);
}
