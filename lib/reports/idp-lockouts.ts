// Who would be locked out if an identity provider were disabled or deleted.

import { z } from "zod";
import { withChangedIdp } from "@/lib/accounts/access/rules";
import type { Actor } from "@/lib/accounts/actor";
import { viewFor } from "@/lib/accounts/view";
import { inChunks } from "@/lib/database/sql";
import { decisionLookup } from "@/lib/directory/roles/indexed-decisions";
import { membershipIndex } from "@/lib/directory/roles/membership-index";
import { idpAccess, idpAccessSchema } from "@/lib/identity-providers/identity-providers";
import { peopleSchema, toPeople } from "./role-tally";

export const idpLockoutsSchema = idpAccessSchema.extend({
  /** Those who have access now, and then would not. */
  lockedOut: peopleSchema,
  locksOutCaller: z.boolean(),
  /** The name of the IdP that a live migration moves them to, where those who match can still be linked. */
  movingTo: z.string().nullable(),
  /** Whether no other IdP is on. */
  isLast: z.boolean(),
});
export type IdpLockouts = z.infer<typeof idpLockoutsSchema>;

export async function idpLockouts(actor: Actor, slug: string): Promise<IdpLockouts> {
  const access = await idpAccess(actor, slug);
  const [account, index] = [await viewFor({ ...actor, idp: slug }), await membershipIndex(actor.accountId)];
  const whenOff = withChangedIdp(account, { ...account.idp, enabled: false });
  const [now, then] = [decisionLookup(index, account), decisionLookup(index, whenOff)];
  const lockedOut = await inChunks([...index.users.values()], async (users) =>
    users.filter((user) => now(user).allowed && !then(user).allowed),
  );
  return {
    ...access,
    lockedOut: toPeople(lockedOut),
    locksOutCaller: lockedOut.some(({ id }) => id === actor.userId),
    movingTo:
      account.idps.find(
        (each) => each.active && each.migration?.state === "live" && each.migration.fromId === account.idp.id,
      )?.name ?? null,
    isLast: account.idp.active && !whenOff.idps.some(({ active }) => active),
  };
}
