// What an administrator does to a migration. Each step is one short transaction; complete.ts does the long work.

import { z } from "zod";
import type { Actor } from "@/lib/accounts/actor";
import { requireAdmin } from "@/lib/accounts/actor";
import type { Change } from "@/lib/accounts/change";
import { changeAccount } from "@/lib/accounts/change";
import type { IdentityProvider } from "@/lib/accounts/identity-provider";
import { loadIdp, loadIdps } from "@/lib/accounts/identity-provider";
import { difference } from "@/lib/activity/difference";
import type { Migration } from "@/lib/database/json-columns";
import { domainSchema, migrationPartner } from "@/lib/identity-providers/identity-providers";
import { ApiError, invalid } from "@/lib/platform/api-error";
import { matchesEtag } from "@/lib/platform/etag";
import { newId } from "@/lib/platform/ids";
import { quote } from "@/lib/platform/text";
import { requiredLine } from "@/lib/platform/validate";
import { completeMigration } from "./complete";
import { applyRouting, restoredRouting } from "./routing";
import { etagOfMigration, rememberMatching, requireMigration, storeMigration } from "./stored";

const MAX_MAPPED_DOMAINS = 100;

const domainMapSchema = z
  .record(z.string(), z.string())
  .refine((map) => Object.keys(map).length <= MAX_MAPPED_DOMAINS, {
    error: `Use at most ${MAX_MAPPED_DOMAINS} domains.`,
    abort: true,
  })
  .transform((map, context) => {
    const entries = Object.entries(map).map((entry) => entry.map((text) => domainSchema.safeParse(text).data ?? ""));
    const bad = Object.entries(map).find((_, at) => entries[at]?.includes(""));
    if (bad)
      context.addIssue(`Map one domain to another, such as example.org, and not ${quote(bad[0])} to ${quote(bad[1])}.`);
    return Object.fromEntries(entries) as Record<string, string>;
  });

export const newMigrationSchema = z.strictObject({
  from: requiredLine(100),
  matchBy: z.enum(["username", "email", "immutableId"]),
  domainMap: domainMapSchema.default({}),
  routeSignIns: z.boolean().default(false),
});

/** What is left out stays as it is. */
export const migrationPatchSchema = z
  .strictObject({ state: z.enum(["rehearsal", "live", "done"]), domainMap: domainMapSchema, routeSignIns: z.boolean() })
  .partial();

export const cancelQuerySchema = z.object({
  /** Whether to undo what was done by hand to send people to the new IdP. */
  restoreRouting: z.stringbool().default(false),
});

export async function startMigration(
  actor: Actor,
  slug: string,
  { from: fromSlug, ...options }: z.infer<typeof newMigrationSchema>,
): Promise<void> {
  requireAdmin(actor);
  await changeAccount(actor, async (change) => {
    const { tx } = change;
    const idp = await loadIdp(tx, { ...actor, idp: slug });
    const idps = await loadIdps(tx, { accountId: actor.accountId });
    const from = idps.find((other) => other.slug === fromSlug && other.id !== idp.id);
    if (!from) throw invalid({ path: "from", message: `There is no other identity provider ${quote(fromSlug)}.` });
    if (!idp.saml)
      throw new ApiError(
        "not_allowed",
        `${quote(idp.name)} has no SAML settings yet, so nobody could rehearse there. Set it up first.`,
      );
    const busy = [idp, from].find((each) => migrationPartner(idps, each));
    if (busy)
      throw new ApiError("not_allowed", `${quote(busy.name)} is in a migration already. Finish or cancel that first.`);
    await tx.migrationAttempt.deleteMany({ where: { identityProviderId: idp.id } });
    await tx.migrationPair.deleteMany({ where: { identityProviderId: idp.id } });
    if (idp.migration) await rememberMatching(tx, idp, idp.migration);
    const hadUsers = (await tx.identity.findFirst({ where: { identityProviderId: idp.id } })) !== null;
    const migration: Migration = {
      id: newId(),
      version: 0,
      fromId: from.id,
      state: "rehearsal",
      hadUsers,
      formerDomains: [],
      hidOld: false,
      ...options,
    };
    await storeMigration(change, idp, migration, { from: fromSlug, ...options });
  });
}

/** Runs `work` under the account's lock, unless the migration is no longer the one that the caller saw. */
export async function changeMigration<T>(
  actor: Actor,
  slug: string,
  ifMatch: string | null | undefined,
  work: (change: Change, idp: IdentityProvider, migration: Migration) => Promise<T>,
): Promise<T> {
  requireAdmin(actor);
  return changeAccount(actor, async (change) => {
    const idp = await loadIdp(change.tx, { ...actor, idp: slug });
    if (!matchesEtag(ifMatch, idp.migration && etagOfMigration(idp.migration)))
      throw new ApiError(
        "edit_conflict",
        "Someone else changed this migration after you loaded it, so nothing was done. Look at it again first.",
      );
    return work(change, idp, requireMigration(idp));
  });
}

const TOO_LATE = {
  finishing: "This migration is being finished, which cannot be stopped.",
  cancelling: "This migration is being cancelled, which cannot be stopped.",
  done: "This migration is done, and the old identities are gone. To go back, migrate in the other direction.",
};

export function requireOpen({ state }: Migration): void {
  if (state !== "rehearsal" && state !== "live") throw new ApiError("not_allowed", TOO_LATE[state]);
}

function nextState(migration: Migration, wanted: Migration["state"]): Migration["state"] {
  const { state } = migration;
  if (wanted === state || (wanted === "done" && state === "finishing")) return state;
  requireOpen(migration);
  if (wanted === "cancelling" || wanted === "live") return wanted;
  if (wanted === "done" && state === "live") return "finishing";
  throw new ApiError("not_allowed", `A migration goes from rehearsal to live to done, and this one is at ${state}.`);
}

/** For the state "done", it resolves when the work is complete. */
export async function updateMigration(
  actor: Actor,
  slug: string,
  input: z.infer<typeof migrationPatchSchema>,
  ifMatch?: string | null,
): Promise<void> {
  const idp = await changeMigration(actor, slug, ifMatch, async (change, idp, migration) => {
    const { state: wanted = migration.state, ...given } = input;
    const { after: options } = difference(migration, { ...migration, ...given });
    const [state, hasOptions] = [nextState(migration, wanted), Object.keys(options).length > 0];
    if (hasOptions) requireOpen(migration);
    if (hasOptions || state !== migration.state)
      await storeMigration(change, idp, { ...migration, ...given, state }, options);
    return idp;
  });
  await completeMigration(idp);
}

/** Resolves when every linked user is back at the old IdP. */
export async function cancelMigration(
  actor: Actor,
  slug: string,
  query: z.infer<typeof cancelQuerySchema>,
  ifMatch?: string | null,
): Promise<void> {
  const idp = await changeMigration(actor, slug, ifMatch, async (change, idp, migration) => {
    const state = nextState(migration, "cancelling");
    if (query.restoreRouting) await applyRouting(change, idp, migration, restoredRouting);
    if (state !== migration.state) await storeMigration(change, idp, { ...migration, state });
    return idp;
  });
  await completeMigration(idp);
}
