// The library's storage. Only codes and tokens are rows: its sessions, grants and clients are views of our own, and
// it keeps nothing for a request that is not yet signed in.
import type { Adapter, AdapterPayload } from "oidc-provider";
import { sha256 } from "@/lib/core/ids";
import { SECOND } from "@/lib/core/time";
import type { Row } from "@/lib/db/client";
import { type Sql, sql } from "@/lib/db/sql";
import { findSession } from "@/lib/sessions/sessions";
import { clientOf, currentCall } from "./call";
import { sidOf } from "./claims";

export const SCOPES = ["openid", "profile", "email", "groups", "roles", "offline_access"];

export const inSeconds = (time: number): number => Math.floor(time / SECOND);

function findClient(id: string): AdapterPayload | undefined {
  const oidc = clientOf(currentCall().account, id)?.oidc;
  if (!oidc) return undefined;
  return {
    client_id: id,
    redirect_uris: oidc.redirectUris,
    post_logout_redirect_uris: oidc.postLogoutRedirectUris,
    grant_types: ["authorization_code", "refresh_token"],
    // "native" lets a loopback address match on any port. The secret is never read: see compareClientSecret.
    ...(oidc.public ? { application_type: "native", token_endpoint_auth_method: "none" } : { client_secret: "unused" }),
    ...(oidc.backchannelLogoutUri && {
      backchannel_logout_uri: oidc.backchannelLogoutUri,
      backchannel_logout_session_required: true,
    }),
  };
}

function findBrowserSession(jti: string): AdapterPayload | undefined {
  const { session, query } = currentCall();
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

/** There is no consent, so a grant only groups the tokens of one code, and its id says all that it holds. */
export const grantIdOf = (userId: string, clientId: string, sid: string, nonce: string): string =>
  [userId, clientId, sid, nonce].join(".");

export function findGrant(jti: string): AdapterPayload {
  const [accountId, clientId] = jti.split(".");
  return { jti, accountId, clientId, openid: { scope: SCOPES.join(" ") } };
}

export function revokeGrant(tx: Sql, grantId: string): Promise<number> {
  return tx.run`DELETE FROM "OidcToken" WHERE "loginId" = ${grantId.split(".")[2] ?? ""} AND "grantId" = ${grantId}`;
}

const nothing = async (): Promise<undefined> => undefined;

function view(find: (id: string) => AdapterPayload | undefined): Adapter {
  const unused = {
    upsert: nothing,
    findByUid: nothing,
    findByUserCode: nothing,
    consume: nothing,
    destroy: nothing,
    revokeByGrantId: nothing,
  };
  return { ...unused, find: async (id) => find(id) };
}

/** From its first token on, the application must be told when the session ends. */
async function noteLogin({ sid = "", clientId = "", sessionUid = "" }: AdapterPayload): Promise<void> {
  const { account, writes } = currentCall();
  const session = await findSession({ accountId: account.id, id: sessionUid });
  writes.push(async (tx) => {
    if (!session) return false;
    await tx.run`
      INSERT INTO "OidcLogin" ("id", "accountId", "applicationId", "sessionId", "userId", "ended", "attempts", "dueAt")
      VALUES (${sid}, ${account.id}, ${clientId}, ${session.id}, ${session.user.id}, FALSE, 0, ${new Date(session.expiresAt)})
      ON CONFLICT ("id") DO UPDATE SET "ended" = FALSE, "attempts" = 0, "dueAt" = excluded."dueAt" WHERE "OidcLogin"."ended"`;
    return true;
  });
}

function tokens(kind: string): Adapter {
  // The account is in the hash, so one account's token is unknown at another.
  const keyOf = (token: string): string => sha256(`${currentCall().account.id} ${kind} ${token}`);
  return {
    ...view(() => undefined),
    async upsert(token, { jti: _, ...payload }): Promise<void> {
      const { sid: loginId = "", grantId = "", exp = 0 } = payload;
      const row = {
        id: keyOf(token),
        loginId,
        grantId,
        payload: JSON.stringify(payload),
        consumed: false,
        expiresAt: new Date(exp * SECOND),
      };
      currentCall().writes.push((tx) => tx.insert("OidcToken", row));
      if (kind === "AccessToken" && payload.gty === "authorization_code") await noteLogin(payload);
    },
    async find(token): Promise<AdapterPayload | undefined> {
      const [row] = await sql()
        .rows<Row.OidcToken>`SELECT "payload", "consumed" FROM "OidcToken" WHERE "id" = ${keyOf(token)}`;
      return row && { ...JSON.parse(row.payload), jti: token, consumed: row.consumed || undefined };
    },
    async consume(token): Promise<void> {
      const id = keyOf(token);
      currentCall().writes.push(
        async (tx) =>
          (await tx.run`UPDATE "OidcToken" SET "consumed" = TRUE WHERE "id" = ${id} AND NOT "consumed"`) === 1,
      );
    },
    // The library follows every `destroy` of a token with this, for each kind.
    async revokeByGrantId(grantId): Promise<void> {
      if (kind === "AccessToken") currentCall().writes.push((tx) => revokeGrant(tx, grantId).then(() => true));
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
