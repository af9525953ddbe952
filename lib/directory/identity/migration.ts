// Moves users from one IdP to another: a rehearsal, then live, then done. match-migration.ts decides who is who.

import { setImmediate } from "node:timers/promises";
import { z } from "zod";
import type { Actor } from "@/lib/accounts/actor";
import { requireAdmin } from "@/lib/accounts/actor";
import type { Change } from "@/lib/accounts/change";
import { changeAccount } from "@/lib/accounts/change";
import type { IdentityProvider } from "@/lib/accounts/identity-provider";
import { loadIdp, loadIdps } from "@/lib/accounts/identity-provider";
import { lockAccount } from "@/lib/accounts/revision";
import type { Tx } from "@/lib/database/client";
import { db } from "@/lib/database/client";
import type { Migration } from "@/lib/database/json-columns";
import { Json } from "@/lib/database/json-columns";
import { transaction } from "@/lib/database/transaction";
import { migrationPartner } from "@/lib/identity-providers/identity-providers";
import { invalid, Problem, requireFound } from "@/lib/platform/problem";
import { fold, quote } from "@/lib/platform/text";
import { parse, requiredLine } from "@/lib/platform/validate";
import type { AcceptedAssertion } from "./link-assertion";
import { matchMigration, rehearsalKey } from "./match-migration";
import { markMoved } from "./previous-identifiers";
import type { SamlUser } from "./records";
import { findSamlUsers, findUser, withIdentity, withUsername } from "./records";
import { dropIdentity, otherIdentities, updateUserRecord } from "./store";

export const newMigrationSchema = z.strictObject({
  from: requiredLine(100),
  matchBy: z.enum(["username", "email", "immutableId"]),
});
export const migrationPatchSchema = z.strictObject({ state: z.enum(["rehearsal", "live", "done"]) });

export const requireMigration = ({ migration }: IdentityProvider): Migration => requireFound(migration, "migration");

async function store(
  { tx, record }: Change,
  idp: IdentityProvider,
  migration: Migration | null,
  details: object = {},
): Promise<void> {
  await tx.identityProvider.updateMany({
    where: { id: idp.id },
    data: { migration: Json.IdentityProvider.migration.write(migration) },
  });
  await record(
    "identity-provider.migrate",
    idp.slug,
    { state: idp.migration?.state ?? null },
    { state: migration?.state ?? "cancelled", ...details },
  );
}

export async function startMigration(actor: Actor, slug: string, input: unknown): Promise<void> {
  requireAdmin(actor);
  await changeAccount(actor, async (change) => {
    const { tx } = change;
    const idp = await loadIdp(tx, { ...actor, idp: slug });
    const { from: fromSlug, matchBy } = parse(newMigrationSchema, input);
    const idps = await loadIdps(tx, { accountId: actor.accountId });
    const from = idps.find((other) => other.slug === fromSlug && other.id !== idp.id);
    if (!from) throw invalid({ path: "from", message: `There is no other identity provider ${quote(fromSlug)}.` });
    const busy = [idp, from].find((each) => migrationPartner(idps, each));
    if (busy)
      throw new Problem("not_allowed", `${quote(busy.name)} is in a migration already. Finish or cancel that first.`);
    await tx.rehearsal.deleteMany({ where: { identityProviderId: idp.id } });
    const hadUsers = (await tx.identity.findFirst({ where: { identityProviderId: idp.id } })) !== null;
    await store(change, idp, { fromId: from.id, matchBy, state: "rehearsal", hadUsers }, { from: fromSlug, matchBy });
  });
}

const BATCH_SIZE = 200;

/** Calls `work` for each linked user, with their old identity, in short transactions. `work` must remove the link. */
async function forEachLinked(
  actor: Actor,
  fromId: string,
  work: (tx: Tx, old: SamlUser) => Promise<void>,
  finish: (change: Change) => Promise<void>,
): Promise<void> {
  // Rights are checked once, because this may end the session of the administrator who asked for it.
  for (let [acting, more] = [actor, true]; more; acting = { ...actor, confirmRights: undefined }) {
    more = await changeAccount(acting, async (change) => {
      const users = await findSamlUsers(
        change.tx,
        { id: fromId, accountId: actor.accountId },
        { where: { movedAs: { not: null } }, take: BATCH_SIZE },
      );
      for (const user of users) await work(change.tx, user);
      if (users.length < BATCH_SIZE) await finish(change);
      return users.length === BATCH_SIZE;
    });
    await setImmediate();
  }
}

