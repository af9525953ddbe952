import { LRUCache } from "lru-cache";
import type { AccessFacts, CachedDecision, ConsoleAccess } from "@/lib/accounts/access/decide";
import { decideAccess, endOfRole, nextExpiry } from "@/lib/accounts/access/decide";
import { isEpochValid } from "@/lib/accounts/access/epoch";
import { factsOf } from "@/lib/accounts/access/facts";
import { endSessions } from "@/lib/accounts/access/revoke";
import type { Actor } from "@/lib/accounts/actor";
import { decideFactor, type FactorVerdict } from "@/lib/accounts/local-login-policy";
import { vouchesForRouted } from "@/lib/accounts/migration-routing";
import {
  type AccountView,
  accountView,
  findView,
  idpWithId,
  isUpToDate,
  markStale,
  untilOtherInstancesKnow,
} from "@/lib/accounts/view";
import type { Row, Tx } from "@/lib/database/client";
import { db } from "@/lib/database/client";
import { Json } from "@/lib/database/json-columns";
import { insertRow } from "@/lib/database/sql";
import { transaction } from "@/lib/database/transaction";
import { hasFactor } from "@/lib/directory/credentials/factors";
import { actorOf, withRightsCheck } from "@/lib/directory/rights";
import type { Profile } from "@/lib/directory/users/describe";
import type { Caller } from "@/lib/platform/caller";
import { newId, newSecret } from "@/lib/platform/ids";
import { shared } from "@/lib/platform/runtime";
import { HOUR } from "@/lib/platform/time";
import type { SessionRef } from "./cookies";
import { applicationSessionRef, consoleSessionRef } from "./cookies";
import type { SessionRow } from "./queries";
import { sessionWithUser } from "./queries";

export const SESSION_LIFETIME = 12 * HOUR;

/** A session as it is cached. Groups are left out: there may be thousands, and a session check needs none. */
export interface Session extends SessionRef, CachedDecision {
  user: Omit<Profile, "groups" | "roles">;
  /** `endsAt` is Infinity unless the role expires. */
  roles: { name: string; endsAt: number }[];
  /** When an expiry changes the access decision. */
  decidedUntil: number;
  consoleAccess: ConsoleAccess;
  emailVerified: boolean;
  givenName: string | null;
  familyName: string | null;
  /** The SAML attributes that applications ask for. */
  attributes: Record<string, string[]>;
  /** The IdP that this session came through. */
  identityProviderId: string | null;
  samlEpoch: number | null;
  /** Whether the address is outside the domains of the user's IdP. */
  foreignEmail: boolean;
  createdAt: number;
  /**
   * When the user last authenticated. `fresh` says whether they did so for this session, and not earlier at the IdP.
   */
  authenticatedAt: number;
  fresh: boolean;
  /** Whether a local sign-in is known to have used a second factor or a passkey, or has set one up. */
  usedFactor: boolean;
  /** The local login policy's answer. It is "allowed" for SAML sessions and for tokens. */
  factorVerdict: FactorVerdict;
  expiresAt: number;
  /** The account's revision before this was read. */
  revision: number;
}

/** Ended sessions are cached too, so that a stale cookie causes no database queries. */
const cache = (): LRUCache<string, Session | "ended"> => shared("sessions", () => new LRUCache({ max: 10_000 }));

/** `row` is a session's, or an application token's in the same form. */
export async function toSession(
  account: AccountView,
  id: string,
  row: SessionRow | undefined,
): Promise<Session | "ended"> {
  const hasIdentity = row?.user.identities.some(({ identityProviderId }) => identityProviderId === row.idpId);
  if (!row || (row.user.provider === "saml" && !hasIdentity)) return "ended";
  const session = await describeSession(account, id, row);
  if (session.reason === "allowed" || !isEpochValid(account, session)) return session;
  // Another instance may have opened this session under settings that this one has not seen yet.
  markStale(account.id);
  return describeSession(await accountView(account.id), id, row);
}

/** Without `row.idpId`, it describes a session through the IdP whose groups count. */
export async function describeSession(account: AccountView, id: string, row: SessionRow): Promise<Session> {
  const { user } = row;
  const { username, displayName, email, emailVerified, givenName, familyName, identities } = user;
  const decision = decideAccess(account, (await factsOf(db(), [user]))[0] as AccessFacts);
  const idpId = row.idpId ?? decision.identityProviderId;
  // A linked user's address is the new IdP's, whichever they came through.
  const naming = identities.find(({ movedAs }) => movedAs === null);
  const foreignEmail =
    naming !== undefined && !vouchesForRouted(account.idps, idpWithId(account, naming.identityProviderId), email);
  const counting = identities.find(({ identityProviderId }) => identityProviderId === decision.identityProviderId);
  const createdAt = row.signedInAt.getTime();
  const subject = Json.Session.subject.read(row.subject);
  return {
    accountId: account.id,
    id,
    user: {
      id: user.id,
      account: account.name,
      provider: user.provider === "saml" ? "saml" : "local",
      identityProvider: idpId && idpWithId(account, idpId).slug,
      username,
      displayName,
      email,
    },
    reason: decision.reason,
    roles: decision.roles.map((role) => ({ name: role.name, endsAt: endOfRole(role) })),
    decidedUntil: nextExpiry(decision.roles),
    consoleAccess: decision.consoleAccess,
    emailVerified: emailVerified && !foreignEmail,
    foreignEmail,
    identityProviderId: idpId,
    attributes: Json.Identity.attributes.read(counting?.attributes ?? null) ?? {},
    givenName,
    familyName,
    samlEpoch: row.samlEpoch,
    createdAt,
    authenticatedAt: subject?.authenticatedAt ?? createdAt,
    fresh: subject ? (subject.fresh ?? false) : true,
    usedFactor: row.secondFactor === true,
    factorVerdict: "allowed",
    expiresAt: row.expiresAt.getTime(),
    revision: account.revision,
  };
}

