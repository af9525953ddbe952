// What SCIM does to a SAML user: makes, adopts, changes, deactivates and deletes them.

import { touchEveryone, touchUsers } from "@/lib/accounts/change";
import { difference } from "@/lib/audit/difference";
import { newId } from "@/lib/core/ids";
import { MAX_PROFILE_FIELD, usernameSchema } from "@/lib/core/names";
import { clip, fold, quote } from "@/lib/core/text";
import type { Row } from "@/lib/db/client";
import { FOLDING_LOOK_ALIKE } from "@/lib/saml/checks/username";
import { rememberNames, wasKnownAs } from "@/lib/users/leavers";
import { searchText } from "@/lib/users/schema";
import { type Resource, USER } from "./attributes";
import { refused } from "./error";
import { type Operation, patched } from "./patch";
import { attributesOf, findUser, searchUsers, showUsers, usersNamed } from "./read-users";
import { takeTwinsAlong } from "./twins";
import type { Kind, MatchBy, Writing } from "./writing";

interface Person extends Resource {
  userName: string;
  externalId?: string;
  active: boolean;
  displayName?: string;
  name?: { formatted?: string; givenName?: string; familyName?: string };
  emails?: { value?: string; type?: string; primary?: boolean }[];
}

/** `active` and `externalId` stay unless they are given, so that leaving one out lets nobody back in. */
function toPerson(given: Resource, old: Resource, matchBy: MatchBy): Person {
  const { externalId = old.externalId, active = old.active ?? true } = given;
  const person = patched({ ...given, externalId, active }, USER, []) as Person;
  for (const name of ["userName", "externalId"] as const) {
    // Someone from before a change of `matchBy` may lack it, and must still be open to deactivation.
    if (person[name] === undefined && name !== "userName" && (name !== matchBy || old.userName)) continue;
    const fault = usernameSchema.safeParse(person[name]).error || FOLDING_LOOK_ALIKE.test(person[name] ?? "");
    const why = name === matchBy ? " It must equal the SAML username." : "";
    if (fault)
      throw refused(
        "invalidValue",
        `Send ${name}, with 1 to 256 characters and no invisible or look-alike ones.${why}`,
      );
  }
  return person;
}

function profileOf({ displayName, name = {}, emails = [] }: Partial<Person>): Pick<Row.User, "displayName" | "email"> {
  const full = displayName ?? name.formatted ?? [name.givenName, name.familyName].filter(Boolean).join(" ");
  const given = emails.filter(({ value }) => value);
  const email = (given.find(({ primary }) => primary) ?? given.find(({ type }) => type === "work") ?? given[0])?.value;
  return { displayName: clip(full, MAX_PROFILE_FIELD) || null, email: email ? clip(email, MAX_PROFILE_FIELD) : null };
}

const usernameOf = (person: Resource, matchBy: MatchBy): string =>
  String(person[matchBy] ?? person.userName).normalize("NFC");

function rivalsOf({ tx, accountId }: Writing, { userName, externalId }: Person): Promise<Row.User[]> {
  return usersNamed(tx, accountId, [userName, externalId ?? userName]);
}

/** Only a name that changes is judged, so that an old clash cannot stop a deactivation. */
function requireFree(next: Row.User, old: Row.User | null, rivals: Row.User[]): void {
  for (const key of ["scimKey", "externalId", "usernameKey"] as const) {
    const rival = next[key] !== old?.[key] && rivals.find((each) => each.id !== next.id && each[key] === next[key]);
    if (!rival || next[key] === null) continue;
    const what = { scimKey: "userName", externalId: "externalId", usernameKey: "SAML username" }[key];
    const cure = rival.scim
      ? `Change that user, or give each person their own ${what} at the IdP.`
      : "A sign-in or an administrator made that user: rename or delete them on the Users tab, and send this again.";
    throw refused(
      "uniqueness",
      `The user ${quote(rival.username)} (id ${rival.id}) already has the ${what} ${quote(next[key])}. ${cure}`,
    );
  }
}

