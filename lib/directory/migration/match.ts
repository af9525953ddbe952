// What a migration does with someone who is new at its new IdP. Sign-ins ask for one person, and the report for many.

import type { UserWithIdentities } from "@/lib/accounts/access/queries";
import { refusalText } from "@/lib/accounts/access/reasons";
import type { IdentityProvider, IdpRef } from "@/lib/accounts/identity-provider";
import { hasDomainOf, loadIdps, vouchesFor } from "@/lib/accounts/identity-provider";
import { vouchesForRouted } from "@/lib/accounts/migration-routing";
import { cachedIdps } from "@/lib/accounts/view";
import type { Row, Tx } from "@/lib/database/client";
import type { Migration } from "@/lib/database/json-columns";
import { keysAtIdp, kindOf } from "@/lib/directory/identity/identifier-keys";
import type { AccountHolder, ForeignUser } from "@/lib/directory/identity/queries";
import { usersOfOtherIdps } from "@/lib/directory/identity/queries";
import type { SamlUser } from "@/lib/directory/identity/records";
import { blockAtIdp } from "@/lib/directory/identity/records";
import {
  holdersInAccount,
  ofOldIdp,
  reservedElsewhereFailure,
  reservedFailure,
} from "@/lib/directory/identity/reservations";
import { foreignUserFailure, personKeys } from "@/lib/directory/identity/uniqueness";
import { groupBy } from "@/lib/platform/collections";
import { fold, quote, visibleKey } from "@/lib/platform/text";
import type { Candidates, Person } from "./candidates";
import { earlierMigrationFailures, findCandidates, matchKeyOf } from "./candidates";
import { pairsFor } from "./old-names";
import { usersWithNames } from "./queries";
import { isEnding, requireMigration } from "./stored";

export interface MigrationMatch {
  /** The user whom they are linked to. */
  user?: SamlUser;
  /** Why there is no such user. */
  reason?: string;
  /** Whether the sign-in is refused. Otherwise nobody matches, and the person becomes a new user. */
  refused: boolean;
  /** The users of the old IdP whom they may be, also if they are refused. */
  candidates: SamlUser[];
  /** Whether a pair names them, so that `matchBy` does not count. */
  isPaired: boolean;
}

/** Everything that the decisions for a batch of people read. */
interface Context {
  idp: IdentityProvider;
  old: IdentityProvider | undefined;
  migration: Migration;
  /** By `matchKey`, the attempts of people whom no pair names. */
  claims: Map<string | null, Row.MigrationAttempt[]>;
  /** The account's users who have one of the people's usernames or addresses, and those of them at other IdPs. */
  named: UserWithIdentities[];
  foreign: ForeignUser[];
  /** What the IdP's earlier migrations have against a new user for each person. */
  earlierFailures: Map<Person, string | undefined>;
}

const NAMES = { username: "username", email: "email address", immutableId: "immutable ID" };
const PAIR_THEM = "Correct that, or add a pair for this person.";

const describe = ({ matchBy }: Migration, person: Person, { pair }: Candidates): string =>
  pair
    ? `the username ${quote(pair.fromName)} from their pair`
    : `the ${NAMES[matchBy]} ${quote(person[matchBy] ?? "")}`;

/** A domain that an administrator has moved from the old IdP to the new one still counts at the old. */
function oldIdpVouches({ idp, old, migration }: Context, { email }: SamlUser): boolean {
  if (!old || vouchesFor(old, email)) return true;
  const moved = migration.formerDomains.filter(
    (domain) => idp.domains.includes(domain) || Object.hasOwn(migration.domainMap, domain),
  );
  return hasDomainOf({ domains: moved }, email ?? "");
}

/** Why the value that is matched by says nothing about who this is. */
function untrustedValue(context: Context, person: Person, { users }: Candidates): string | undefined {
  const { idp, old, migration } = context;
  const value = person[migration.matchBy];
  if (!value) return `The new IdP sent no ${NAMES[migration.matchBy]} to match by.`;
  if (migration.matchBy !== "email") return undefined;
  if (!vouchesForRouted(old ? [old] : [], idp, value))
    return `The address ${quote(value)} is not in the new IdP's domains.`;
  const outside = users.find((user) => !oldIdpVouches(context, user));
  return outside && `The address ${quote(outside.email ?? "")} is not in the old IdP's domains.`;
}

const looksAlike = (other: Row.User, username: string): boolean =>
  (other.visibleKey ?? other.usernameKey) === visibleKey(username);

/** Why the person cannot be linked to their one candidate, if so. */
function linkFailure(context: Context, person: Person, candidates: Candidates, user: SamlUser): string | undefined {
  const { migration, claims, named } = context;
  const described = describe(migration, person, candidates);
  const block = blockAtIdp(user);
  if (block) return refusalText(block, "log", user);
  if (migration.state === "done")
    return `The user ${quote(user.username)}, who has ${described}, was left behind by the migration. Start another to move them.`;
  if (user.identity.movedAs !== null)
    return `The user ${quote(user.username)}, who has ${described}, is linked to someone else at the new IdP.`;
  if (!candidates.pair && claims.get(matchKeyOf(migration, person))?.some(({ key }) => key !== person.key))
    return `Several people at the new IdP have ${described}, so nobody is linked. Add a pair for the right one.`;
  const keys = personKeys(person);
  const taken = named.find(
    (other) =>
      other.id !== user.id &&
      (keys.includes(other.usernameKey) ||
        looksAlike(other, person.username) ||
        (other.emailKey !== user.emailKey && keys.includes(other.emailKey ?? ""))),
  );
  return taken && `Their username or address at the new IdP belongs to another user, ${quote(taken.username)}.`;
}

