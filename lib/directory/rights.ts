// Turns an access decision into an Actor, and checks it again inside the transaction of each change.

import type { AccessRules, ConsoleAccess } from "@/lib/accounts/access/decide";
import { decideAccess } from "@/lib/accounts/access/decide";
import { loadFacts } from "@/lib/accounts/access/facts";
import type { Actor } from "@/lib/accounts/actor";
import { actorName, requireAdmin } from "@/lib/accounts/actor";
import { currentRules } from "@/lib/accounts/view";
import type { Row, Tx } from "@/lib/database/client";
import { ApiError } from "@/lib/platform/api-error";

export function actorOf(
  accountId: string,
  user: Pick<Row.User, "id" | "username" | "provider">,
  consoleAccess: ConsoleAccess,
): Actor {
  const [admin, reader] = [consoleAccess === "full", consoleAccess === "read"];
  const { id, username, provider } = user;
  return { accountId, userId: id, user: { id, username, provider }, name: actorName(user), via: "api", admin, reader };
}

/** A local user's decision depends on no IdP, and whether a role may read is not asked here. */
const NO_RULES: AccessRules = { idps: [], readerRoles: new Set() };

/** Whether the user has access, and is an administrator, going by the database and by no cache. */
export async function currentRights(
  tx: Tx,
  accountId: string,
  userId: string,
): Promise<{ allowed: boolean; admin: boolean }> {
  const facts = (await loadFacts(tx, [userId])).get(userId);
  const decision =
    facts && decideAccess(facts.provider === "saml" ? await currentRules(tx, accountId) : NO_RULES, facts);
  return { allowed: decision?.allowed ?? false, admin: decision?.consoleAccess === "full" };
}

/** Adds `confirmRights` to the actor. `isLive` says whether the actor's session or token is still valid. */
export function withRightsCheck(actor: Actor, isLive: (tx: Tx) => Promise<boolean>): Actor {
  const confirmRights = async (tx: Tx): Promise<void> => {
    const rights = (await isLive(tx)) ? await currentRights(tx, actor.accountId, actor.userId ?? "") : null;
    if (!rights?.allowed)
      throw new ApiError("unauthenticated", "The session or token ended during this request, so nothing was changed.");
    if (actor.admin) requireAdmin({ ...actor, admin: rights.admin });
  };
  return { ...actor, confirmRights };
}
