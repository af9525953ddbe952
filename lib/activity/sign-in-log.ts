// The sign-in log. It holds no raw response and no password.

import { z } from "zod";
import type { Actor } from "@/lib/accounts/actor";
import { requireReader } from "@/lib/accounts/actor";
import type { AccountView } from "@/lib/accounts/view";
import { accountView, viewFor } from "@/lib/accounts/view";
import type { Row, Tx } from "@/lib/database/client";
import { db } from "@/lib/database/client";
import type { Conflict } from "@/lib/database/json-columns";
import { Json } from "@/lib/database/json-columns";
import { insertRow } from "@/lib/database/sql";
import { transaction } from "@/lib/database/transaction";
import type { LoggedCaller } from "@/lib/platform/caller";
import { newId, readableCode } from "@/lib/platform/ids";
import { MAX_USERNAME } from "@/lib/platform/limits";
import { metrics } from "@/lib/platform/metrics";
import { type Page, toPage } from "@/lib/platform/paging";
import { auditLog, runtime } from "@/lib/platform/runtime";
import { clip, printable, searchable } from "@/lib/platform/text";
import { line } from "@/lib/platform/validate";
import { type Check, firstFailure } from "@/lib/saml/definitions/check";
import { verdictSchema } from "@/lib/saml/definitions/schemas";
import { idRange, logPage, logQuerySchema } from "./log-query";
import { countInsert } from "./row-limits";
import { ofUser, signInSearch } from "./sign-in-search";

export interface Attempt {
  accountId: string;
  provider: "local" | "saml" | "oidc" | "forward-auth" | "console";
  /** Set for a SAML attempt. */
  identityProviderId?: string;
  username: string | null;
  /** Whether a valid signature or password backs the username and the text that the checks quote. */
  verified: boolean;
  checks: Check<string>[];
  conflict?: Conflict;
  /** Set where the user is refused because they are locked out. */
  lockout?: Lockout;
}

const LOCKOUTS = ["disabled", "deactivated"] as const;
export type Lockout = (typeof LOCKOUTS)[number];

export type ConflictResolution = "same" | "new";

/** Where another user has the immutable ID, "same" is not offered, because it would merge two people. */
export const resolutionsFor = ({ ownerId }: Conflict): ConflictResolution[] => (ownerId ? ["new"] : ["same", "new"]);

export const signInSchema = z.object({
  id: z.string(),
  at: z.string(),
  outcome: z.enum(["accepted", "refused"]),
  provider: z.string(),
  /** The slug of the IdP, for a SAML attempt whose IdP still exists. */
  identityProvider: z.string().nullable(),
  username: z.string().nullable(),
  verified: z.boolean(),
  reference: z.string(),
  address: z.string(),
  checks: z.array(verdictSchema.extend({ id: z.string() })),
  /** Set where they were refused because an administrator has disabled them, or the IdP has deactivated them. */
  lockout: z.enum(LOCKOUTS).nullable(),
  /** Set while an immutable ID conflict is unresolved: the user who has the username, and the possible resolutions. */
  conflict: z.object({ userId: z.string(), choices: z.array(z.enum(["same", "new"])) }).nullable(),
});
export type SignIn = z.infer<typeof signInSchema>;

export const signInQuerySchema = logQuerySchema.extend({
  outcome: z.enum(["accepted", "refused"]).optional(),
  provider: z.enum(["local", "saml", "oidc", "forward-auth", "console"]).optional(),
  /** The provider and the first check that failed, as in "saml:signature". */
  cause: line(100).optional(),
  identityProvider: line(100).optional(),
  /** A user's id. It finds the attempts under their present username. */
  user: line(100).optional(),
});

const MAX_MESSAGE = 2000;

