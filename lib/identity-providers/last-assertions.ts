// Keeps the facts of people's last accepted assertions, sealed, so that new settings can be tried on them.

import { setImmediate } from "node:timers/promises";
import { consoleAccessOf } from "@/lib/accounts/access/decide";
import { decideForUsers } from "@/lib/accounts/access/facts";
import { withIdpsOn } from "@/lib/accounts/access/rules";
import type { IdentityProvider } from "@/lib/accounts/identity-provider";
import type { AccountView } from "@/lib/accounts/view";
import type { Tx } from "@/lib/database/client";
import { db } from "@/lib/database/client";
import { deleteUnlocked } from "@/lib/database/delete-unlocked";
import { Json } from "@/lib/database/json-columns";
import { inChunks } from "@/lib/database/sql";
import { seal, unseal } from "@/lib/platform/seal";
import { DAY } from "@/lib/platform/time";
import type { AssertionFacts } from "@/lib/saml/definitions/assertion";
import type { SamlSettings } from "@/lib/saml/settings";

export const MAX_SIMULATED = 500;

/** More are kept than simulated, because those of locked-out users are skipped. */
const MAX_KEPT = 2 * MAX_SIMULATED;

export const sealFacts = (facts: AssertionFacts): string =>
  seal("last-assertion", Json.LastAssertion.facts.write(facts));

const oldestKept = (saml: SamlSettings | null, now = Date.now()): Date => new Date(now - (saml?.replayDays ?? 0) * DAY);

export function eraseOldAssertions(
  client: Tx,
  identityProviderId: string,
  saml: SamlSettings | null,
  now = Date.now(),
): Promise<void> {
  const erase = deleteUnlocked(client, "LastAssertion");
  return saml?.replayDays
    ? erase`"identityProviderId" = ${identityProviderId} AND "at" < ${oldestKept(saml, now)}`
    : erase`"identityProviderId" = ${identityProviderId}`;
}

/** Keeps the newest, and those of console users, whom a bad save must never lock out unnoticed. */
export async function eraseSurplusAssertions(account: AccountView, identityProviderId: string): Promise<void> {
  const surplus = await db().lastAssertion.findMany({
    where: { identityProviderId },
    orderBy: { at: "desc" },
    skip: MAX_KEPT,
    select: { userId: true, at: true },
  });
  const newest = surplus[0]?.at;
  if (!newest) return;
  const [rules, byAccess] = [withIdpsOn(account), { full: [] as string[], read: [] as string[], none: [] as string[] }];
  await inChunks(surplus, async (rows) => {
    const decisions = await decideForUsers(
      db(),
      rules,
      rows.map(({ userId }) => userId),
    );
    for (const [id, { roles }] of decisions) byAccess[consoleAccessOf(rules, roles)].push(id);
    await setImmediate();
  });
  const erase = deleteUnlocked(db(), "LastAssertion");
  await inChunks(
    [...[...byAccess.full, ...byAccess.read].slice(MAX_SIMULATED), ...byAccess.none],
    (ids) => erase`"identityProviderId" = ${identityProviderId} AND "at" <= ${newest} AND "userId" IN (${ids})`,
  );
}

/** The users whose last assertion at the IdP is among the newest that are kept, newest first. */
export async function recentlySignedIn({ id: identityProviderId, saml }: IdentityProvider): Promise<string[]> {
  const rows = await db().lastAssertion.findMany({
    where: { identityProviderId, at: { gte: oldestKept(saml) } },
    orderBy: { at: "desc" },
    take: MAX_KEPT,
    select: { userId: true },
  });
  return rows.map(({ userId }) => userId);
}

export interface LastAssertion {
  facts: AssertionFacts;
  at: number;
}

/** By user id. */
export async function lastAssertionsOf(
  { id, saml }: IdentityProvider,
  userIds: string[],
): Promise<Map<string, LastAssertion>> {
  const where = { identityProviderId: id, userId: { in: userIds }, at: { gte: oldestKept(saml) } };
  return new Map(
    (await db().lastAssertion.findMany({ where })).flatMap(({ userId, facts: sealed, at }) => {
      const facts = Json.LastAssertion.facts.read(unseal("last-assertion", sealed));
      return facts ? [[userId, { facts, at: at.getTime() }]] : [];
    }),
  );
}
