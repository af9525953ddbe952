import { endApiTokens, endApplicationTokens } from "@/lib/accounts/access/revoke";
import type { Actor } from "@/lib/accounts/actor";
import { requireAdmin } from "@/lib/accounts/actor";
import { type Change, changeAccount } from "@/lib/accounts/change";
import { setCause, trackUsers } from "@/lib/accounts/history/track";
import { DEFAULT_IDP, loadIdp, loadIdps } from "@/lib/accounts/identity-provider";
import { accessThrough, migrationPartner, optionsOf } from "@/lib/identity-providers/identity-providers";
import { tokensOfIdp } from "@/lib/identity-providers/settings";
import { ApiError } from "@/lib/platform/api-error";
import { quote } from "@/lib/platform/text";
import { reserveForDeletedIdp } from "./previous-identifiers";
import { userIdsOfIdp } from "./queries";

/** Deletes an IdP with its users, since nobody could sign in as them again. */
export async function removeIdp({ tx, actor, record }: Change, slug: string): Promise<void> {
  const idp = await loadIdp(tx, { ...actor, idp: slug });
  if (slug === DEFAULT_IDP)
    throw new ApiError("not_allowed", "The first identity provider cannot be deleted. Disable it instead.");
  const partner = migrationPartner(await loadIdps(tx, { accountId: actor.accountId }), idp);
  if (partner)
    throw new ApiError("not_allowed", `Finish or cancel the migration between it and ${quote(partner.name)} first.`);
  const cause = "Its identity provider was deleted.";
  const applicationTokens = await endApplicationTokens(tx, actor, { identityProviderId: idp.id }, cause);
  const before = { ...optionsOf(idp), ...(await accessThrough(tx, idp)), applicationTokens };
  await record("identity-provider.delete", slug, before, null);
  await endApiTokens(tx, await tokensOfIdp(tx, idp));
  setCause(tx, actor.accountId, "settings");
  await trackUsers(tx, actor.accountId, await userIdsOfIdp(tx, idp.id));
  await reserveForDeletedIdp(tx, idp);
  await tx.user.deleteMany({ where: { identities: { some: { identityProviderId: idp.id } } } });
  // These have no foreign key, and nothing else says which account they are of.
  await tx.groupRemoval.deleteMany({ where: { identityProviderId: idp.id } });
  await tx.identityProvider.delete({ where: { id: idp.id } });
}

export async function deleteIdp(actor: Actor, slug: string): Promise<void> {
  requireAdmin(actor);
  await changeAccount(actor, (change) => removeIdp(change, slug));
}
