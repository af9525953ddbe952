// Keeps the last sign-in of each person who has no user at a migration's new IdP, for the report.

import type { IdentityProvider, IdpRef } from "@/lib/accounts/identity-provider";
import type { Row, Tx } from "@/lib/database/client";
import { Json } from "@/lib/database/json-columns";
import { transaction } from "@/lib/database/transaction";
import { lockIdp } from "@/lib/directory/identity/lock-idp";
import { matchAtIdp } from "@/lib/directory/identity/match-assertion";
import type { AssertedGroups } from "@/lib/directory/identity/records";
import type { AssertedIdentity } from "@/lib/saml/checks/username";
import type { Person } from "./candidates";
import { matchKeyOf, personOf } from "./candidates";
import type { MigrationMatch } from "./match";
import { matchPerson } from "./match";

export const personOfAttempt = ({ key, username, email, immutableId, idScope }: Row.MigrationAttempt): Person => ({
  ...personOf({ username, exact: false, email, immutableId, idScope }),
  key,
});

/**
 * Stores a rehearsal or a refusal, and changes no user. Returns how the person is matched, or null if they are not new
 * at the IdP or no migration is open. `deniedBecause` is for an assertion that failed a check of its own.
 */
export function recordAttempt(
  known: IdentityProvider,
  { identity, groups, distinguishedNames }: AssertedGroups & { identity: AssertedIdentity },
  deniedBecause?: string,
): Promise<MigrationMatch | null> {
  return transaction(async (tx) => {
    const idp = await lockIdp(tx, known);
    if (idp?.migration?.state !== "rehearsal" && idp?.migration?.state !== "live") return null;
    const { user, owner, conflict } = await matchAtIdp(tx, idp, identity, { createUsers: true });
    if (user || owner || conflict) return null;
    const person = personOf(identity);
    const match = await matchPerson(tx, idp, person);
    const { key, username, email, immutableId, idScope } = person;
    const id = { identityProviderId: idp.id, key };
    const data = {
      username,
      email,
      immutableId,
      idScope,
      groups: Json.MigrationAttempt.groups.write({ groups, distinguishedNames }),
      at: new Date(),
      matchKey: deniedBecause ? null : matchKeyOf(idp.migration, person),
      reason: deniedBecause ?? null,
      refused: deniedBecause !== undefined,
    };
    await tx.migrationAttempt.upsert({
      where: { identityProviderId_key: id },
      create: { ...id, ...data },
      update: data,
    });
    return match;
  });
}

/** For someone who now has a user at the IdP. */
export async function forgetAttempt(tx: Tx, { id }: IdpRef, identity: AssertedIdentity): Promise<void> {
  await tx.migrationAttempt.deleteMany({ where: { identityProviderId: id, key: personOf(identity).key } });
}
