// Finds and deletes an account's rows in every table. Many tables have no foreign key that would do it.

import { setTimeout } from "node:timers/promises";
import { db } from "@/lib/database/client";
import { deleteUnlocked } from "@/lib/database/delete-unlocked";
import { select, type Table } from "@/lib/database/sql";

/** The SQL before and after the account's id. */
type Condition = readonly [string, string];

const OF_ACCOUNT: Condition = ['"accountId" = ', ""];

const childOf = (column: string, parent: Table, [before, after]: Condition = OF_ACCOUNT): Condition => [
  `"${column}" IN (SELECT "id" FROM "${parent}" WHERE ${before}`,
  `${after})`,
];

const OF_IDP = childOf("identityProviderId", "IdentityProvider");
/** A user has few of these, so the foreign key deletes them with each batch of users. */
const WITH_USER = null;

/** In the order of deletion. A table comes before those that its condition reads, so that a second run finds the rest. */
const ROWS: Record<Exclude<Table, "Account" | "Cleanup">, Condition | typeof WITH_USER> = {
  // These give the background jobs work, so they go first.
  RulesVersion: OF_ACCOUNT,
  UsedMessage: OF_ACCOUNT,
  Alert: OF_ACCOUNT,
  OidcToken: childOf("loginId", "OidcLogin"),
  OidcLogin: OF_ACCOUNT,
  RoleAssignment: OF_ACCOUNT,

  Membership: childOf("groupId", "ScimGroup", OF_IDP),
  ApiToken: WITH_USER,
  ApplicationToken: WITH_USER,
  Credential: WITH_USER,
  Identity: WITH_USER,
  LastAssertion: WITH_USER,
  Passkey: WITH_USER,
  Session: WITH_USER,
  SetupLink: WITH_USER,
  User: OF_ACCOUNT,

  GroupRemoval: OF_IDP,
  IdpHealth: OF_IDP,
  MigrationAttempt: OF_IDP,
  MigrationPair: OF_IDP,
  ScimGroup: OF_IDP,
  ScimToken: OF_IDP,
  SettingsDraft: OF_IDP,
  SettingsVersion: OF_IDP,
  IdentityProvider: OF_ACCOUNT,

  AccessChange: OF_ACCOUNT,
  AccessSnapshot: OF_ACCOUNT,
  Application: OF_ACCOUNT,
  ApplicationSignIn: OF_ACCOUNT,
  ApplicationUse: OF_ACCOUNT,
  AuditEntry: OF_ACCOUNT,
  CatalogEntry: OF_ACCOUNT,
  Key: OF_ACCOUNT,
  Logo: OF_ACCOUNT,
  PreviousIdentifier: OF_ACCOUNT,
  ReturnUrl: OF_ACCOUNT,
  Role: OF_ACCOUNT,
  ScimRequest: OF_ACCOUNT,
  SignIn: OF_ACCOUNT,
  TestSignIn: OF_ACCOUNT,
  Throttle: OF_ACCOUNT,
};

/** Deletes all but the account's own row, in batches that each commit by themselves. */
export async function deleteRowsOf(accountId: string): Promise<void> {
  for (const [table, condition] of Object.entries(ROWS)) {
    // Another process only polls for SQLite's write lock, so the lock must be free for half of the time.
    if (condition) await deleteUnlocked(db(), table as Table, (took) => setTimeout(took))(condition, accountId);
  }
}

/** What a request or a job can add without the account's lock. Such tables without an index on the account expire soon. */
const WRITTEN_LATE: Table[] = [
  "Alert",
  "ApplicationSignIn",
  "ApplicationUse",
  "AuditEntry",
  "OidcLogin",
  "ScimRequest",
  "SignIn",
  "Throttle",
];

/** It steps from one account to the next in the table's index, so that it does not read every row. */
function deletedAccountsIn(table: Table): Promise<{ id: string }[]> {
  const query = `
    WITH RECURSIVE seen("id") AS (
      SELECT MIN("accountId") FROM "${table}"
      UNION ALL SELECT (SELECT MIN("accountId") FROM "${table}" WHERE "accountId" > seen."id") FROM seen WHERE seen."id" IS NOT NULL)
    SELECT "id" FROM seen WHERE "id" IS NOT NULL AND "id" NOT IN (SELECT "id" FROM "Account")`;
  return select<{ id: string }>(db())([query]);
}

/** A request that began before its account was disabled can still write a log entry after the deletion. */
export async function deleteLateRows(): Promise<void> {
  for (const table of WRITTEN_LATE) for (const { id } of await deletedAccountsIn(table)) await deleteRowsOf(id);
}
