// Pairs say who is who where no rule does. They go before `matchBy`.

import { setImmediate } from "node:timers/promises";
import { z } from "zod";
import type { Actor } from "@/lib/accounts/actor";
import { requireReader } from "@/lib/accounts/actor";
import { loadIdp } from "@/lib/accounts/identity-provider";
import type { Row, Tx } from "@/lib/database/client";
import { db } from "@/lib/database/client";
import { CHUNK, inChunks, upsertRows } from "@/lib/database/sql";
import { invalid } from "@/lib/platform/api-error";
import { groupBy } from "@/lib/platform/collections";
import { usernameSchema } from "@/lib/platform/names";
import { exportQuerySchema } from "@/lib/platform/paging";
import { fold, quote } from "@/lib/platform/text";
import { longList } from "@/lib/platform/validate";
import { usersOfIdpWith } from "./queries";
import { requireMigration, writeMigration } from "./stored";
import { changeMigration, requireOpen } from "./transitions";

export const MAX_PAIRS = 20_000;

/** A username at the old IdP, and one at the new. */
export const pairSchema = z.strictObject({ from: usernameSchema, to: usernameSchema });
export type Pair = z.infer<typeof pairSchema>;
export const pairsSchema = z.strictObject({ pairs: longList(pairSchema, MAX_PAIRS) });
export const pairsQuerySchema = exportQuerySchema.pick({ q: true, format: true });

/** The pairs that repeat a username of an earlier one. */
export function repeatedNames(pairs: Pair[]): { index: number; side: keyof Pair; message: string }[] {
  return (["from", "to"] as const).flatMap((side) => {
    const seen = new Set<string>();
    return pairs.flatMap((pair, index) => {
      const message = `${quote(pair[side])} is in an earlier pair too. One user can be linked to only one person.`;
      return seen.size === seen.add(fold(pair[side])).size ? { index, side, message } : [];
    });
  });
}

export async function storedPairs(client: Tx, identityProviderId: string): Promise<Row.MigrationPair[]> {
  const rows: Row.MigrationPair[] = [];
  for (; ; await setImmediate()) {
    const where = { identityProviderId, fromKey: { gt: rows.at(-1)?.fromKey ?? "" } };
    const batch = await client.migrationPair.findMany({ where, orderBy: { fromKey: "asc" }, take: 4 * CHUNK });
    if (batch.length === 0) return rows;
    rows.push(...batch);
  }
}

export async function listPairs(actor: Actor, slug: string, query = { q: "" }): Promise<{ pairs: Pair[] }> {
  requireReader(actor);
  const idp = await loadIdp(db(), { ...actor, idp: slug });
  requireMigration(idp);
  const q = fold(query.q);
  const rows = (await storedPairs(db(), idp.id)).filter(
    ({ fromKey, toKey }) => fromKey.includes(q) || toKey.includes(q),
  );
  return { pairs: rows.map(({ fromName, toName }) => ({ from: fromName, to: toName })) };
}

/** Replaces all pairs. A name need not have a user yet. */
export async function savePairs(
  actor: Actor,
  slug: string,
  { pairs }: z.infer<typeof pairsSchema>,
  ifMatch?: string | null,
): Promise<{ pairs: Pair[] }> {
  await changeMigration(actor, slug, ifMatch, async ({ tx, record }, idp, migration) => {
    requireOpen(migration);
    const repeated = repeatedNames(pairs).slice(0, 50);
    if (repeated.length > 0)
      throw invalid(...repeated.map(({ index, side, message }) => ({ path: `pairs.${index}.${side}`, message })));
    const old = new Map((await storedPairs(tx, idp.id)).map((pair) => [pair.fromKey, pair]));
    await tx.migrationPair.deleteMany({ where: { identityProviderId: idp.id } });
    await inChunks(pairs, async (chunk) => {
      const lookup = {
        usernameKey: chunk.map(({ from }) => fold(from)),
        emailKey: [],
        immutableId: [],
        id: chunk.flatMap(({ from }) => old.get(fold(from))?.userId ?? []),
      };
      const users = await usersOfIdpWith(tx, { id: migration.fromId, accountId: idp.accountId }, lookup);
      const byName = groupBy(
        users.filter(({ identity }) => identity.movedAs === null),
        ({ usernameKey }) => usernameKey,
      );
      const rows = chunk.map(({ from: fromName, to: toName }) => {
        const [fromKey, toKey] = [fold(fromName), fold(toName)];
        const [named = [], before] = [byName.get(fromKey), old.get(fromKey)];
        const user = named.length === 1 ? named[0] : named.find(({ username }) => username === fromName);
        // A pair that was saved before stays with its user, who may have been renamed since.
        const kept = before?.toKey === toKey && users.find(({ id }) => id === before.userId);
        const userId = (kept || user)?.id ?? null;
        return { identityProviderId: idp.id, fromName, toName, fromKey, toKey, userId };
      });
      await upsertRows(tx, "MigrationPair", rows, { key: ["identityProviderId", "toKey"], update: [] });
    });
    await writeMigration(tx, idp, migration);
    const added = pairs.filter(({ from, to }) => old.get(fold(from))?.toKey !== fold(to));
    const after = { pairs: pairs.length, added: added.slice(0, 100).map(({ from, to }) => `${from} → ${to}`) };
    await record("identity-provider.pairs", idp.slug, { pairs: old.size }, after);
  });
  return listPairs(actor, slug);
}
