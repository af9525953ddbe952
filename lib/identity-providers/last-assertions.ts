// Keeps the facts of people's last accepted assertions, sealed, so that new settings can be tried on them.

import { decideForUsers } from "@/lib/accounts/access/facts";
import { withIdpsOn } from "@/lib/accounts/access/rules";
import type { AccountView } from "@/lib/accounts/view";
import type { Tx } from "@/lib/database/client";
import { db } from "@/lib/database/client";
import { deleteUnlocked } from "@/lib/database/delete-unlocked";
import { Json } from "@/lib/database/json-columns";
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

export async function eraseOldAssertions(
  client: Tx,
  identityProviderId: string,
  saml: SamlSettings | null,
  now = Date.now(),
): Promise<void> {
  const erase = deleteUnlocked(client, "LastAssertion");
  if (!saml?.replayDays) return erase`"identityProviderId" = ${identityProviderId}`;
  await erase`"identityProviderId" = ${identityProviderId} AND "at" < ${oldestKept(saml, now)}`;
  const edge = await client.lastAssertion.findFirst({
    where: { identityProviderId },
    orderBy: { at: "desc" },
    skip: MAX_KEPT,
    select: { at: true },
  });
  if (edge) await erase`"identityProviderId" = ${identityProviderId} AND "at" <= ${edge.at}`;
}

/** The users who signed in last at the chosen IdP and still have access, newest first. */
export async function recentlySignedIn(account: AccountView): Promise<string[]> {
  const { id: identityProviderId, saml } = account.idp;
  const rows = await db().lastAssertion.findMany({
    where: { identityProviderId, at: { gte: oldestKept(saml) } },
    orderBy: { at: "desc" },
    take: MAX_KEPT,
    select: { userId: true },
  });
  const ids = rows.map(({ userId }) => userId);
  const decisions = await decideForUsers(db(), withIdpsOn(account), ids);
  // Someone who failed the SAML Access Attribute stays in, since the new settings may let them pass.
  const counts = (id: string): boolean => ["allowed", "access-attribute"].includes(decisions.get(id)?.reason ?? "");
  return ids.filter(counts).slice(0, MAX_SIMULATED);
}

/** By user id. */
export async function lastAssertionsOf(
  identityProviderId: string,
  userIds: string[],
): Promise<Map<string, AssertionFacts>> {
  const rows = await db().lastAssertion.findMany({ where: { identityProviderId, userId: { in: userIds } } });
  return new Map(
    rows.flatMap(({ userId, facts }) => {
      const opened = Json.LastAssertion.facts.read(unseal("last-assertion", facts));
      return opened ? [[userId, opened]] : [];
    }),
  );
}
