// How far a migration between two IdPs has come, and whose roles it changes.

import { setImmediate } from "node:timers/promises";
import { z } from "zod";
import type { Actor } from "@/lib/accounts/actor";
import type { Row } from "@/lib/database/client";
import { db } from "@/lib/database/client";
import { MIGRATION_STATES } from "@/lib/database/json-columns";
import { CHUNK, inChunks } from "@/lib/database/sql";
import { storedPairs } from "@/lib/directory/migration/pairs";
import { etagOfMigration } from "@/lib/directory/migration/stored";
import { newMigrationSchema } from "@/lib/directory/migration/transitions";
import { identityAt } from "@/lib/directory/roles/membership-index";
import { csvResponse } from "@/lib/platform/http/csv";
import { exportQuerySchema } from "@/lib/platform/paging";
import { fold } from "@/lib/platform/text";
import { publicUrl } from "@/lib/platform/urls";
import { duplicateSchema, findDuplicateUsers } from "./duplicates";
import type { MigrationPeople, MigrationScope, RoleDifference } from "./people";
import { migrationPeople, migrationScope, roleDifferenceSchema } from "./people";

const usernames = z.array(z.string());
const usernamesWithReasons = z.array(z.object({ username: z.string(), reason: z.string() }));

export const migrationReportSchema = z.object({
  matchBy: newMigrationSchema.shape.matchBy,
  state: z.enum(MIGRATION_STATES),
  domainMap: z.record(z.string(), z.string()),
  routeSignIns: z.boolean(),
  /** For If-Match. */
  etag: z.string(),
  /** Null if the old IdP has been deleted. */
  from: z.string().nullable(),
  /** People who have been linked, or whom their next sign-in would link. `linked` counts only the first. */
  matched: z.number(),
  linked: z.number(),
  /** People who have tried the new IdP and match nobody. `refused` counts those of them who get no new user either. */
  unmatched: z.number(),
  refused: z.number(),
  /** Users of the old IdP who have access and are not linked. `untried` counts those who have not tried the new IdP. */
  leftBehind: z.number(),
  untried: z.number(),
  /** Linked users whom one of the two IdPs has deactivated or deleted. */
  lockedOut: z.number(),
  /** Users of the new IdP who are not linked to a user of the old. */
  newUsers: z.number(),
  pairs: z.number(),
  /** New users who look like someone at the old IdP. */
  duplicates: z.array(z.object({ username: z.string(), probably: z.string() })),
  roleChanges: z.array(roleDifferenceSchema),
  /** How many people would get another username when they are linked. */
  renamed: z.number(),
  /** Up to 1,000 groups that came for people who would be linked, and that have no mapping at the new IdP. */
  unmappedGroups: z.array(z.string()),
  /** Each list has at most 1,000 entries. The CSV file has everyone. */
  people: z.object({
    matched: usernames,
    linked: usernames,
    ready: usernames,
    /** Those in `ready` who came without a group. */
    withoutGroups: usernames,
    untried: usernames,
    leftBehind: usernames,
    newUsers: usernames,
    /** The pairs' names that no user has. */
    unknownInPairs: usernames,
    unmatched: usernamesWithReasons,
    refused: usernamesWithReasons,
    noMatch: usernamesWithReasons,
    lockedOut: usernamesWithReasons,
    duplicates: z.array(duplicateSchema),
    renamed: z.array(z.object({ username: z.string(), to: z.string() })),
  }),
  /** Where people sign in at the new IdP. */
  link: z.string(),
});
export type MigrationReport = z.infer<typeof migrationReportSchema>;

const MAX_LISTED = 1000;

const names = (users: { username: string }[]): string[] => users.slice(0, MAX_LISTED).map(({ username }) => username);

const withReasons = (people: { username: string; reason: string }[]): { username: string; reason: string }[] =>
  people.slice(0, MAX_LISTED).map(({ username, reason }) => ({ username, reason }));

function lockOuts({ lockedOut }: MigrationPeople): { username: string; reason: string }[] {
  return lockedOut.map(({ user, byOld, byNew }) => ({
    username: user.username,
    reason: `${byOld && byNew ? "Both IdPs have" : `The ${byOld ? "old" : "new"} IdP has`} deactivated or deleted them by SCIM.`,
  }));
}

const describeChange = ({ gains, loses }: RoleDifference): string =>
  Object.entries({ Gains: gains, Loses: loses })
    .flatMap(([verb, roles]) => (roles.length > 0 ? `${verb} ${roles.join(", ")}.` : []))
    .join(" ");

