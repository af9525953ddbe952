// Roles are computed, not stored, so a question about everyone means reading everyone. This does it in small
// steps, and lets other requests run between them.
import { setImmediate } from "node:timers/promises";
import { sql } from "@/lib/db/sql";
import type { Person } from "@/lib/roles/resolve";
import { type Held, type Sharer, toPerson } from "./describe";

interface UserRow {
  id: string;
  provider: string;
  username: string;
  usernameKey: string;
  exactName: string;
  email: string | null;
  groups: string;
  shareRoles: boolean;
  disabled: boolean;
  defaultsCopied: boolean;
}

export interface ScannedUser extends Omit<UserRow, "groups"> {
  person: Person;
}

const STEP = 500;

function usersAfter(accountId: string, provider: string, after: string): Promise<UserRow[]> {
  return sql().rows<UserRow>`
    SELECT "id", "provider", "username", "usernameKey", "exactName", "email", "groups", "defaultsCopied",
      "shareRoles", "disabled"
    FROM "User" WHERE "accountId" = ${accountId} AND "provider" = ${provider} AND "id" > ${after}
    ORDER BY "id" LIMIT ${STEP}`;
}

async function grantsBetween(accountId: string, after: string, last: string): Promise<Map<string, Held[]>> {
  const grants = await sql().rows<Held & { userId: string }>`
    SELECT "userId", "source", "name" FROM "Grant" JOIN "Role" ON "Role"."id" = "roleId"
    WHERE "userId" >= ${after} AND "userId" <= ${last} AND "Grant"."accountId" = ${accountId}`;
  const byUser = new Map<string, Held[]>();
  for (const grant of grants) byUser.get(grant.userId)?.push(grant) ?? byUser.set(grant.userId, [grant]);
  return byUser;
}

export async function scanUsers(accountId: string, visit: (user: ScannedUser) => void): Promise<void> {
  const sharers = new Map<string, Sharer>();
  // Local users first, because SAML users may take their roles.
  for (const provider of ["local", "saml"]) {
    let rows = await usersAfter(accountId, provider, "");
    for (let last = rows.at(-1); last; last = rows.at(-1)) {
      const grants = await grantsBetween(accountId, (rows[0] as UserRow).id, last.id);
      for (const row of rows) {
        const held = grants.get(row.id) ?? [];
        if (provider === "local" && row.shareRoles && !row.disabled)
          sharers.set(row.usernameKey, { username: row.username, held });
        visit({ ...row, person: toPerson(row, JSON.parse(row.groups), held, sharers.get(row.usernameKey)) });
      }
      await setImmediate();
      rows = await usersAfter(accountId, provider, last.id);
    }
  }
}