/** The policy's answer is cached with the session, so that it costs a session check nothing. */
async function load(account: AccountView, id: string): Promise<Session | "ended"> {
  const session = await toSession(account, id, await sessionWithUser(account.id, id));
  const policy = account.localLoginPolicy;
  if (session === "ended" || session.user.provider !== "local" || !policy.requireSecondFactor) return session;
  const facts = { hasFactor: await hasFactor(db(), session.user.id), usedFactor: session.usedFactor };
  return { ...session, factorVerdict: decideFactor(policy, facts) };
}

/** Everything that makes a session live, except the local login policy. */
function ifCurrent(account: AccountView, session: Session): Session | null {
  if (session.reason !== "allowed") return null;
  const now = Date.now();
  // A session that began while the clock was far ahead would otherwise last until that time comes.
  const isCurrent = session.expiresAt > now && session.createdAt < now + SESSION_LIFETIME;
  return isCurrent && isEpochValid(account, session) ? session : null;
}

export function ifLive(account: AccountView, session: Session | "ended"): Session | null {
  return session !== "ended" && session.factorVerdict === "allowed" ? ifCurrent(account, session) : null;
}

function ifLiveOrEnrolling(account: AccountView, session: Session | "ended"): Session | null {
  return session !== "ended" && session.factorVerdict === "enrol"
    ? ifCurrent(account, session)
    : ifLive(account, session);
}

/** Whether a cached session still has the access decision's answer. */
export const isStillDecided = (account: AccountView, { user, revision, decidedUntil }: Session): boolean =>
  isUpToDate(account, user.id, revision) && Date.now() < decidedUntil;

/** `account` must come straight from `accountView`. A cached session is returned without a promise, which is faster. */
export function sessionInAccount(
  account: AccountView,
  id: string,
  accept: typeof ifLive = ifLive,
): Session | null | Promise<Session | null> {
  const known = cache().get(id);
  if (known === "ended" || (known && isStillDecided(account, known))) return accept(account, known);
  return load(account, id).then((session) => {
    cache().set(id, session);
    return accept(account, session);
  });
}

/** `ref` must come from a cookie whose signature has been checked. */
export async function findSession(ref: SessionRef | null): Promise<Session | null> {
  const account = ref && (await findView(ref.accountId));
  return account && sessionInAccount(account, ref.id);
}

/** Also finds a session that must first set up a second factor. The caller must check its `factorVerdict`. */
export async function findLiveOrEnrolling(ref: SessionRef | null): Promise<Session | null> {
  const account = ref && (await findView(ref.accountId));
  return account && sessionInAccount(account, ref.id, ifLiveOrEnrolling);
}

async function isLive(tx: Tx, { id }: SessionRef): Promise<boolean> {
  const row = await tx.session.findUnique({
    where: { id },
    include: { identityProvider: { select: { id: true, epoch: true } } },
  });
  return row !== null && isEpochValid({ idps: row.identityProvider ? [row.identityProvider] : [] }, row);
}

export function sessionActor(session: Session): Actor {
  const actor = actorOf(session.accountId, session.user, session.consoleAccess);
  return withRightsCheck({ ...actor, via: "console", sessionId: session.id }, (tx) => isLive(tx, session));
}

type OptionalColumn = "secondFactor" | "language";

export async function insertSession(
  tx: Tx,
  data: Omit<Row.Session, "id" | "createdAt" | OptionalColumn> & Partial<Pick<Row.Session, OptionalColumn>>,
  suffix = newSecret(12),
): Promise<SessionRef> {
  const id = newId() + suffix;
  await insertRow(tx, "Session", { secondFactor: null, language: null, ...data, id, createdAt: new Date() });
  return { accountId: data.accountId, id };
}

export const browserOf = ({ id, browserKey }: Pick<Row.Session, "id" | "browserKey">): string => browserKey ?? id;

/** Also ends the other sessions that each user has in the same browser. */
export async function deleteSessions(tx: Tx, accountId: string, sessions: Row.Session[]): Promise<void> {
  if (sessions.length === 0) return;
  const [keys, userIds] = [{ in: sessions.map(browserOf) }, sessions.map(({ userId }) => userId)];
  await endSessions(tx, accountId, userIds, { OR: [{ id: keys }, { browserKey: keys }] });
}

/** Returns the row that it ended, if there still was one. */
export async function endSession(ref: SessionRef | null): Promise<Row.Session | null> {
  const row = ref && (await db().session.findUnique({ where: { id: ref.id } }));
  if (!row) return null;
  await transaction((tx) => deleteSessions(tx, row.accountId, [row]));
  return row;
}

/**
 * The session that the browser holds before a sign-in. The same person's stays, so that their other tabs keep working,
 * and gives the new one its `browserKey`. Anyone else's must be ended.
 */
export async function previousSession({ cookies }: Caller): Promise<Row.Session | null> {
  const ref = applicationSessionRef(cookies) ?? consoleSessionRef(cookies);
  return ref && db().session.findUnique({ where: { id: ref.id } });
}

/** Applications still have the cookie of a browser's previous session, which must show what this sign-in has changed. */
export async function untilPreviousIsCurrent(previous: Row.Session | null): Promise<void> {
  if (previous && previous.expiresAt > new Date()) await untilOtherInstancesKnow();
}
