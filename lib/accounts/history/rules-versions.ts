// A change of the mappings, or of an IdP's state, is stored once with its time. A job then works out what it did to
// each user. Until then the version is pending, and the older ones are kept for the users who are still behind.

import { LRUCache } from "lru-cache";
import type { AccessRules } from "@/lib/accounts/access/decide";
import type { CachedIdp } from "@/lib/accounts/access/rules";
import { currentRules } from "@/lib/accounts/view";
import type { Row, Tx } from "@/lib/database/client";
import type { Origin, StoredRules } from "@/lib/database/json-columns";
import { Json } from "@/lib/database/json-columns";
import { insertRow, select } from "@/lib/database/sql";
import { newId, sha256 } from "@/lib/platform/ids";
import { shared } from "@/lib/platform/runtime";
import { notBefore } from "@/lib/platform/time";
import { rolesOfPushed, toPolicy } from "@/lib/role-mapping/policy";

export type RulesVersion = Omit<Row.RulesVersion, "accountId" | "rules">;

/** Oldest first. There are none until the account's history has begun. */
export function rulesVersions(client: Tx, accountId: string): Promise<RulesVersion[]> {
  return select<RulesVersion>(client)`
    SELECT "id", "number", "at", "origin", "reachedUserId", "done", "hash" FROM "RulesVersion"
    WHERE "accountId" = ${accountId} ORDER BY "number"`;
}

function toStored(idp: CachedIdp, idsOf: (names: string[]) => string[]): StoredRules[number] {
  const { id, active, enabled, shareLocalRoles, saml, policy } = idp;
  return {
    id,
    active,
    enabled,
    shareLocalRoles,
    groups: { ignoreCase: saml?.groups.ignoreCase ?? false },
    mappings: (saml?.mappings ?? []).map(({ group, match, roles }) => ({ group, match, roles: idsOf(roles) })),
    defaultRoles: idsOf(policy.defaultRoles),
    defaultRolesFor: policy.defaultRolesFor,
    // Only these can stand for a group in an assertion. Leaving the others out saves a version for each that is pushed.
    pushedGroups: idp.pushedGroups
      .filter((group) => group.externalId !== null && rolesOfPushed(policy, group))
      .map(({ name, externalId }) => ({ name, externalId }))
      .sort((a, b) => (a.name < b.name ? -1 : 1)),
  };
}

interface Change {
  at: number;
  origin: Origin;
  /** Adds a version although the rules are the same, for a change to more users than one transaction should record. */
  force: boolean;
}

/** Adds a version if the account's rules, as `tx` sees them, differ from the latest. `roleIds` is by name. */
export async function storeRulesVersion(
  tx: Tx,
  accountId: string,
  roleIds: Map<string, string>,
  { at, origin, force }: Change,
): Promise<void> {
  const idsOf = (names: string[]): string[] => names.flatMap((name) => roleIds.get(name) ?? []);
  const { idps, accountDisabled } = await currentRules(tx, accountId);
  const rules = Json.RulesVersion.rules.write(
    idps.map((idp) => ({ ...toStored(idp, idsOf), ...(accountDisabled && { accountDisabled }) })),
  );
  const [hash, latest] = [sha256(rules), (await rulesVersions(tx, accountId)).at(-1)];
  if (hash === latest?.hash && !force) return;
  await insertRow(tx, "RulesVersion", {
    id: newId(),
    accountId,
    number: (latest?.number ?? 0) + 1,
    at: new Date(notBefore(at, latest?.at)),
    origin: Json.RulesVersion.origin.write(origin),
    reachedUserId: null,
    done: false,
    hash,
    rules,
  });
}

/** In characters of stored JSON. */
const MAX_CACHED = 8_000_000;

/** The version's rules, for `decideAccess`. They give each role's id in place of its name. */
export async function rulesOf(client: Tx, { id, hash }: RulesVersion): Promise<AccessRules> {
  const cache = shared("rules-versions", () => new LRUCache<string, AccessRules>({ maxSize: MAX_CACHED }));
  const known = cache.get(hash);
  if (known) return known;
  const { rules: text } = await client.rulesVersion.findUniqueOrThrow({ where: { id }, select: { rules: true } });
  const storedIdps = Json.RulesVersion.rules.read(text);
  const idps = storedIdps.map(({ id, active, enabled, shareLocalRoles, ...stored }) => ({
    id,
    active,
    enabled,
    policy: { ...toPolicy(stored, stored.pushedGroups), shareLocalRoles },
  }));
  const rules = { idps, readerRoles: new Set<string>(), accountDisabled: storedIdps[0]?.accountDisabled };
  cache.set(hash, rules, { size: text.length });
  return rules;
}
