// Finds the user behind an application token. Like a session, a token is cached until its user changes.

import { LRUCache } from "lru-cache";
import { usersWithIdentities } from "@/lib/accounts/access/queries";
import type { Application } from "@/lib/accounts/application-schema";
import type { AccountView } from "@/lib/accounts/view";
import type { Row } from "@/lib/database/client";
import { db } from "@/lib/database/client";
import { logFailure } from "@/lib/platform/failure";
import { sha256 } from "@/lib/platform/ids";
import { shared } from "@/lib/platform/runtime";
import { MINUTE } from "@/lib/platform/time";
import type { Session } from "@/lib/sign-in/sessions/sessions";
import { ifLive, isStillDecided, toSession } from "@/lib/sign-in/sessions/sessions";

export const APPLICATION_TOKEN_PREFIX = "gatehouse_app.";

/** The application token in an Authorization header: as a Bearer token, or as either part of Basic credentials. */
export function applicationTokenIn(authorization: string | undefined): string | undefined {
  if (!authorization) return undefined;
  const value = authorization.slice(authorization.indexOf(" ") + 1).trim();
  const parts = /^Basic /i.test(authorization) ? Buffer.from(value, "base64").toString("latin1").split(":") : [value];
  return parts.findLast((part) => part.startsWith(APPLICATION_TOKEN_PREFIX));
}

const NEVER = new Date(Date.UTC(9999, 0));

/** The token's user, in the form of a session. */
async function holderOf(account: AccountView, token: Row.ApplicationToken): Promise<Session | "ended"> {
  const { id, userId, identityProviderId, samlEpoch, createdAt, expiresAt } = token;
  const [user] = await usersWithIdentities(db(), [userId]);
  const row = {
    idpId: identityProviderId,
    samlEpoch,
    subject: null,
    signedInAt: createdAt,
    expiresAt: expiresAt ?? NEVER,
  };
  return toSession(account, id, user ? { ...row, user } : undefined);
}

interface CachedToken {
  applicationId: string;
  holder: Session;
  /** When this instance last stored that it was used. */
  notedAt: number;
}

const cache = (): LRUCache<string, CachedToken> => shared("application-tokens", () => new LRUCache({ max: 10_000 }));

function use(account: AccountView, application: Application, token: CachedToken): Session | null {
  const holder = token.applicationId === application.id ? ifLive(account, token.holder) : null;
  if (holder && Math.abs(Date.now() - token.notedAt) > MINUTE) {
    token.notedAt = Date.now();
    db()
      .applicationToken.updateMany({ where: { id: holder.id }, data: { lastUsedAt: new Date() } })
      .catch(logFailure);
  }
  return holder;
}

async function load(
  account: AccountView,
  application: Application,
  hash: string,
  notedAt = 0,
): Promise<Session | null> {
  const row = await db().applicationToken.findUnique({ where: { hash } });
  const holder = row?.accountId === account.id ? await holderOf(account, row) : "ended";
  if (!row || holder === "ended") return null;
  const token = { applicationId: row.applicationId, holder, notedAt };
  cache().set(hash, token);
  return use(account, application, token);
}

/** Null unless the token is live and is this application's. The caller checks the roles. */
export function sessionOfToken(
  account: AccountView,
  application: Application,
  token: string,
): Session | null | Promise<Session | null> {
  const hash = sha256(token);
  const known = cache().get(hash);
  return known?.holder.accountId === account.id && isStillDecided(account, known.holder)
    ? use(account, application, known)
    : load(account, application, hash, known?.notedAt);
}
