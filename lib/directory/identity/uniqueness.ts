// Whether a username or an externalId is free. Local users and SAML users have separate sets of names.

import type { IdpRef } from "@/lib/accounts/identity-provider";
import { vouchesFor } from "@/lib/accounts/identity-provider";
import type { Row, Tx } from "@/lib/database/client";
import { Json } from "@/lib/database/json-columns";
import { invalid, taken } from "@/lib/platform/api-error";
import { isVisible, lookAlikeNote, NOT_VISIBLE } from "@/lib/platform/names";
import { fold, quote, visibleKey } from "@/lib/platform/text";
import { usersKnownAs } from "./previous-identifiers";
import type { ForeignUser, NamedUser } from "./queries";
import { usersOfOtherIdps, usersWithVisibleKey } from "./queries";
import type { SamlUser, UserRecord } from "./records";

type Candidate = Pick<Row.User, "accountId" | "provider" | "username"> & { id?: string };

/** Another user whose name differs from this one by invisible characters, and otherwise at most in letter case. */
export async function findLookAlike(
  client: Tx,
  { accountId, provider, username, id }: Candidate,
): Promise<NamedUser | undefined> {
  const users = await usersWithVisibleKey(client, accountId, provider, visibleKey(username));
  return users.find((user) => user.id !== id && user.provider === provider && fold(user.username) !== fold(username));
}

/** For a name that an administrator enters. Throws an ApiError for the field `username` unless the name is free. */
export async function requireFreeUsername(tx: Tx, candidate: Candidate): Promise<void> {
  const { accountId, provider, username, id } = candidate;
  if (!isVisible(username)) throw invalid({ path: "username", message: NOT_VISIBLE });
  const other =
    (await tx.user.findFirst({ where: { accountId, provider, usernameKey: fold(username), id: { not: id } } })) ??
    (await findLookAlike(tx, candidate));
  if (!other) return;
  const kind = provider === "saml" ? "SAML" : "local";
  throw taken(
    "username",
    `There is already a ${kind} user named ${quote(other.username)}${lookAlikeNote(username, other.username)}.`,
  );
}

/** For a name in an assertion that no user has. Returns why it cannot be used, if it cannot. */
export async function assertedUsernameFailure(client: Tx, candidate: Candidate): Promise<string | undefined> {
  if (!isVisible(candidate.username)) return "The username has only invisible characters. Correct it at the IdP.";
  const other = await findLookAlike(client, candidate);
  return (
    other &&
    `The username ${quote(candidate.username)} differs from that of the user ${quote(other.username)} only by invisible characters. Correct it at the IdP, or rename that user.`
  );
}

export interface IdentifierClash {
  /** The user who already has the value. */
  holder: SamlUser;
  attribute: string;
  value: string;
}

const UNIQUE_FOR_SCIM: Record<string, (user: SamlUser) => string | null> = {
  userName: ({ identity }) => identity.scimUsernameKey,
  externalId: ({ identity }) => identity.externalId,
  "SAML username": ({ usernameKey }) => usernameKey,
};

/**
 * For a SCIM request. Looks among `others` for a user who has one of `next`'s identifiers.
 * Those that `old` had too are not checked, so that an existing clash cannot block a deactivation.
 */
export function findIdentifierClash(next: SamlUser, old: SamlUser | null, others: SamlUser[]): IdentifierClash | null {
  for (const [attribute, read] of Object.entries(UNIQUE_FOR_SCIM)) {
    const value = read(next);
    if (value === null || (old && value === read(old))) continue;
    const holder = others.find((other) => other.id !== next.id && read(other) === value);
    if (holder) return { holder, attribute, value };
  }
  return null;
}

/** The username and the address, in lower case. Applications take either for the person. */
export const personKeys = ({ username, email }: { username: string; email?: string | null }): string[] =>
  [username, email ?? username].map(fold);

/** Why no user of an IdP may have these `personKeys`, if one of `others`, from `usersOfOtherIdps`, has one. */
export function foreignUserFailure(keys: string[], others: ForeignUser[]): string | undefined {
  // An address outside its IdP's domains is not that IdP's to claim, but a migration may route more domains to it.
  const isClaimed = ({ emailKey, domains, migration }: ForeignUser): boolean => {
    const { routeSignIns = false, state } = Json.IdentityProvider.migration.read(migration) ?? {};
    return (
      (routeSignIns && state !== "done") ||
      vouchesFor({ domains: Json.IdentityProvider.domains.read(domains) }, emailKey)
    );
  };
  const other = others.find(
    (each) => keys.includes(each.usernameKey) || (keys.includes(each.emailKey ?? "") && isClaimed(each)),
  );
  if (!other) return undefined;
  const value = keys.find((key) => key === other.usernameKey || key === other.emailKey) ?? "";
  return `${quote(value)} belongs to ${quote(other.username)}, a user of the identity provider ${quote(other.idpName)}, and users are never linked automatically. If this is the same person, move them with a migration. If not, change the name or address at one IdP.`;
}

/**
 * Why the IdP cannot give a user this name or address, if another IdP's user has it. One IdP could otherwise speak for
 * another's people. Values that `old` has already are not checked.
 */
export async function otherIdpFailure(
  client: Tx,
  idp: IdpRef,
  next: { username: string; email?: string | null },
  old?: Pick<Row.User, "username" | "email"> | null,
): Promise<string | undefined> {
  const keys = personKeys(next).filter((key) => !(old && personKeys(old).includes(key)));
  return keys.length > 0 ? foreignUserFailure(keys, await usersOfOtherIdps(client, idp, keys)) : undefined;
}

/** The same for what an administrator enters. Nor may that be a linked user's name at the old IdP, which still sends it. */
export async function requireNotAnotherIdps(tx: Tx, user: UserRecord, old: UserRecord | null): Promise<void> {
  if (!user.identity) return;
  const idp = { id: user.identity.identityProviderId, accountId: user.accountId };
  const failure = await otherIdpFailure(tx, idp, user, old);
  if (failure) throw taken(user.email !== old?.email ? "email" : "username", failure);
  const known = user.username === old?.username ? [] : await usersKnownAs(tx, idp, user.username);
  const linked = known.find((other) => other.id !== user.id && other.identity.movedAs !== null);
  if (linked)
    throw taken(
      "username",
      `${quote(user.username)} is this IdP's name for ${quote(linked.username)}, who is in a migration.`,
    );
}
