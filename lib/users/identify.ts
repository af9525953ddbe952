// Which user a SAML identity is. The lasting ID decides; a username does only for a user who has no ID yet.

import { operator } from "@/lib/accounts/actor";
import { auditRow, lockAccount, touchUsers } from "@/lib/accounts/change";
import { newId, sha256 } from "@/lib/core/ids";
import { fold, quote } from "@/lib/core/text";
import type { Row } from "@/lib/db/client";
import type { Sql } from "@/lib/db/sql";
import type { Identity } from "@/lib/saml/checks/username";
import { isLeaver, rememberNames } from "./leavers";
import { searchText } from "./schema";

export type Claim = Pick<Identity, "username" | "exact" | "lastingId" | "idScope">;
export type UserKey = Pick<Row.User, "provider" | "usernameKey" | "exactName">;
type IdColumns = Pick<Row.User, "lastingId" | "idScope" | "lastingKey">;
export type SamlUser = UserKey &
  IdColumns &
  Pick<
    Row.User,
    | "id"
    | "username"
    | "displayName"
    | "email"
    | "emailVerified"
    | "groups"
    | "disabled"
    | "inactive"
    | "scimKey"
    | "defaultsCopied"
  >;

/** Someone came under a username that belongs to a user whom their ID does not name. */
export interface Conflict extends Claim {
  /** The user who has the username, and their `lastingKey` at the time. */
  holderId: string;
  holderKey: string | null;
  /** The user whom the ID does name, if any. */
  ownerId: string | null;
}

export interface Identified {
  /** Null for a newcomer. */
  user: SamlUser | null;
  /** Why they may not sign in. */
  fault?: string;
  conflict?: Conflict;
}

export function keyOf({ username, exact }: Pick<Claim, "username" | "exact">): UserKey {
  return { provider: "saml", usernameKey: fold(username), exactName: exact ? username : "" };
}

export const NO_ID: IdColumns = { lastingId: null, idScope: null, lastingKey: null };

export function idColumns({ lastingId, idScope }: Claim): IdColumns {
  return lastingId ? { lastingId, idScope, lastingKey: sha256(idScope + lastingId) } : NO_ID;
}

const keptOut = ({ username, disabled }: SamlUser): string =>
  disabled
    ? `The user ${quote(username)} is disabled in Gatehouse. To let them in, enable them on the Users tab.`
    : `The IdP has deactivated ${quote(username)} by SCIM. To let them in, activate them there, and assign them to this application.`;

function conflicting(claim: Claim, holder: SamlUser, owner: SamlUser | undefined): Identified {
  const { username, exact, lastingId, idScope } = claim;
  const conflict = {
    username,
    exact,
    lastingId,
    idScope,
    holderId: holder.id,
    holderKey: holder.lastingKey,
    ownerId: owner?.id ?? null,
  };
  const fault = owner
    ? `The user ${quote(owner.username)} now has the username ${quote(username)} at the IdP, but here that is another user's. Two people never merge: free the name from this entry on the Sign-ins tab, or rename the other user.`
    : `The user ${quote(holder.username)} has the lasting ID ${quote(holder.lastingId ?? "")}, but ${lastingId ? quote(lastingId) : "none"} came, so this may be someone else who was given their username. On the Sign-ins tab, say whether it is the same person or a new one.`;
  return { user: null, fault, conflict };
}