async function end(change: Change, slug: string, migration: Migration | null): Promise<void> {
  const idp = await loadIdp(change.tx, { ...change.actor, idp: slug });
  await change.tx.rehearsal.deleteMany({ where: { identityProviderId: idp.id } });
  await store(change, idp, migration);
}

const NEXT = { rehearsal: "live", live: "done", done: "done" };

export async function advanceMigration(actor: Actor, slug: string, input: unknown): Promise<void> {
  requireAdmin(actor);
  const migration = requireMigration(await loadIdp(db(), { ...actor, idp: slug }));
  const { state } = parse(migrationPatchSchema, input);
  if (state === migration.state) return;
  if (state !== NEXT[migration.state])
    throw new Problem(
      "not_allowed",
      `A migration goes from rehearsal to live to done, and this one is at ${migration.state}.`,
    );
  if (state === "done") {
    const drop = (tx: Tx, old: SamlUser): Promise<void> =>
      dropIdentity(tx, old, "The old IdP had deactivated this user when the migration ended.");
    return forEachLinked(actor, migration.fromId, drop, (change) => end(change, slug, { ...migration, state }));
  }
  await changeAccount(actor, async (change) => {
    const idp = await loadIdp(change.tx, { ...actor, idp: slug });
    if (idp.migration?.state === "rehearsal") await store(change, idp, { ...idp.migration, state });
  });
}

/** Removes the link, and gives the user their old username back if it is still free. */
async function unlink(tx: Tx, old: SamlUser): Promise<void> {
  const { id, accountId } = old;
  for (const identity of await otherIdentities(tx, old))
    await dropIdentity(
      tx,
      { ...old, identity },
      "The new IdP had deactivated this user when the migration was cancelled.",
    );
  const user = (await findUser(tx, { id })) as SamlUser;
  const name = old.identity.movedAs ?? user.username;
  const taken = await tx.user.count({
    where: { accountId, provider: "saml", usernameKey: fold(name), id: { not: id } },
  });
  await updateUserRecord(
    tx,
    user,
    withIdentity(taken ? user : withUsername(user, name), { movedAs: null, replaced: null }),
  );
  await markMoved(tx, user.identity.identityProviderId, [user], false);
}

export async function cancelMigration(actor: Actor, slug: string): Promise<void> {
  requireAdmin(actor);
  const { fromId, state } = requireMigration(await loadIdp(db(), { ...actor, idp: slug }));
  if (state === "done")
    throw new Problem(
      "not_allowed",
      "This migration is done, and the old identities are gone. To go back, migrate in the other direction.",
    );
  await forEachLinked(actor, fromId, unlink, (change) => end(change, slug, null));
}

/** Stores how the person would be matched, and changes no user. Returns why they would not be, if so. */
export async function recordRehearsal(
  idp: IdentityProvider,
  migration: Migration,
  { identity, groups, distinguishedNames }: AcceptedAssertion,
): Promise<string | undefined> {
  const { user, reason } = await matchMigration(db(), idp, migration, identity);
  const id = { identityProviderId: idp.id, key: rehearsalKey(identity) };
  const data = {
    username: identity.username,
    at: new Date(),
    userId: user?.id ?? null,
    reason: reason ?? null,
    groups: Json.Rehearsal.groups.write({ groups, distinguishedNames }),
  };
  await transaction(async (tx) => {
    await lockAccount(tx, idp.accountId);
    await tx.rehearsal.upsert({ where: { identityProviderId_key: id }, create: { ...id, ...data }, update: data });
    // If two people match one user, the one who came first is in doubt too.
    if (user && reason)
      await tx.rehearsal.updateMany({ where: { identityProviderId: idp.id, userId: user.id }, data: { reason } });
  });
  return reason;
}
