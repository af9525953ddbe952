// What a SAML sign-in gives its user: a profile, groups and roles.
import { touchUsers } from "@/lib/accounts/change";
import type { AccountView } from "@/lib/accounts/view";
import { type Sql, sql } from "@/lib/db/sql";
import { defaultsToCopy, type HeldRole, type Person, type Policy, resolveRoles } from "@/lib/roles/resolve";
import type { Identity } from "@/lib/saml/checks/username";
import { loadPeople } from "./describe";
import { identify, keyOf, type SamlUser, type UserKey } from "./identify";
import { searchText } from "./schema";

async function personOf(
  client: Sql,
  accountId: string,
  user: UserKey & { id: string },
  groups: string[],
): Promise<Person> {
  const [person] = await loadPeople(client, accountId, [{ ...user, groups: JSON.stringify(groups) }]);
  return person as Person;
}

/** The roles that a sign-in would give, without storing anything. */
export async function previewRoles(
  accountId: string,
  policy: Policy,
  identity: Identity | null,
  groups: string[],
): Promise<HeldRole[]> {
  const user = identity && (await identify(sql(), accountId, identity, true)).user;
  const person = identity
    ? await personOf(sql(), accountId, user ?? { id: "", ...keyOf(identity) }, groups)
    : { groups, manualRoles: [], copiedDefaults: [], localUserRoles: null };
  const copiedDefaults = user?.defaultsCopied ? person.copiedDefaults : defaultsToCopy(person, policy);
  return resolveRoles({ ...person, copiedDefaults }, policy).roles;
}

interface Arrival {
  identity: Identity;
  groups: string[];
}

/** Stores what a sign-in carried. Gives whether the user's other sessions would now show something else. */
export async function recordArrival(
  tx: Sql,
  { id: accountId, policy }: AccountView,
  user: SamlUser,
  { identity, groups }: Arrival,
): Promise<boolean> {
  const mayCopy = !user.defaultsCopied && policy.defaultRoles.length > 0 && !groups.some(policy.rolesOf);
  const defaults = mayCopy ? defaultsToCopy(await personOf(tx, accountId, user, groups), policy) : [];
  const next = {
    ...user,
    displayName: identity.displayName ?? user.displayName,
    email: identity.email ?? user.email,
    emailVerified: identity.email !== null || user.emailVerified,
    groups: JSON.stringify(groups),
  };
  const changed =
    defaults.length > 0 ||
    (["displayName", "email", "emailVerified", "groups"] as const).some((key) => next[key] !== user[key]);

  if (changed) {
    await touchUsers(tx, accountId, [user.id]);
    await tx.run`
      UPDATE "User" SET "displayName" = ${next.displayName}, "email" = ${next.email}, "emailVerified" = ${next.emailVerified},
        "groups" = ${next.groups}, "search" = ${searchText(next)}
      WHERE "id" = ${user.id}`;
  }
  await tx.run`UPDATE "User" SET "lastSignInAt" = ${new Date()} WHERE "id" = ${user.id}`;
  if (
    defaults.length > 0 &&
    (await tx.run`UPDATE "User" SET "defaultsCopied" = TRUE WHERE "id" = ${user.id} AND NOT "defaultsCopied"`)
  ) {
    const roles = await tx.rows<{
      id: string;
    }>`SELECT "id" FROM "Role" WHERE "accountId" = ${accountId} AND "name" IN (${defaults})`;
    for (const role of roles)
      await tx.insert("Grant", { accountId, userId: user.id, roleId: role.id, source: "default" });
  }
  return changed;
}
