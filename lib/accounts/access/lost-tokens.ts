// Finds the application tokens whose user or creator has lost access. Every change ends those before it commits, so
// they stay ended if the change is undone. The dialogs that announce a change count them with the same code.

import { setImmediate } from "node:timers/promises";
import { operator } from "@/lib/accounts/actor";
import type { Application } from "@/lib/accounts/application-schema";
import { applicationsOf, toApplication } from "@/lib/accounts/registered-applications";
import type { AccountView } from "@/lib/accounts/view";
import { currentRules } from "@/lib/accounts/view";
import type { Row, Tx } from "@/lib/database/client";
import { db } from "@/lib/database/client";
import { CHUNK, inChunks } from "@/lib/database/sql";
import { beforeCommit } from "@/lib/database/transaction";
import type { AccessFacts } from "./decide";
import { decideAccess } from "./decide";
import { isEpochValid, liveTokens } from "./epoch";
import { loadFacts } from "./facts";
import { endLostSetupLinks } from "./lost-setup-links";
import { endApplicationTokens } from "./revoke";
import type { AccountRules } from "./rules";

export interface TokenRules extends AccountRules {
  applications: Application[];
}

type Token = Row.ApplicationToken;
type Where = Row.Prisma.ApplicationTokenWhereInput;

/** Why the token must end, or null if it may stay. */
function causeOf(rules: TokenRules, token: Token, facts: Map<string, AccessFacts>): string | null {
  const application = rules.applications.find(({ id }) => id === token.applicationId);
  if (!application?.allowTokens || application.oidc) return "Its application no longer allows tokens.";
  const [user, idpId] = [facts.get(token.userId), token.identityProviderId];
  const hasIdp =
    rules.idps.some(({ id, active }) => active && id === idpId) &&
    user?.identities.some(({ identityProviderId }) => identityProviderId === idpId);
  if ((idpId && !hasIdp) || !isEpochValid(rules, token)) return "The sessions of its identity provider were ended.";
  if (!user || !decideAccess(rules, user, application).allowed) return "Its user lost access to the application.";
  if (!token.creatorId) return null;
  const creator = facts.get(token.creatorId);
  return creator && decideAccess(rules, creator).consoleAccess === "full"
    ? null
    : "Its creator is no longer an administrator.";
}

/** The ids of the tokens that must end, by cause. `rulesOf` is not called if there is no token to check. */
async function lostTokens(
  client: Tx,
  where: Where,
  rulesOf: () => Promise<TokenRules>,
  changed: (user: AccessFacts) => AccessFacts = (user) => user,
): Promise<Map<string, string[]>> {
  const lost = new Map<string, string[]>();
  let rules: TokenRules | undefined;
  for (let after = "", more = true; more; ) {
    const tokens = await client.applicationToken.findMany({
      where: { AND: [where, { id: { gt: after } }] },
      orderBy: { id: "asc" },
      take: CHUNK,
    });
    if (tokens.length === 0) break;
    rules ??= await rulesOf();
    const stored = await loadFacts(
      client,
      tokens.flatMap(({ userId, creatorId }) => [userId, creatorId ?? userId]),
    );
    const facts = new Map([...stored].map(([id, user]) => [id, changed(user)]));
    for (const token of tokens) {
      const cause = causeOf(rules, token, facts);
      if (cause) lost.get(cause)?.push(token.id) ?? lost.set(cause, [token.id]);
    }
    [after, more] = [tokens.at(-1)?.id ?? "", tokens.length === CHUNK];
    if (more) await setImmediate();
  }
  return lost;
}

/** How many live application tokens a change would end, if it left these rules and `changed` each user. */
export async function countLostTokens(
  account: AccountView,
  next: Partial<TokenRules>,
  changed?: (user: AccessFacts) => AccessFacts,
): Promise<number> {
  const rules = { ...account, applications: applicationsOf(account), ...next };
  const lost = await lostTokens(db(), { accountId: account.id, ...liveTokens(account) }, async () => rules, changed);
  return [...lost.values()].reduce((sum, ids) => sum + ids.length, 0);
}

/** Null stands for everyone. */
interface Scope {
  userIds: Set<string> | null;
}

async function endLostTokens(tx: Tx, accountId: string, { userIds }: Scope): Promise<void> {
  if (userIds?.size === 0) return;
  await endLostSetupLinks(tx, accountId, userIds);
  const ids = { in: [...(userIds ?? [])] };
  const where = userIds ? { OR: [{ userId: ids }, { creatorId: ids }] } : { accountId };
  const lost = await lostTokens(tx, where, async () => ({
    ...(await currentRules(tx, accountId)),
    applications: (await tx.application.findMany({ where: { accountId } })).map(toApplication),
  }));
  for (const [cause, tokenIds] of lost)
    await inChunks(tokenIds, (id) =>
      endApplicationTokens(tx, operator(accountId, "system"), { id: { in: id } }, cause),
    );
}

/** Past this, one pass over the account's tokens is cheaper than looking up each user's. */
const MAX_LOOKED_UP = 200;

/** Has the transaction end these users' tokens, and the tokens and set-up links that they created, if its final state leaves them no access. */
export function recheckTokens(tx: Tx, accountId: string, userIds: string[] | "everyone"): void {
  const scope = beforeCommit<Scope>(tx, `tokens ${accountId}`, { userIds: new Set() }, (final) =>
    endLostTokens(tx, accountId, final),
  );
  if (userIds === "everyone" || userIds.length + (scope.userIds?.size ?? 0) > MAX_LOOKED_UP) scope.userIds = null;
  else for (const id of userIds) scope.userIds?.add(id);
}
