import type { AccountView } from "@/lib/accounts/view";
import type { Row } from "@/lib/db/client";
import { type Sql, sql } from "@/lib/db/sql";
import { type HeldRole, type Person, type Policy, resolveRoles, toPolicy } from "@/lib/roles/resolve";
import { idScopeOf } from "@/lib/saml/checks/username";

/** What /me gives. */
export interface Profile {
  id: string;
  account: string;
  provider: "local" | "saml";
  username: string;
  displayName: string | null;
  email: string | null;
  groups: string[];
  roles: HeldRole[];
}

export interface User extends Profile {
  disabled: boolean;
  shareRoles: boolean;
  secondFactor: boolean;
  lastSignInAt: string | null;
  lastingId: string | null;
}

export interface Held {
  source: string;
  name: string;
}

export interface Sharer {
  username: string;
  held: Held[];
}

const NO_RULES = toPolicy(null);

/** A local user has only the roles given by hand. */
export function rolesOf(provider: string, person: Person, policy: Policy): HeldRole[] {
  return resolveRoles(person, provider === "saml" ? policy : NO_RULES).roles;
}

/** `sharer` is the enabled local user who shares roles and has this username, letter case aside. */
export function toPerson(
  user: { provider: string; exactName: string },
  groups: string[],
  held: Held[],
  sharer: Sharer | undefined,
): Person {
  const from = (grants: Held[], source: string): string[] =>
    grants.filter((grant) => grant.source === source).map(({ name }) => name);
  const shares = sharer && user.provider === "saml" && (user.exactName === "" || user.exactName === sharer.username);
  return {
    groups,
    manualRoles: from(held, "manual"),
    copiedDefaults: from(held, "default"),
    localUserRoles: shares ? from(sharer.held, "manual") : null,
  };
}

type Known = Pick<Row.User, "id" | "provider" | "usernameKey" | "exactName" | "groups">;

/** What the role rules need to know of each user, in the same order. */
export async function loadPeople(client: Sql, accountId: string, users: Known[]): Promise<Person[]> {
  const keys = users.filter((user) => user.provider === "saml").map((user) => user.usernameKey);
  const sharers = await client.rows<Pick<Row.User, "id" | "username" | "usernameKey">>`
    SELECT "id", "username", "usernameKey" FROM "User"
    WHERE "accountId" = ${accountId} AND "provider" = 'local' AND "usernameKey" IN (${keys}) AND "shareRoles" AND NOT "disabled"`;
  const grants = await client.rows<Held & { userId: string }>`
    SELECT "userId", "source", "name" FROM "Grant" JOIN "Role" ON "Role"."id" = "roleId"
    WHERE "userId" IN (${[...users, ...sharers].map(({ id }) => id)})`;
  const heldBy = (id: string): Held[] => grants.filter(({ userId }) => userId === id);

  return users.map((user) => {
    const local = sharers.find(({ usernameKey }) => usernameKey === user.usernameKey);
    return toPerson(user, JSON.parse(user.groups), heldBy(user.id), local && { ...local, held: heldBy(local.id) });
  });
}

/** An ID from another Issuer or attribute is as good as none. While the Issuer is not yet known, it may still count. */
function countsNow({ saml, rememberedIssuer }: AccountView, idScope: string | null): boolean {
  if (!idScope) return false;
  const [issuer] = JSON.parse(idScope) as [string];
  return idScope === idScopeOf(saml?.idpEntityId ?? rememberedIssuer ?? issuer, saml?.attributes.id ?? null);
}

export async function describeUsers(account: AccountView, rows: Row.User[]): Promise<User[]> {
  const people = await loadPeople(sql(), account.id, rows);
  return rows.map((row, index) => {
    const person = people[index] as Person;
    const { id, username, displayName, email, disabled, shareRoles } = row;
    return {
      id,
      account: account.name,
      provider: row.provider === "saml" ? "saml" : "local",
      username,
      displayName,
      email,
      groups: [...person.groups],
      roles: rolesOf(row.provider, person, account.policy),
      disabled,
      shareRoles,
      secondFactor: row.totpSecret !== null,
      lastSignInAt: row.lastSignInAt?.toISOString() ?? null,
      lastingId: countsNow(account, row.idScope) ? row.lastingId : null,
    };
  });
}

export async function describeUser(account: AccountView, row: Row.User): Promise<User> {
  return (await describeUsers(account, [row]))[0] as User;
}

export function toProfile({ id, account, provider, username, displayName, email, groups, roles }: User): Profile {
  return { id, account, provider, username, displayName, email, groups, roles };
}
