// The sign-in log. It holds no raw response and no password.

import { z } from "zod";
import { type Actor, requireAdmin } from "@/lib/accounts/actor";
import type { Caller } from "@/lib/core/caller";
import { newId, readableCode } from "@/lib/core/ids";
import { metrics } from "@/lib/core/metrics";
import { MAX_USERNAME } from "@/lib/core/names";
import { listQuerySchema, newestFirst, type Page, toPage } from "@/lib/core/paging";
import { runtime } from "@/lib/core/runtime";
import { clip, printable, searchable } from "@/lib/core/text";
import { line, parse } from "@/lib/core/validate";
import { db } from "@/lib/db/client";
import type { Sql } from "@/lib/db/sql";
import { sqlTransaction } from "@/lib/db/sql-transaction";
import { type Check, firstFailure } from "@/lib/saml/terms/check";
import { offerFor, type Settlement } from "@/lib/users/conflicts";
import type { Conflict } from "@/lib/users/identify";
import { noteGrowth } from "./bounds";

export interface Attempt {
  accountId: string;
  provider: "local" | "saml" | "oidc";
  username: string | null;
  /** Whether a signature or a password vouches for the username and for what the checks quote. */
  verified: boolean;
  checks: Check<string>[];
  conflict?: Conflict;
}

export interface SignIn extends Omit<Attempt, "accountId" | "provider" | "conflict"> {
  id: string;
  at: string;
  outcome: string;
  provider: string;
  reference: string;
  address: string;
  /** While an administrator can still settle who this was: the user who has the username, and the choices. */
  conflict: { userId: string; choices: Settlement[] } | null;
}

export const signInQuerySchema = listQuerySchema.extend({
  outcome: z.enum(["accepted", "refused"]).optional(),
  provider: z.enum(["local", "saml", "oidc"]).optional(),
  /** The provider and the first check that failed, as in "saml:signature". */
  cause: line(100).optional(),
});

const MAX_MESSAGE = 2000;

/** Stores the attempt. Call what it gives back after the commit, for the log line, the metric and the reference. */
export async function storeAttempt(
  client: Sql,
  attempt: Attempt,
  caller: Omit<Caller, "cookies">,
): Promise<() => string> {
  const { accountId, provider, verified } = attempt;
  const { requestId, address } = caller;
  const failure = firstFailure(attempt.checks);
  const outcome = failure ? "refused" : "accepted";
  const reference = readableCode(2);
  const username = attempt.username && printable(clip(attempt.username, MAX_USERNAME));
  const checks = JSON.stringify(
    attempt.checks.map((check) => ({ ...check, message: clip(check.message, MAX_MESSAGE) })),
  );
  const search = searchable(username, reference, outcome, address, failure?.id, attempt.conflict && "conflict");
  await client.insert("SignIn", {
    id: newId(),
    accountId,
    at: new Date(),
    outcome,
    provider,
    username,
    verified,
    reference,
    address,
    search,
    checks,
    cause: failure ? `${provider}:${failure.id}` : null,
    conflict: attempt.conflict ? JSON.stringify(attempt.conflict) : null,
  });
  return () => {
    noteGrowth(accountId, provider === "oidc" ? provider : outcome);
    metrics().signIns.inc({ provider, outcome, check: failure?.id ?? "" });
    const entry = {
      requestId,
      accountId,
      provider,
      username,
      verified,
      address,
      reference,
      check: failure?.id,
      cause: failure?.message,
    };
    runtime().log[failure ? "warn" : "info"](entry, `sign-in ${outcome}`);
    return reference;
  };
}

/** Gives the reference that the person can quote to an administrator. */
export async function recordRefusal(attempt: Attempt, caller: Omit<Caller, "cookies">): Promise<string> {
  const announce = await sqlTransaction((tx) => storeAttempt(tx, attempt, caller));
  return announce();
}

export async function listSignIns(actor: Actor, input: unknown): Promise<Page<SignIn>> {
  requireAdmin(actor);
  const { outcome, provider, cause, ...query } = parse(signInQuerySchema, input);
  const rows = await db().signIn.findMany(newestFirst(query, { accountId: actor.accountId, outcome, provider, cause }));
  const items = rows.map(({ accountId: _, search: __, cause: ___, ...row }) => ({
    ...row,
    at: row.at.toISOString(),
    checks: JSON.parse(row.checks),
    conflict: row.conflict ? offerFor(JSON.parse(row.conflict)) : null,
  }));
  return toPage(items, query.limit, ({ id }) => id);
}
