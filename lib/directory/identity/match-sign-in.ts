import type { IdentityProvider } from "@/lib/accounts/identity-provider";
import type { Tx } from "@/lib/database/client";
import { earlierMigrationFailures, personOf } from "@/lib/directory/migration/candidates";
import { matchPerson } from "@/lib/directory/migration/match";
import type { AssertedIdentity } from "@/lib/saml/checks/username";
import { wasChangedSince } from "./assertion-age";
import type { AssertionMatch, MatchOptions } from "./match-assertion";
import { isNewAtIdp, matchAssertion, OUTDATED } from "./match-assertion";
import type { SamlUser } from "./records";

export interface SignInMatch extends AssertionMatch {
  /** The user of a migration's old IdP whom the sign-in is linked to. `user` is then null. */
  linksTo?: SamlUser;
}

/** Whom a sign-in is matched to, also during a migration. It changes nothing. */
export async function matchSignIn(
  client: Tx,
  idp: IdentityProvider,
  asserted: AssertedIdentity,
  options: MatchOptions,
): Promise<SignInMatch> {
  if (idp.migration && (await isNewAtIdp(client, idp, asserted, options.issued))) {
    const { user, reason, refused } = await matchPerson(
      client,
      { ...idp, saml: idp.saml && { ...idp.saml, createUsers: options.createUsers } },
      personOf(asserted),
    );
    if (refused) return { user: null, failure: reason };
    if (user && options.issued && (await wasChangedSince(client, user, options.issued)))
      return { user: null, failure: OUTDATED };
    if (user) return { user: null, linksTo: user };
  }
  const match = await matchAssertion(client, idp, asserted, options);
  if (match.user || match.failure || idp.migration) return match;
  return { user: null, failure: (await earlierMigrationFailures(client, idp, [personOf(asserted)]))[0] };
}
