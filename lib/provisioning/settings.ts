// The provisioning setting `matchBy`: which SCIM attribute equals the SAML username.

import { setImmediate } from "node:timers/promises";
import { z } from "zod";
import { type Actor, requireAdmin, requireReader } from "@/lib/accounts/actor";
import { type Change, changeAccount } from "@/lib/accounts/change";
import type { IdpRef, MatchBy } from "@/lib/accounts/identity-provider";
import { loadIdp } from "@/lib/accounts/identity-provider";
import { viewFor } from "@/lib/accounts/view";
import { db, type Row } from "@/lib/database/client";
import { Json } from "@/lib/database/json-columns";
import { mergeDuplicate } from "@/lib/directory/identity/match-scim";
import { usersWithNameOrId } from "@/lib/directory/identity/queries";
import type { SamlUser } from "@/lib/directory/identity/records";
import { findSamlUsers, withUsername } from "@/lib/directory/identity/records";
import { otherIdentities, updateUserRecord } from "@/lib/directory/identity/store";
import { findLookAlike, otherIdpFailure } from "@/lib/directory/identity/uniqueness";
import { fold } from "@/lib/platform/text";
import { scimUrl } from "./change";

export const provisioningSchema = z.strictObject({
  /** Ignored, so that what was read can be sent back. */
  url: z.string().optional(),
  matchBy: z.enum(["userName", "externalId"]).default("userName"),
});

export interface Provisioning {
  url: string;
  matchBy: MatchBy;
}

export async function readProvisioning(actor: Actor): Promise<Provisioning> {
  requireReader(actor);
  return { url: scimUrl(), matchBy: (await loadIdp(db(), actor)).matchBy };
}

/** Returns a user the value of the `matchBy` attribute as username, and merges a duplicate who has that name. */
async function renameToMatch({ tx, record }: Change, idp: IdpRef, user: SamlUser, matchBy: MatchBy): Promise<void> {
  const username = Json.Identity.scimResource.read(user.identity.scimResource)?.[matchBy]?.normalize("NFC");
  if (!username || fold(username) === user.usernameKey) return;
  const [duplicate, another] = await usersWithNameOrId(tx, idp, fold(username), null);
  if (another || duplicate?.identity.scimResource || (duplicate && (await otherIdentities(tx, duplicate)).length > 0))
    return;
  if (!duplicate && (await findLookAlike(tx, { ...user, username }))) return;
  if (user.identity.movedAs !== null || (await otherIdpFailure(tx, idp, { username }, user))) return;
  const merged = duplicate ? await mergeDuplicate(tx, user, duplicate) : user;
  if (duplicate) await record("user.join", duplicate, { id: duplicate.id }, { id: user.id });
  await updateUserRecord(tx, user, { ...withUsername(merged, username), exactName: merged.exactName });
}

const BATCH_SIZE = 100;

export async function writeMatchBy({ tx, actor, record }: Change, matchBy: MatchBy): Promise<void> {
  const idp = await loadIdp(tx, actor);
  await tx.identityProvider.updateMany({ where: { id: idp.id }, data: { matchBy } });
  await record("provisioning.update", "Provisioning", { matchBy: idp.matchBy }, { matchBy });
}

/** Renames the provisioned users who have not signed in yet, in transactions of its own. */
export async function renameProvisionedUsers(actor: Actor, matchBy: MatchBy): Promise<void> {
  const { idp } = await viewFor(actor);
  // Rights are not checked again, because a merge may end the session of the administrator who saved.
  const decided = { ...actor, confirmRights: undefined };
  for (let after: string | undefined = ""; after !== undefined; await setImmediate()) {
    const where: Row.Prisma.IdentityWhereInput = {
      scimResource: { not: null },
      user: { lastSignInAt: null },
      userId: { gt: after },
    };
    after = await changeAccount(decided, async (change) => {
      const users = await findSamlUsers(change.tx, idp, { where, take: BATCH_SIZE });
      for (const user of users) await renameToMatch(change, idp, user, matchBy);
      return users.at(-1)?.id;
    });
  }
}

/** Saving again finishes a run of renames that was interrupted. */
export async function saveProvisioning(
  actor: Actor,
  { matchBy }: z.infer<typeof provisioningSchema>,
): Promise<Provisioning> {
  requireAdmin(actor);
  await changeAccount(actor, (change) => writeMatchBy(change, matchBy));
  await renameProvisionedUsers(actor, matchBy);
  return { url: scimUrl(), matchBy };
}
