// Turns a set-up link's token into a visit, and limits and audits what it does.

import { lostSetupLinks } from "@/lib/accounts/access/lost-setup-links";
import { type Actor, actorName } from "@/lib/accounts/actor";
import { writeAudit } from "@/lib/accounts/audit";
import { type AccountView, viewFor } from "@/lib/accounts/view";
import { db, type Row, type Tx } from "@/lib/database/client";
import { transaction } from "@/lib/database/transaction";
import { auditTarget } from "@/lib/identity-providers/settings";
import { ApiError } from "@/lib/platform/api-error";
import { duration } from "@/lib/platform/text";
import { fromNow, HOUR, MINUTE } from "@/lib/platform/time";

/** A request with a working set-up link. Its actor has no right to the console or its API. */
export interface Visit {
  link: Row.SetupLink;
  actor: Actor;
  /** The account, with the link's IdP. */
  account: AccountView;
}

/** One answer for every cause, so that it says nothing of which links exist. */
export const deadLink = (): ApiError =>
  new ApiError("unauthenticated", "This set-up link does not work. Ask the person who sent it to you for a new one.");

type Key = { id: string } | { hash: string } | { testRequestId: string };
type WorkingLink = Row.SetupLink & { user: Row.User; identityProvider: { slug: string } };

async function workingLink(client: Tx, where: Key): Promise<WorkingLink | null> {
  const include = { user: true, identityProvider: { select: { slug: true } } };
  const link = await client.setupLink.findUnique({ where, include });
  if (!link || link.expiresAt <= new Date()) return null;
  // A role can expire without any change that would have ended the link.
  return (await lostSetupLinks(client, link.accountId, [link])).length === 0 ? link : null;
}

/** Null unless the link works. */
export async function findVisit(where: Key): Promise<Visit | null> {
  const link = await workingLink(db(), where);
  if (!link) return null;
  const actor: Actor = {
    accountId: link.accountId,
    idp: link.identityProvider.slug,
    userId: null,
    name: `${link.name} (set-up link)`,
    via: "setup link",
    admin: false,
    tokenCreator: { id: link.userId, name: actorName(link.user) },
    async confirmRights(tx) {
      if (!(await workingLink(tx, { id: link.id }))) throw deadLink();
    },
  };
  return { link, actor, account: await viewFor(actor) };
}

const HOURLY_LIMITS = { requests: 300, fetches: 20 };
export type Quota = keyof typeof HOURLY_LIMITS;

/** Counts one use, or throws. The counts are in the link's row, so that they hold across instances. */
export async function spendQuota({ link: { id, countedFrom } }: Visit, quota: Quota): Promise<void> {
  const now = new Date();
  // The second case is an hour that began while the clock was ahead.
  const isOver = { OR: [{ countedFrom: { lte: fromNow(-HOUR) } }, { countedFrom: { gt: fromNow(HOUR) } }] };
  await db().setupLink.updateMany({ where: { id, ...isOver }, data: { countedFrom: now, requests: 0, fetches: 0 } });
  const { count } = await db().setupLink.updateMany({
    where: { id, [quota]: { lt: HOURLY_LIMITS[quota] } },
    data: { [quota]: { increment: 1 }, lastUsedAt: now },
  });
  if (count === 1) return;
  const wait = duration(Math.max(countedFrom.getTime() + HOUR - now.getTime(), MINUTE));
  throw new ApiError(
    "throttled",
    `A set-up link allows ${HOURLY_LIMITS[quota]} ${quota} an hour. Try again in ${wait}.`,
  );
}

/** For what changes no draft. `work` is stored together with the entry. */
export function auditVisit(
  { actor, account }: Visit,
  action: string,
  after: object,
  work?: (tx: Tx) => Promise<unknown>,
): Promise<void> {
  return transaction(async (tx) => {
    await work?.(tx);
    await writeAudit(tx, actor, { action, target: auditTarget(account.idp), before: null, after });
  });
}
