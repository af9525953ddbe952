// A set-up link works only while its creators are administrators.

import { operator } from "@/lib/accounts/actor";
import { currentRules } from "@/lib/accounts/view";
import type { Row, Tx } from "@/lib/database/client";
import { decideForUsers } from "./facts";
import { endSetupLinks } from "./revoke";

type Link = Pick<Row.SetupLink, "userId" | "tokenCreatorId">;

const creatorsOf = ({ userId, tokenCreatorId }: Link): string[] => [userId, tokenCreatorId ?? userId];

/** Those of the links that have a creator who cannot use the console as an administrator. */
export async function lostSetupLinks<Each extends Link>(client: Tx, accountId: string, links: Each[]): Promise<Each[]> {
  if (links.length === 0) return [];
  const decisions = await decideForUsers(client, await currentRules(client, accountId), links.flatMap(creatorsOf));
  const isAdministrator = (id: string): boolean =>
    decisions.get(id)?.allowed === true && decisions.get(id)?.consoleAccess === "full";
  return links.filter((link) => !creatorsOf(link).every(isAdministrator));
}

/** `userIds` are the users who have changed. Null stands for everyone. */
export async function endLostSetupLinks(tx: Tx, accountId: string, userIds: Set<string> | null): Promise<void> {
  const select = { id: true, userId: true, tokenCreatorId: true };
  const links = await tx.setupLink.findMany({ where: { accountId }, select });
  const concerned = links.filter((link) => !userIds || creatorsOf(link).some((id) => userIds.has(id)));
  const ids = (await lostSetupLinks(tx, accountId, concerned)).map(({ id }) => id);
  if (ids.length > 0)
    await endSetupLinks(
      tx,
      operator(accountId, "system"),
      { id: { in: ids } },
      "Its creator is no longer an administrator.",
    );
}