/** The old usernames in pairs that have no user behind them: they are mistyped, or that user has been deleted. */
async function unknownInPairs({ account, migration, index }: MigrationScope): Promise<string[]> {
  const pairs = await storedPairs(db(), account.idp.id);
  if (pairs.every(({ userId }) => userId !== null && index.users.has(userId))) return [];
  const known = await inChunks([...index.users.values()], async (users) =>
    users.flatMap((user) => identityAt(user, { id: migration.fromId })?.username ?? []).map(fold),
  );
  const keys = new Set(known);
  const isKnown = ({ userId, fromKey }: Row.MigrationPair): boolean =>
    userId === null ? keys.has(fromKey) : index.users.has(userId);
  return pairs.filter((pair) => !isKnown(pair)).map(({ fromName }) => fromName);
}

export async function migrationReport(actor: Actor, slug: string): Promise<MigrationReport> {
  const scope = await migrationScope(actor, slug);
  const { account, migration, old } = scope;
  const people = await migrationPeople(scope);
  const { linked, ready, unmatched, leftBehind, untried, roleChanges } = people;
  const refused = unmatched.filter((person) => person.refused);
  const duplicates = await findDuplicateUsers(scope, people.newUsers);
  const { matchBy, state, domainMap, routeSignIns } = migration;
  return {
    etag: etagOfMigration(migration),
    from: old?.slug ?? null,
    matchBy,
    state,
    domainMap,
    routeSignIns,
    matched: linked.length + ready.length,
    linked: linked.length,
    unmatched: unmatched.length,
    refused: refused.length,
    leftBehind: leftBehind.length,
    untried: untried.length,
    lockedOut: people.lockedOut.length,
    newUsers: people.newUsers.length,
    pairs: await db().migrationPair.count({ where: { identityProviderId: account.idp.id } }),
    duplicates: duplicates.map(({ user, probably }) => ({ username: user.username, probably: probably.username })),
    roleChanges,
    renamed: people.renamed.length,
    unmappedGroups: people.unmappedGroups.slice(0, MAX_LISTED),
    people: {
      matched: names([...ready, ...linked]),
      linked: names(linked),
      ready: names(ready),
      unmatched: withReasons(unmatched),
      refused: withReasons(refused),
      newUsers: names(people.newUsers),
      withoutGroups: names(people.withoutGroups),
      unknownInPairs: (await unknownInPairs(scope)).slice(0, MAX_LISTED),
      noMatch: withReasons(unmatched.filter((person) => !person.refused)),
      lockedOut: withReasons(lockOuts(people)),
      untried: names(untried),
      leftBehind: names(leftBehind),
      duplicates: duplicates.slice(0, MAX_LISTED),
      renamed: people.renamed.slice(0, MAX_LISTED),
    },
    link: publicUrl("/saml-login", { accountName: account.name, idp: slug }),
  };
}

export const migrationQuerySchema = exportQuerySchema.pick({ format: true });

/** Everyone whom the report counts, with where they stand. */
export async function migrationCsv(actor: Actor, slug: string): Promise<Response> {
  const scope = await migrationScope(actor, slug);
  const people = await migrationPeople(scope);
  const locks = new Map(lockOuts(people).map(({ username, reason }) => [username, reason]));
  const changes = new Map(people.roleChanges.map((change) => [change.username, describeChange(change)]));
  const duplicates = await findDuplicateUsers(scope, people.newUsers);
  const rows = [
    ...people.unmatched.map(({ username, reason, refused }) => [username, refused ? "refused" : "no match", reason]),
    ...duplicates.map(({ user, probably, evidence }) => [
      user.username,
      "probable duplicate",
      `${evidence}: ${probably.username}`,
    ]),
    ...people.newUsers.map(({ username }) => [username, "new user", ""]),
    ...people.untried.map(({ username }) => [username, "not tried", ""]),
    ...people.ready.map(({ username }) => [username, "matched", changes.get(username) ?? ""]),
    ...people.linked.map(({ username }) => [
      username,
      locks.has(username) ? "locked out" : "linked",
      locks.get(username) ?? "",
    ]),
  ];
  async function* batches(): AsyncGenerator<string[][]> {
    for (let at = 0; at < rows.length; at += CHUNK) yield await setImmediate(rows.slice(at, at + CHUNK));
  }
  return csvResponse("migration", ["Username", "Status", "Details"], batches());
}