/** Entra ID's soft delete puts 32 hex digits before the name, perhaps in a request of its own. */
const withoutDeletionMark = (name: string): string => name.replace(/^[0-9a-f]{32}(?=.)/i, "");

async function isSoftDeleted({ tx }: Writing, row: Row.User, { userName }: Person): Promise<boolean> {
  const former = withoutDeletionMark(userName);
  if (former === userName) return false;
  const known = [row.scimKey, row.usernameKey, row.wantedKey];
  return known.includes(fold(former)) || wasKnownAs(tx, row, former);
}

/** Okta finds a leaver by userName for a newcomer who was given that name, and would hand them the leaver's roles. */
function requireSamePerson({ inactive, externalId, username }: Row.User, { externalId: sent }: Person): void {
  const key = (id: string): string => fold(withoutDeletionMark(id));
  if (!inactive || !externalId || !sent || key(sent) === key(externalId)) return;
  throw refused(
    "uniqueness",
    `${quote(username)} was deactivated with the externalId ${quote(externalId)}, so ${quote(sent)} may be someone else. Delete that user in Gatehouse, and have the IdP provision this person anew.`,
  );
}

const scimColumns = (person: Person): Pick<Row.User, "scim" | "scimKey" | "externalId" | "scimAt"> => ({
  scim: JSON.stringify(person),
  scimKey: fold(person.userName),
  externalId: person.externalId ?? null,
  scimAt: new Date(),
});

/** A sign-in also sets the username and the profile, so SCIM sets only what it has itself changed. */
function withPerson(row: Row.User, old: Resource, person: Person, matchBy: MatchBy): Row.User {
  const [was, is] = [profileOf(row.scim ? old : {}), profileOf(person)];
  const renamed = fold(usernameOf(person, matchBy)) !== fold(usernameOf(old, matchBy));
  const username = renamed ? usernameOf(person, matchBy) : row.username;
  const next = {
    ...row,
    ...scimColumns(person),
    username,
    usernameKey: fold(username),
    exactName: row.exactName && username,
    ...(is.displayName !== was.displayName && { displayName: is.displayName }),
    // An address that was typed here, and only comes back unchanged, is not the IdP's word.
    ...(is.email !== was.email && is.email !== row.email && { email: is.email, emailVerified: is.email !== null }),
  };
  return { ...next, search: searchText(next) };
}

function sentence(row: Row.User, next: Row.User, fields: string[]): [action: string, said: string] {
  const who = quote(next.username);
  if (next.inactive !== row.inactive)
    return next.inactive ? ["user.deactivate", `Deactivated ${who}.`] : ["user.reactivate", `Reactivated ${who}.`];
  if (!row.scim) return ["user.adopt", `Adopted ${who}, who was here already.`];
  if (next.username !== row.username) return ["user.rename", `Renamed ${quote(row.username)} to ${who}.`];
  return ["user.update", `Changed ${fields.join(", ")} of ${who}.`];
}

