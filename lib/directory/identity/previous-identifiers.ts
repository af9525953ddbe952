// Records the usernames, addresses, immutable IDs and externalIds that SAML users have had. They are reserved, so that
// someone who is disabled or deprovisioned cannot come back as a new user under any of them. reservations.ts reads them.

import { setImmediate } from "node:timers/promises";
import { isUsernameKey, usernameIn, usernameKeys } from "@/lib/accounts/former-names";
import type { IdpRef } from "@/lib/accounts/identity-provider";
import type { Row, Tx } from "@/lib/database/client";
import { CHUNK, upsertRows } from "@/lib/database/sql";
import { fold } from "@/lib/platform/text";
import { allKeys, identifiersOf, isIdKey } from "./identifier-keys";
import { asKnownAtIdp } from "./linked";
import { previousHolders, setMoved } from "./queries";
import type { SamlUser, UserRecord } from "./records";
import { findSamlUsers, isLockedOut, isSamlUser } from "./records";

type Reserved = Row.PreviousIdentifier;

function rowsFor({ accountId, identity }: SamlUser, keys: string[], at: Date | null = new Date()): Reserved[] {
  const { identityProviderId, userId } = identity;
  return [...new Set(keys)].map((key) => ({
    accountId,
    identityProviderId,
    key,
    userId,
    at,
    disabled: false,
    moved: false,
  }));
}

function store(tx: Tx, rows: Reserved[], update: (keyof Reserved)[] = ["at"]): Promise<void> {
  return upsertRows(tx, "PreviousIdentifier", rows, { key: ["identityProviderId", "key", "userId"], update });
}

/** Reserves all of each user's identifiers at their identity's IdP, and a new username from a refused SCIM request. */
export function reserveIdentifiers(tx: Tx, users: SamlUser[]): Promise<void> {
  const rows = users.flatMap((user) => {
    const { pendingUsernameKey } = user.identity;
    return rowsFor(user, [
      ...allKeys(identifiersOf(user)),
      ...(pendingUsernameKey ? usernameKeys(pendingUsernameKey) : []),
    ]);
  });
  return store(tx, rows);
}

/** Records when the user got their username, so that an older assertion for that name does not sign anyone in as them. */
export async function recordUsernameTaken(tx: Tx, user: SamlUser): Promise<void> {
  await tx.previousIdentifier.updateMany({
    where: {
      identityProviderId: user.identity.identityProviderId,
      key: { in: usernameKeys(identifiersOf(user).username) },
      userId: { not: user.id },
    },
    data: { at: new Date() },
  });
}

/** Reserves the identifiers that `old` has and `next` no longer has. */
export async function reserveReplaced(tx: Tx, old: SamlUser, next: SamlUser): Promise<void> {
  const [was, is] = [identifiersOf(old), identifiersOf(next)];
  const renamed = fold(is.username) !== fold(was.username);
  const kept = allKeys(is);
  // Sign-ins do not look at SCIM's userName, so an old username counts as replaced even if it is still the userName.
  const oldUsername = renamed ? usernameKeys(was.username) : [];
  await store(tx, rowsFor(old, [...allKeys(was).filter((key) => !kept.includes(key)), ...oldUsername]));
  if (renamed) await recordUsernameTaken(tx, next);
}

/** Calls `work` with the IdP's users who match `where`, a batch at a time. */
async function inBatches(
  tx: Tx,
  idp: IdpRef,
  where: Row.Prisma.IdentityWhereInput,
  work: (users: SamlUser[]) => Promise<void>,
): Promise<void> {
  for (let after: string | undefined = ""; after !== undefined; await setImmediate()) {
    const users = await findSamlUsers(tx, idp, { where: { ...where, userId: { gt: after } }, take: CHUNK });
    await work(users);
    after = users.at(-1)?.id;
  }
}

