// Whether someone who is new at an IdP has an identifier of a user who must stay out.
// At that user's own IdP, usernames and IDs count. At every other IdP of the account, their addresses count too.

import { addressKey, usernameKeys } from "@/lib/accounts/former-names";
import type { IdentityProvider } from "@/lib/accounts/identity-provider";
import type { Tx } from "@/lib/database/client";
import { inParts } from "@/lib/database/sql";
import { withOldNames } from "@/lib/directory/migration/old-names";
import { groupBy } from "@/lib/platform/collections";
import { fold, quote } from "@/lib/platform/text";
import type { Identifiers } from "./identifier-keys";
import { allKeys, identifiersOf, isIdKey, kindOf } from "./identifier-keys";
import type { AccountHolder, Holder } from "./queries";
import { holdersOfKeys } from "./queries";
import type { AssertedIdentifiers, SamlUser } from "./records";
import { immutableIdColumns } from "./records";

type AnyHolder = Holder | AccountHolder;
type AssertedId = Pick<AssertedIdentifiers, "immutableId" | "idScope">;

/** Someone who has no user at the IdP yet, by what an assertion or a SCIM request says of them. */
export type Arrival = Identifiers & AssertedId;

export type ArrivalIdp = Pick<IdentityProvider, "id" | "accountId" | "migration">;

export const assertedArrival = (asserted: AssertedIdentifiers & { email?: string | null }): Arrival => ({
  ...asserted,
  immutableKey: immutableIdColumns(asserted).immutableKey,
});

export function storedArrival(user: SamlUser): Arrival {
  return { ...identifiersOf(user), immutableId: user.identity.immutableId, idScope: user.identity.idScope ?? "" };
}

/** Whether the IdP knows the holder by another immutable ID, so that this is someone else with their name or address. */
function isSomeoneElse(asserted: AssertedId, { key, immutableKey, idScope }: AnyHolder): boolean {
  return !isIdKey(key) && asserted.immutableId !== null && immutableKey !== null && idScope === asserted.idScope;
}

const deprovisionedFailure = (username: string): string =>
  `${quote(username)} was provisioned by SCIM, and has since been deactivated or deleted. To let them in, provision them again from the IdP, or create a SAML user of that name on the Users tab.`;

const IF_SOMEONE_ELSE = "If this is someone else, create a SAML user of that name on the Users tab.";

/** Why the IdP may create no user under this username or immutable ID, going by its own `previous` holders. */
export function reservedFailure(
  asserted: AssertedId & { username: string },
  previous: AnyHolder[],
  { ignoreMoved = false } = {},
): string | undefined {
  const name = quote(asserted.username);
  const moved = previous.find((holder) => !ignoreMoved && holder.moved && holder.username !== null);
  if (moved)
    return `${name} has moved to another identity provider, as ${quote(moved.username ?? "")}. Have them sign in there.`;
  if (previous.some(({ username, inactive }) => username === null || inactive))
    return deprovisionedFailure(asserted.username);
  const disabled = previous.find((holder) => holder.disabled && !isSomeoneElse(asserted, holder));
  return (
    disabled &&
    `${name} has a previous username or immutable ID of the disabled user ${quote(disabled.username ?? "")}. ${IF_SOMEONE_ELSE}`
  );
}

/** One IdP's username is often another's address, so each is looked up as both. */
const eitherKind = (name: string): string[] => [...usernameKeys(name), addressKey(name)];

/** For up to 200 people. Gives, for each, everyone in the account who has or has had one of their identifiers. */
export async function holdersInAccount(client: Tx, idp: ArrivalIdp, people: Arrival[]): Promise<AccountHolder[][]> {
  const names = await withOldNames(client, idp, people);
  const keys = people.map((person, at) => new Set([...allKeys(person), ...(names[at] ?? []).flatMap(eitherKind)]));
  const wanted = {
    keys: [...new Set(keys.flatMap((each) => [...each]))],
    addresses: [...new Set(names.flat().map(fold))],
    immutableIds: people.flatMap(({ immutableId }) => immutableId ?? []),
  };
  const holders = await inParts(wanted, (part) => holdersOfKeys(client, idp, part));
  const byKey = groupBy(holders, ({ key }) => key);
  return keys.map((each) => [...each].flatMap((key) => byKey.get(key) ?? []));
}

/** Those who had the identifier at another IdP, or who are no longer at this one. */
const ofOtherIdps = (idp: ArrivalIdp, holders: AccountHolder[]): AccountHolder[] =>
  holders.filter((holder) => holder.identityProviderId !== idp.id || (holder.username !== null && !holder.isAtIdp));

/** Those from a migration's old IdP. Two IdPs may number people alike, so an ID counts only if it is matched by. */
export const ofOldIdp = ({ migration }: ArrivalIdp, holders: AccountHolder[]): AccountHolder[] =>
  holders.filter(
    ({ identityProviderId, key }) =>
      identityProviderId === migration?.fromId && (!isIdKey(key) || migration.matchBy === "immutableId"),
  );

/** A holder from another IdP who is disabled or deactivated, or was disabled when they were deleted. */
export function lockedOutElsewhere(
  idp: ArrivalIdp,
  person: Arrival,
  holders: AccountHolder[],
): AccountHolder | undefined {
  return ofOtherIdps(idp, holders).find(
    (holder) =>
      (holder.username === null ? holder.disabledWhenDeleted : holder.block) && !isSomeoneElse(person, holder),
  );
}

function describeHolder({ username, disabled }: AnyHolder): string {
  if (username === null) return "a disabled user who was deleted";
  return `the ${disabled ? "disabled" : "deactivated"} user ${quote(username)}`;
}

/** Why a sign-in may create no user for this person, going by the `holders` from the account's other IdPs. */
export function reservedElsewhereFailure(
  idp: ArrivalIdp,
  person: Arrival,
  holders: AccountHolder[],
): string | undefined {
  const holder = lockedOutElsewhere(idp, person, holders);
  if (holder)
    return `${quote(person.username)} has a current or previous ${kindOf(holder.key)} of ${describeHolder(holder)}, at another identity provider. ${IF_SOMEONE_ELSE}`;
  // Someone whom the old IdP of a migration has deprovisioned must not return as a new user either.
  const deleted = ofOldIdp(idp, holders).some(({ username }) => username === null);
  return deleted ? deprovisionedFailure(person.username) : undefined;
}

const inheritedFrom = (holder: AnyHolder): string =>
  `This user has the ${kindOf(holder.key)} of ${describeHolder(holder)}, and may be the same person.`;

/** Why a user who takes these holders' identifiers must be disabled too. Null if none of the holders is disabled. */
export function inheritedDisableReason(holders: Holder[], userId: string): string | null {
  const holder = holders.find((each) => each.userId !== userId && (each.disabled ?? each.disabledWhenDeleted));
  return holder ? inheritedFrom(holder) : null;
}

/** The same for the account's other IdPs, and for the identifiers that `person` has and `known` had not. */
export async function inheritedFromElsewhere(
  client: Tx,
  idp: ArrivalIdp,
  userId: string,
  person: Arrival,
  known: Arrival | null,
): Promise<string | null> {
  const [now = [], before = []] = await holdersInAccount(client, idp, known ? [person, known] : [person]);
  const gained = now.filter(
    (holder) => holder.userId !== userId && !before.some((other) => other.userId === holder.userId),
  );
  const holder = lockedOutElsewhere(idp, person, gained);
  return holder ? inheritedFrom(holder) : null;
}
