// Notes who opens which application. A session check only adds to a queue in memory, which a job stores every second.

import { setImmediate } from "node:timers/promises";
import { LRUCache } from "lru-cache";
import type { AccessReason } from "@/lib/accounts/access/decide";
import type { Actor } from "@/lib/accounts/actor";
import { NOT_DELETED } from "@/lib/accounts/state";
import type { Row } from "@/lib/database/client";
import { db } from "@/lib/database/client";
import { deleteUnlocked } from "@/lib/database/delete-unlocked";
import { executeWithRows, upsertRows } from "@/lib/database/sql";
import { transaction } from "@/lib/database/transaction";
import { idAt, newId, sha256 } from "@/lib/platform/ids";
import { CONSOLE } from "@/lib/platform/names";
import { runtime, shared } from "@/lib/platform/runtime";
import { searchable } from "@/lib/platform/text";
import { DAY, SECOND } from "@/lib/platform/time";
import { countInsert } from "./row-limits";

export const VIAS = ["forward-auth", "oidc", "token", "console"] as const;

/** A session, or a token in the same form. */
export interface Visitor {
  accountId: string;
  id: string;
  user: { id: string; username: string; provider: string };
}

interface Use {
  at: number;
  visitor: Visitor;
  application: { id: string; slug: string; name: string };
  via: (typeof VIAS)[number];
  reason: AccessReason;
}

/** With the job's pause, this keeps the last use right to a minute. */
const NOTE_EVERY = 55 * SECOND;
/** While the database takes no writes, what comes after this many is lost. */
const MAX_QUEUED = 50_000;

/** SQLite keeps a compiled statement for each number of rows, and long ones would take tens of megabytes in all. */
const BATCH_SIZE = 32;

interface Queue {
  uses: Use[];
  lost: number;
  /** When each visitor's use of each application was last queued, and its outcome. */
  noted: LRUCache<string, Map<string, Pick<Use, "at" | "reason">>>;
  storing: Promise<unknown>;
}

const queue = (): Queue =>
  shared("application-use", () => ({
    uses: [],
    lost: 0,
    noted: new LRUCache({ max: 10_000 }),
    storing: Promise.resolve(),
  }));

/** `reason` is the access decision's. It returns at once, and never throws. */
export function noteUse(
  visitor: Visitor,
  application: Use["application"],
  via: Use["via"],
  reason: AccessReason,
): void {
  const [state, at] = [queue(), Date.now()];
  const noted = state.noted.get(visitor.id);
  const last = noted?.get(application.id);
  if (last?.reason === reason && Math.abs(at - last.at) < NOTE_EVERY) return;
  state.noted.set(visitor.id, (noted ?? new Map()).set(application.id, { at, reason }));
  if (state.uses.length < MAX_QUEUED) state.uses.push({ at, visitor, application, via, reason });
  else state.lost++;
}

/** Call it once the actor's right to use the console or the admin API has been checked. */
export function noteConsoleUse({ accountId, sessionId, user }: Actor): void {
  if (user) noteUse({ accountId, id: sessionId ?? user.id, user }, CONSOLE, "console", "allowed");
}

function toEntry({ at, visitor: { accountId, id, user }, application, via, reason }: Use): Row.ApplicationSignIn {
  // A token can live for years, so it counts as new each day. So does a caller of the admin API, who has no session.
  const day = via === "token" || id === user.id ? Math.floor(at / DAY) : "";
  return {
    id: idAt(at) + newId(),
    accountId,
    at: new Date(at),
    key: sha256(`${id} ${application.id} ${reason === "allowed"} ${day}`),
    userId: user.id,
    username: user.username,
    provider: user.provider,
    applicationId: application.id,
    application: application.slug,
    applicationName: application.name,
    via,
    reason,
    search: searchable(user.username, application.name, application.slug),
  };
}

async function store(uses: Use[]): Promise<void> {
  const byKey = (a: [string, unknown], b: [string, unknown]): number => (a[0] < b[0] ? -1 : 1);
  // Instances write their rows in one order, so that they cannot deadlock.
  const entries = [
    ...new Map(
      uses
        .toReversed()
        .map(toEntry)
        .map((entry) => [entry.key, entry]),
    ),
  ].sort(byKey);
  const allowed = uses.filter(({ reason }) => reason === "allowed");
  const latest = [...new Map(allowed.map((use) => [`${use.visitor.user.id} ${use.application.id}`, use]))].sort(byKey);
  await transaction(async (tx) => {
    await upsertRows(
      tx,
      "ApplicationSignIn",
      entries.map(([, entry]) => entry),
      { key: ["key"], update: [] },
    );
    if (latest.length === 0) return;
    await executeWithRows(
      tx,
      'INSERT INTO "ApplicationUse" ("accountId", "userId", "applicationId", "firstAt", "at")',
      latest.map(([, { visitor, application, at }]) => [
        visitor.accountId,
        visitor.user.id,
        application.id,
        new Date(at),
        new Date(at),
      ]),
      'ON CONFLICT ("accountId", "userId", "applicationId") DO UPDATE SET "at" = excluded."at"',
    );
  });
  for (const [, { accountId }] of entries) countInsert(accountId, "applicationSignIn");
}

async function withoutDeletedAccounts(uses: Use[]): Promise<Use[]> {
  const where = { id: { in: [...new Set(uses.map(({ visitor }) => visitor.accountId))] }, ...NOT_DELETED };
  const ids = new Set((await db().account.findMany({ where, select: { id: true } })).map(({ id }) => id));
  return uses.filter(({ visitor }) => ids.has(visitor.accountId));
}

async function storeQueued(state: Queue): Promise<void> {
  for (let left = state.uses.length; left > 0; await setImmediate()) {
    const uses = state.uses.slice(0, Math.min(left, BATCH_SIZE));
    await store(await withoutDeletedAccounts(uses));
    // They leave the queue only now, so that the next run tries them again after a failure.
    state.uses.splice(0, uses.length);
    left -= uses.length;
  }
  if (state.lost > 0) runtime().log.warn({ lost: state.lost }, "some application sign-ins could not be stored");
  state.lost = 0;
}

/** Stores what this process has queued so far. */
export function storeApplicationUse(): Promise<void> {
  const state = queue();
  const run = state.storing.then(() => storeQueued(state));
  state.storing = run.catch(() => {});
  return run;
}

/** A user's last use is kept however old it is, since it shows access that nobody needs. */
export function deleteUseOfDeletedUsers(accountId: string, before: Date): Promise<void> {
  return deleteUnlocked(db(), "ApplicationUse")`"accountId" = ${accountId} AND "at" < ${before}
    AND NOT EXISTS (SELECT 1 FROM "User" WHERE "id" = "userId")`;
}
