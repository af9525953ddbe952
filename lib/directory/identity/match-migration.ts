// Which user of the old IdP someone is, when they sign in at the new one during a migration.

import { refusalText } from "@/lib/accounts/access/reasons";
import type { IdentityProvider } from "@/lib/accounts/identity-provider";
import { loadIdps, vouchesFor } from "@/lib/accounts/identity-provider";
import type { Tx } from "@/lib/database/client";
import type { Migration } from "@/lib/database/json-columns";
import { sha256 } from "@/lib/platform/ids";
import { fold, quote } from "@/lib/platform/text";
import type { AssertedIdentity } from "@/lib/saml/checks/username";
import { addressKey, bareIdKey, usernameKeys } from "./identifier-keys";
import { previousHolders } from "./queries";
import type { SamlUser } from "./records";
import { blockAtIdp, findSamlUsers, immutableIdColumns } from "./records";
import { reservedFault } from "./reservations";
import { findLookAlike } from "./uniqueness";

export interface MigrationMatch {
  user?: SamlUser;
  /** Why there is no user. */
  reason?: string;
  /** Whether the sign-in must be refused. Otherwise nobody matches, and the person may become a new user. */
  refused?: boolean;
}

const NAMES = { username: "username", email: "email address", immutableId: "immutable ID" };

/** Tells people at the new IdP apart. */
export const rehearsalKey = (asserted: AssertedIdentity): string =>
  immutableIdColumns(asserted).immutableKey ?? sha256(fold(asserted.username));

/** It changes nothing. */
export async function matchMigration(
  client: Tx,
  idp: IdentityProvider,
  { fromId, matchBy }: Migration,
  asserted: AssertedIdentity,
): Promise<MigrationMatch> {
  const refuse = (reason: string): MigrationMatch => ({ reason, refused: true });
  const from = { id: fromId, accountId: idp.accountId };
  const value = asserted[matchBy];
  if (!value) return refuse(`The new IdP sent no ${NAMES[matchBy]} to match by.`);
  if (matchBy === "email" && !vouchesFor(idp, value))
    return refuse(`The address ${quote(value)} is not in the new IdP's domains.`);

  const { accountId } = idp;
  const where =
    matchBy === "immutableId"
      ? { immutableId: value }
      : { user: { accountId, provider: "saml", [matchBy === "email" ? "emailKey" : "usernameKey"]: fold(value) } };
  const [user, another] = await findSamlUsers(client, from, { where, take: 2 });
  const described = `the ${NAMES[matchBy]} ${quote(value)}`;
  if (another)
    return refuse(
      `Several users of the old IdP have ${described}, so nobody is linked. Correct it there, or on the Users tab.`,
    );
  if (!user) {
    const keys = [asserted.username, value].flatMap(usernameKeys);
    const key = matchBy === "email" ? addressKey(value) : bareIdKey(value);
    const fault = reservedFault(
      { ...asserted, immutableId: null },
      await previousHolders(client, fromId, [...keys, key]),
    );
    return fault ? refuse(fault) : { reason: `No user of the old IdP has ${described}.` };
  }
  const [old] = matchBy === "email" ? await loadIdps(client, from) : [];
  if (old && !vouchesFor(old, value)) return refuse(`The address ${quote(value)} is not in the old IdP's domains.`);
  const block = blockAtIdp(user);
  if (block) return refuse(refusalText(block, "log", user));
  if (user.identity.movedAs !== null)
    return refuse(`The user ${quote(user.username)}, who has ${described}, is linked to someone else at the new IdP.`);
  const rivals = await client.rehearsal.count({
    where: { identityProviderId: idp.id, userId: user.id, key: { not: rehearsalKey(asserted) } },
  });
  if (rivals > 0)
    return {
      ...refuse(
        `Several people at the new IdP have ${described}, so nobody is linked. Correct it there, and start the migration again.`,
      ),
      user,
    };

  const keys = [asserted.username, asserted.email ?? asserted.username].map(fold);
  const others = {
    accountId,
    provider: "saml",
    id: { not: user.id },
    OR: [{ usernameKey: { in: keys } }, { emailKey: { in: keys.filter((key) => key !== user.emailKey) } }],
  };
  const taken =
    (await client.user.findFirst({ where: others })) ??
    (await findLookAlike(client, { ...user, username: asserted.username }));
  return taken
    ? refuse(`Their username or address at the new IdP belongs to another user, ${quote(taken.username)}.`)
    : { user };
}