export function reserveAllImmutableIds(tx: Tx, idp: IdpRef): Promise<void> {
  const idRows = (user: SamlUser): Reserved[] => rowsFor(user, allKeys(identifiersOf(user)).filter(isIdKey), null);
  return inBatches(tx, idp, { immutableKey: { not: null } }, (users) => store(tx, users.flatMap(idRows), []));
}

/** Reserves the identifiers of users who are about to be deleted, and records whether each was disabled. */
export async function reserveForDeleted(tx: Tx, users: SamlUser[]): Promise<void> {
  await reserveIdentifiers(tx, users);
  for (const disabled of [true, false]) {
    const userId = { in: users.filter((user) => user.disabled === disabled).map(({ id }) => id) };
    await tx.previousIdentifier.updateMany({ where: { userId }, data: { disabled } });
  }
}

export async function releaseIdentifiers(tx: Tx, userIds: string[]): Promise<void> {
  await tx.previousIdentifier.deleteMany({ where: { userId: { in: userIds } } });
}

/** Before an IdP is deleted with its users: those who are locked out stay out at the other IdPs. */
export function reserveForDeletedIdp(tx: Tx, idp: IdpRef): Promise<void> {
  return inBatches(tx, idp, {}, async (users) => {
    // No IdP is left to reactivate them, so a deactivation counts as a Disable.
    await reserveForDeleted(
      tx,
      users.filter(isLockedOut).map((user) => ({ ...user, disabled: true })),
    );
    await releaseIdentifiers(
      tx,
      users.filter((user) => !isLockedOut(user)).map(({ id }) => id),
    );
  });
}

/** Gives one user's previous identifiers to the user whom they are merged into. */
export async function moveIdentifiers(tx: Tx, from: SamlUser, to: SamlUser): Promise<void> {
  const rows = await tx.previousIdentifier.findMany({ where: { userId: from.id } });
  await store(
    tx,
    rows.map((row) => ({ ...row, userId: to.id })),
    [],
  );
  await releaseIdentifiers(tx, [from.id]);
}

/** The keys of the user's current and previous identifiers. */
export async function keysEverHeld(client: Tx, user: SamlUser): Promise<string[]> {
  const rows = await client.previousIdentifier.findMany({ where: { userId: user.id } });
  return [...allKeys(identifiersOf(user)), ...rows.map(({ key }) => key)];
}

/** The usernames that the user has or has had, in lower case. */
export async function usernamesEverHeld(client: Tx, user: UserRecord): Promise<string[]> {
  if (!isSamlUser(user)) return [user.usernameKey];
  return (await keysEverHeld(client, user)).filter(isUsernameKey).map(usernameIn);
}

/** Once an administrator enables the user, their identifiers no longer count as those of a disabled, deleted user. */
export async function clearInheritedDisable(tx: Tx, user: SamlUser): Promise<void> {
  await tx.previousIdentifier.updateMany({
    where: { accountId: user.accountId, key: { in: await keysEverHeld(tx, user) } },
    data: { disabled: false },
  });
}

/** While this is set, the IdP cannot create a second user under any identifier that these users have had there. */
export async function markMoved(tx: Tx, identityProviderId: string, users: SamlUser[], moved: boolean): Promise<void> {
  if (moved) await reserveIdentifiers(tx, users);
  await setMoved(
    tx,
    identityProviderId,
    users.map(({ id }) => id),
    moved,
  );
}

/** The linked or locked-out users who have this username at the IdP. A linked user's own may be the new IdP's. */
export async function usersKnownAs(tx: Tx, idp: IdpRef, username: string): Promise<SamlUser[]> {
  const userIds = (await previousHolders(tx, idp.id, usernameKeys(username))).map(({ userId }) => userId);
  const users = userIds.length > 0 ? await findSamlUsers(tx, idp, { where: { userId: { in: userIds } } }) : [];
  return users.filter((user) => asKnownAtIdp(user).usernameKey === fold(username));
}