/** Stores the attempt. After the commit, call the returned function: it logs, counts, and returns the reference. */
export async function storeAttempt(client: Tx, attempt: Attempt, caller: LoggedCaller): Promise<() => string> {
  const { accountId, provider, verified, lockout = null } = attempt;
  const { requestId, address } = caller;
  const failure = firstFailure(attempt.checks);
  const outcome = failure ? "refused" : "accepted";
  const reference = readableCode(2);
  const username = attempt.username && printable(clip(attempt.username, MAX_USERNAME));
  const checks = Json.SignIn.checks.write(
    attempt.checks.map((check) => ({ ...check, message: clip(check.message, MAX_MESSAGE) })),
  );
  // sign-in-search.ts relies on this order.
  const search = searchable(
    username,
    reference,
    outcome,
    address,
    failure?.id,
    lockout,
    attempt.conflict && "conflict",
  );
  await insertRow(client, "SignIn", {
    id: newId(),
    accountId,
    at: new Date(),
    outcome,
    provider,
    identityProviderId: attempt.identityProviderId ?? null,
    username,
    verified,
    reference,
    address,
    search,
    checks,
    cause: failure ? `${provider}:${failure.id}` : null,
    lockout,
    conflict: Json.SignIn.conflict.write(attempt.conflict ?? null),
  });
  return () => {
    const kind = provider === "local" || provider === "saml" ? outcome : provider;
    countInsert(accountId, kind === "forward-auth" && !verified ? "proxy" : kind);
    metrics().signIns.inc({ provider, outcome, check: failure?.id ?? "" });
    const entry = {
      requestId,
      accountId,
      provider,
      identityProviderId: attempt.identityProviderId,
      username,
      verified,
      address,
      reference,
      check: failure?.id,
      cause: failure?.message,
    };
    (auditLog() ?? runtime().log)[failure ? "warn" : "info"](entry, `sign-in ${outcome}`);
    return reference;
  };
}

/** Logs a refused attempt. Returns the reference that the person can quote to an administrator. */
export async function recordRefusal(attempt: Attempt, caller: LoggedCaller): Promise<string> {
  const announce = await transaction((tx) => storeAttempt(tx, attempt, caller));
  return announce();
}

function toSignIn({ idps }: AccountView, row: Row.SignIn): SignIn {
  const { id, provider, username, verified, reference, address } = row;
  const conflict = Json.SignIn.conflict.read(row.conflict);
  return {
    id,
    at: row.at.toISOString(),
    outcome: row.outcome === "accepted" ? "accepted" : "refused",
    provider,
    identityProvider: idps.find((idp) => idp.id === row.identityProviderId)?.slug ?? null,
    username,
    verified,
    reference,
    address,
    checks: Json.SignIn.checks.read(row.checks),
    lockout: LOCKOUTS.find((each) => each === row.lockout) ?? null,
    conflict: conflict && { userId: conflict.holderId, choices: resolutionsFor(conflict) },
  };
}

async function whereOf(
  { accountId }: Actor,
  query: z.output<typeof signInQuerySchema>,
): Promise<Row.Prisma.SignInWhereInput> {
  const { outcome, provider, cause, identityProvider: idp } = query;
  const identityProviderId = idp ? (await viewFor({ accountId, idp })).idp.id : undefined;
  const AND = [await signInSearch(accountId, query.q), query.user ? await ofUser(accountId, query.user) : {}];
  return { accountId, identityProviderId, outcome, provider, cause, id: idRange(query), AND };
}

export async function listSignIns(actor: Actor, query: z.infer<typeof signInQuerySchema>): Promise<Page<SignIn>> {
  requireReader(actor);
  const rows = await db().signIn.findMany(logPage(query, await whereOf(actor, query)));
  const account = await accountView(actor.accountId);
  return toPage(
    rows.map((row) => toSignIn(account, row)),
    query.limit,
    ({ id }) => id,
  );
}

export async function countSignIns(actor: Actor, query: z.infer<typeof signInQuerySchema>): Promise<number> {
  requireReader(actor);
  return db().signIn.count({ where: await whereOf(actor, query) });
}