export async function identify(
  client: Sql,
  accountId: string,
  claim: Claim,
  createUsers: boolean,
): Promise<Identified> {
  const [{ usernameKey, exactName }, { lastingKey }] = [keyOf(claim), idColumns(claim)];
  // A union, since with OR SQLite would read all of the account's users.
  const found = await client.rows<SamlUser>`
    SELECT * FROM "User" WHERE "accountId" = ${accountId} AND "provider" = 'saml' AND "usernameKey" = ${usernameKey}
    UNION ALL SELECT * FROM "User" WHERE "accountId" = ${accountId} AND "lastingKey" = ${lastingKey}`;
  const owner = found.find((user) => lastingKey !== null && user.lastingKey === lastingKey);
  // The very same spelling is the same name also when it now comes from elsewhere, or a disabled user would return.
  const holder =
    found.find((user) => user.username === claim.username) ??
    found.find((user) => user.usernameKey === usernameKey && user.exactName === exactName) ??
    // SCIM's names have no letter case, whatever the NameID's format.
    found.find((user) => user.usernameKey === usernameKey && user.scimKey !== null);

  const user = owner ?? holder;
  if (!user && (await isLeaver(client, accountId, { usernameKey, lastingKey }))) {
    const fault = `${quote(claim.username)} was provisioned by SCIM, and has since been deactivated or deleted. To let them in, provision them again from the IdP, or create a SAML user of that name on the Users tab.`;
    return { user: null, fault };
  }
  if (!user) {
    const fault = `There is no SAML user ${quote(claim.username)}, and "Create users at first sign-in" (createUsers) is off. Create them on the Users tab.`;
    return createUsers ? { user: null } : { user: null, fault };
  }
  const hasOtherId = !owner && user.lastingKey !== null && user.idScope === claim.idScope;
  if ((user.disabled || user.inactive) && !(hasOtherId && lastingKey)) return { user, fault: keptOut(user) };
  if (holder && (hasOtherId || holder.id !== user.id)) return conflicting(claim, holder, owner);
  return { user };
}

/** Letter case alone is no new name for a user who is known by name. */
function isCurrent(user: SamlUser, claim: Claim): boolean {
  return !claim.lastingId || (user.lastingKey === idColumns(claim).lastingKey && user.username === claim.username);
}

export function newSamlUser(
  claim: Claim,
  profile: Pick<Identity, "displayName" | "email">,
  groups: string[] = [],
): SamlUser & { search: string } {
  const names = { username: claim.username, displayName: profile.displayName, email: profile.email };
  const state = {
    groups: JSON.stringify(groups),
    emailVerified: profile.email !== null,
    disabled: false,
    inactive: false,
    scimKey: null,
    defaultsCopied: false,
  };
  return { id: newId(), ...keyOf(claim), ...idColumns(claim), ...names, ...state, search: searchText(names) };
}

async function follow(tx: Sql, accountId: string, user: SamlUser, claim: Claim): Promise<SamlUser> {
  const renamed = user.username !== claim.username;
  const next = { ...user, ...idColumns(claim), ...(renamed && keyOf(claim)), username: claim.username };
  await tx.run`
    UPDATE "User" SET "lastingId" = ${next.lastingId}, "idScope" = ${next.idScope}, "lastingKey" = ${next.lastingKey},
      "username" = ${next.username}, "usernameKey" = ${next.usernameKey}, "exactName" = ${next.exactName}, "search" = ${searchText(next)}
    WHERE "id" = ${user.id}`;
  if (!renamed) return next;
  if (user.scimKey) await rememberNames(tx, accountId, user);
  await touchUsers(tx, accountId, [user.id]);
  const [before, after] = [{ username: user.username }, { username: next.username }];
  await tx.insert(
    "AuditEntry",
    auditRow(operator(accountId, "system"), { action: "user.rename", target: next.username, before, after }),
  );
  return next;
}

/** The user for a sign-in: made, given their ID or renamed as needed. `changed` says that other sessions show a new name. */
export async function claimUser(
  tx: Sql,
  accountId: string,
  { identity, groups }: { identity: Identity; groups: string[] },
  createUsers: boolean,
): Promise<Identified & { changed?: boolean }> {
  const first = await identify(tx, accountId, identity, createUsers);
  if (first.fault || (first.user && isCurrent(first.user, identity))) return first;
  // Whatever gives out a name or an ID takes its turn on the account's row, and then looks again.
  await lockAccount(tx, accountId);
  const again = await identify(tx, accountId, identity, createUsers);
  if (again.fault || (again.user && isCurrent(again.user, identity))) return again;
  if (again.user) {
    return {
      user: await follow(tx, accountId, again.user, identity),
      changed: again.user.username !== identity.username,
    };
  }
  const user = newSamlUser(identity, identity, groups);
  await tx.insert("User", { ...user, accountId, createdAt: new Date() });
  return { user };
}
