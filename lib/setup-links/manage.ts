// An administrator creates, lists and revokes an IdP's set-up links.

import { z } from "zod";
import { lostSetupLinks } from "@/lib/accounts/access/lost-setup-links";
import { endSetupLinks } from "@/lib/accounts/access/revoke";
import { type Actor, requireAdmin, requireReader } from "@/lib/accounts/actor";
import { changeAccount } from "@/lib/accounts/change";
import { loadIdp } from "@/lib/accounts/identity-provider";
import { viewFor } from "@/lib/accounts/view";
import { db, type Row, type Tx } from "@/lib/database/client";
import { usernamesOf } from "@/lib/directory/credentials/api-tokens";
import { ApiError, requireFound } from "@/lib/platform/api-error";
import { newId, newSecret, sha256 } from "@/lib/platform/ids";
import { type ListQuery, type Page, pageInMemory } from "@/lib/platform/paging";
import { fold } from "@/lib/platform/text";
import { DAY, fromNow, MINUTE } from "@/lib/platform/time";
import { publicUrl, SETUP_LINK_PATH } from "@/lib/platform/urls";
import { futureTime, requiredLine } from "@/lib/platform/validate";

const [DEFAULT_DAYS, MAX_DAYS] = [7, 30];
const MAX_LINKS = 20;

export const setupLinkSchema = z.object({
  id: z.string(),
  name: z.string(),
  createdBy: z.string(),
  createdAt: z.string(),
  lastUsedAt: z.string().nullable(),
  expiresAt: z.string(),
});
export type SetupLink = z.infer<typeof setupLinkSchema>;

export const newSetupLinkSchema = z.strictObject({
  name: requiredLine(100),
  expiresAt: futureTime()
    // The extra minute is for a client whose clock is a little ahead.
    .refine((at) => !(new Date(at) > fromNow(MAX_DAYS * DAY + MINUTE)), `Choose a time within ${MAX_DAYS} days.`)
    .nullish(),
});

async function toSetupLinks(client: Tx, rows: Row.SetupLink[]): Promise<SetupLink[]> {
  const usernames = await usernamesOf(
    client,
    rows.map(({ userId }) => userId),
  );
  return rows.map(({ id, name, userId, createdAt, lastUsedAt, expiresAt }) => ({
    id,
    name,
    createdBy: usernames.get(userId) ?? "",
    createdAt: createdAt.toISOString(),
    lastUsedAt: lastUsedAt?.toISOString() ?? null,
    expiresAt: expiresAt.toISOString(),
  }));
}

/** Only those that work. */
export async function listSetupLinks(actor: Actor, slug: string, query: ListQuery): Promise<Page<SetupLink>> {
  requireReader(actor);
  const { idp } = await viewFor({ ...actor, idp: slug });
  const rows = await db().setupLink.findMany({ where: { identityProviderId: idp.id, expiresAt: { gt: new Date() } } });
  const lost = await lostSetupLinks(db(), actor.accountId, rows);
  const shown = rows.filter((row) => !lost.includes(row) && fold(row.name).includes(fold(query.q)));
  return pageInMemory(await toSetupLinks(db(), shown), query, ({ id }) => id);
}

/** The result is the only place where the link itself appears. Only the hash of its token is stored. */
export async function createSetupLink(
  actor: Actor,
  slug: string,
  { name, expiresAt }: z.infer<typeof newSetupLinkSchema>,
): Promise<SetupLink & { url: string }> {
  requireAdmin(actor);
  const token = `gatehouse_setup_${newSecret()}`;
  return changeAccount({ ...actor, idp: slug }, async ({ tx, account, actor: scoped, record }) => {
    const [{ id: identityProviderId }, now] = [await loadIdp(tx, scoped), new Date()];
    if ((await tx.setupLink.count({ where: { identityProviderId, expiresAt: { gt: now } } })) >= MAX_LINKS)
      throw new ApiError(
        "not_allowed",
        `An identity provider can have at most ${MAX_LINKS} set-up links. Revoke one first.`,
      );
    const row = await tx.setupLink.create({
      data: {
        id: newId(),
        accountId: account.id,
        identityProviderId,
        userId: requireFound(actor.userId, "user"),
        tokenCreatorId: actor.tokenCreator?.id,
        name,
        hash: sha256(token),
        createdAt: now,
        countedFrom: now,
        expiresAt: expiresAt ? new Date(expiresAt) : fromNow(DEFAULT_DAYS * DAY),
      },
    });
    const link = (await toSetupLinks(tx, [row]))[0] as SetupLink;
    await record("setup-link.create", name, null, { name, identityProvider: slug, expiresAt: link.expiresAt });
    // Browsers send no fragment, so the token reaches no proxy's log and no Referer header.
    return { ...link, url: `${publicUrl(SETUP_LINK_PATH, { accountName: account.name })}#${token}` };
  });
}

export async function revokeSetupLink(actor: Actor, slug: string, id: string): Promise<void> {
  requireAdmin(actor);
  await changeAccount(actor, async ({ tx }) => {
    requireFound((await endSetupLinks(tx, actor, { id, identityProvider: { slug } })) || null, "set-up link");
  });
}