async function update(writing: Writing, row: Row.User, person: Person): Promise<Row.User> {
  const { tx, accountId, matchBy } = writing;
  if (JSON.stringify(person) === row.scim) return row;
  requireSamePerson(row, person);
  const old = attributesOf(row, matchBy);
  const inactive = !person.active || (await isSoftDeleted(writing, row, person));
  const next = { ...withPerson(row, old, person, matchBy), inactive };
  const rivals = await rivalsOf(writing, person);
  const name = withoutDeletionMark(usernameOf(person, matchBy));
  if (inactive || row.inactive) await takeTwinsAlong(writing, row, name, inactive);
  // A twin's name must not stop a deactivation.
  const isTwin = ({ id, scim, usernameKey }: Row.User): boolean =>
    id !== row.id && !scim && usernameKey === next.usernameKey;
  if ((inactive || row.inactive) && rivals.some(isTwin)) {
    Object.assign(next, {
      username: row.username,
      usernameKey: row.usernameKey,
      exactName: row.exactName,
      search: row.search,
    });
  }
  requireFree(next, row, rivals);
  if (inactive || next.usernameKey !== row.usernameKey) await rememberNames(tx, accountId, row);
  if (inactive) await rememberNames(tx, accountId, next);
  else if (next.usernameKey !== row.usernameKey) next.wantedKey = null;
  // Also on the way back in, for a sign-in that was being stored during the deactivation.
  if (next.inactive !== row.inactive) await tx.run`DELETE FROM "Session" WHERE "userId" = ${row.id}`;
  await tx.run`
    UPDATE "User" SET "scim" = ${next.scim}, "scimKey" = ${next.scimKey}, "externalId" = ${next.externalId}, "scimAt" = ${next.scimAt},
      "inactive" = ${next.inactive}, "username" = ${next.username}, "usernameKey" = ${next.usernameKey}, "exactName" = ${next.exactName}, "wantedKey" = ${next.wantedKey},
      "displayName" = ${next.displayName}, "email" = ${next.email}, "emailVerified" = ${next.emailVerified}, "search" = ${next.search}
    WHERE "id" = ${row.id}`;
  await touchUsers(tx, accountId, [row.id]);
  const { before, after } = difference(old, person);
  const [action, said] = sentence(row, next, Object.keys(after));
  await writing.record(action, next.username, before, after, said);
  return next;
}

async function create(writing: Writing, operations: Operation[]): Promise<Row.User> {
  const { tx, accountId, matchBy } = writing;
  const person = toPerson(patched({}, USER, operations), {}, matchBy);
  const username = usernameOf(person, matchBy);
  const rivals = await rivalsOf(writing, person);
  const rehired = rivals.find(
    ({ inactive, externalId }) => inactive && person.active && externalId === person.externalId,
  );
  const namesakes = rivals.filter(({ scim, usernameKey }) => !scim && usernameKey === fold(username));
  const known = rehired ?? namesakes.find((each) => each.username === username) ?? namesakes[0];
  if (known) return update(writing, known, person);

  const profile = { username, ...profileOf(person) };
  const row = {
    id: newId(),
    accountId,
    provider: "saml",
    usernameKey: fold(username),
    ...profile,
    ...scimColumns(person),
    emailVerified: profile.email !== null,
    inactive: !person.active,
    search: searchText(profile),
    createdAt: new Date(),
  } as Row.User;
  requireFree(row, null, rivals);
  if (!(await tx.insert("User", row))) throw refused("uniqueness", `There is already a user ${quote(username)}.`);
  if (row.inactive) await rememberNames(tx, accountId, row);
  await writing.record("user.create", username, null, person, `Created ${quote(username)}.`);
  return row;
}

export const USERS: Kind<Row.User> = {
  find: findUser,
  search: searchUsers,
  show: showUsers,
  create,
  change(writing, row, operations, whole) {
    const old = attributesOf(row, writing.matchBy);
    const person = toPerson(patched(whole ? {} : old, USER, operations), old, writing.matchBy);
    if (person.active && operations.some(({ op, path }) => op === "remove" && path.steps[0] === "groups")) {
      throw refused("mutability", "A user's groups are read-only. Remove them from the members of the group.");
    }
    return update(writing, row, person);
  },
  async remove(writing, row) {
    const { tx, accountId, matchBy, record } = writing;
    const old = attributesOf(row, matchBy);
    await takeTwinsAlong(writing, row, withoutDeletionMark(usernameOf(old, matchBy)), true);
    await rememberNames(tx, accountId, row);
    await tx.run`DELETE FROM "User" WHERE "id" = ${row.id}`;
    await touchEveryone(tx, accountId);
    await record("user.delete", row.username, old, null, `Deleted ${quote(row.username)}.`);
  },
};