/** Why the person cannot become a new user, if so. */
function newUserFailure(
  { idp, migration, foreign }: Context,
  person: Person,
  holders: AccountHolder[],
): string | undefined {
  const moved = ofOldIdp(idp, holders).find((holder) => holder.moved && holder.username !== null);
  return (
    reservedElsewhereFailure(idp, person, holders) ??
    (moved && migration.state !== "done"
      ? `Their ${kindOf(moved.key)} was that of ${quote(moved.username ?? "")} at the old IdP, who is linked to someone else.`
      : foreignUserFailure(personKeys(person), foreign))
  );
}

function decide(context: Context, person: Person, candidates: Candidates, holders: AccountHolder[]): MigrationMatch {
  const { idp, migration } = context;
  const untrusted = candidates.pair ? undefined : untrustedValue(context, person, candidates);
  // After Done, people are matched only to keep those who were left behind from getting a second user.
  const users = untrusted ? [] : candidates.users;
  const found = { candidates: users, isPaired: candidates.pair !== undefined };
  const refuse = (reason: string): MigrationMatch => ({ ...found, reason, refused: true });
  const described = describe(migration, person, candidates);
  const [user, another] = users;

  if (isEnding(migration)) return refuse("The migration is being finished or cancelled. Try again in a minute.");
  if (untrusted && migration.state !== "done") return refuse(untrusted);
  const own = holders.filter(
    ({ identityProviderId, key }) => identityProviderId === idp.id && keysAtIdp(person).includes(key),
  );
  const left = own.find(({ moved, username }) => moved && username !== null);
  if (left && !user && migration.state !== "done")
    return refuse(
      `No user of the old IdP has ${described}, but this person's user is now ${quote(left.username ?? "")} at another IdP. To move them here, add a pair.`,
    );
  const reserved = reservedFailure(person, own, { ignoreMoved: user !== undefined });
  if (reserved) return refuse(reserved);
  if (another) return refuse(`Several users of the old IdP have ${described}, so nobody is linked. ${PAIR_THEM}`);
  if (user) {
    const failure = linkFailure(context, person, candidates, user);
    return failure ? refuse(failure) : { ...found, user, refused: false };
  }
  const [pair] = untrusted ? [] : candidates.pairedAway;
  if (pair) return refuse(`The user with ${described} is paired with ${quote(pair.toName)}.`);
  const reason = `No user of the old IdP has ${described}.`;
  const failure = newUserFailure(context, person, holders) ?? context.earlierFailures.get(person);
  if (failure) return refuse(failure);
  return idp.saml?.createUsers === false
    ? refuse(`${reason} "Create users at first sign-in" (createUsers) is off, so they get no new one.`)
    : { ...found, reason, refused: false };
}

async function claimsOn(client: Tx, idp: IdpRef, keys: string[]): Promise<Context["claims"]> {
  const where = { identityProviderId: idp.id, matchKey: { in: keys } };
  const attempts = keys.length > 0 ? await client.migrationAttempt.findMany({ where }) : [];
  const usernames = attempts.map(({ username }) => username);
  const pairs = attempts.length > 0 ? await pairsFor(client, idp, usernames) : new Map();
  return groupBy(
    attempts.filter(({ username }) => !pairs.has(fold(username))),
    ({ matchKey }) => matchKey,
  );
}

export const MATCH_BATCH = 200;

/** For up to MATCH_BATCH people. `old` is undefined once that IdP is deleted. It changes nothing. */
export async function matchMigration(
  client: Tx,
  idp: IdentityProvider,
  old: IdentityProvider | undefined,
  people: Person[],
): Promise<MigrationMatch[]> {
  const migration = requireMigration(idp);
  const candidates = await findCandidates(client, idp, migration, people);
  const holders = await holdersInAccount(client, idp, people);
  const earlierFailures = await earlierMigrationFailures(client, idp, people);
  const keys = people.flatMap(personKeys);
  const context = {
    idp,
    old,
    migration,
    claims: await claimsOn(
      client,
      idp,
      people.flatMap((person, at) => (candidates[at]?.users[0] && matchKeyOf(migration, person)) ?? []),
    ),
    named: await usersWithNames(
      client,
      idp.accountId,
      [...keys, ...people.map(({ username }) => visibleKey(username))],
      keys,
    ),
    foreign: await usersOfOtherIdps(client, idp, keys),
    earlierFailures: new Map(people.map((person, at) => [person, earlierFailures[at]])),
  };
  return people.map((person, at) => decide(context, person, candidates[at] as Candidates, holders[at] ?? []));
}

/** The same for one person, with the old IdP as `client` sees it. */
export async function matchPerson(client: Tx, idp: IdentityProvider, person: Person): Promise<MigrationMatch> {
  const [old] = await loadIdps(
    client,
    { accountId: idp.accountId, id: requireMigration(idp).fromId },
    cachedIdps(idp.accountId),
  );
  return (await matchMigration(client, idp, old, [person]))[0] as MigrationMatch;
}
