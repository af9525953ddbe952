// Plain SQL for the statements that every SAML sign-in runs. Each takes about half the time of Prisma's equivalent.

import type { Row, Tx } from "@/lib/database/client";
import { db } from "@/lib/database/client";
import { execute, select } from "@/lib/database/sql";
import type { SamlUser } from "@/lib/directory/identity/records";

export type PendingRow = Row.UsedMessage & { returnUrl: string | null };

export async function usedMessageWithReturnUrl(id: string): Promise<PendingRow | undefined> {
  const [row] = await select<PendingRow>(db())`
    SELECT "UsedMessage".*, "url" AS "returnUrl" FROM "UsedMessage" LEFT JOIN "ReturnUrl" USING ("requestId") WHERE "id" = ${id}`;
  return row;
}

/** Returns true for exactly one caller. The row stays, to refuse a replay of the assertion. */
export async function consumePendingSignIn(client: Tx, id: string): Promise<boolean> {
  const changed = await execute(client)`
    UPDATE "UsedMessage" SET "pendingSignIn" = NULL, "secretHash" = NULL WHERE "id" = ${id} AND "secretHash" IS NOT NULL`;
  return changed === 1;
}

type IdpVersion = Pick<Row.IdentityProvider, "version" | "epoch"> & {
  workingVersion: number | null;
  state: string | null;
};

export async function currentIdpVersion(tx: Tx, id: string): Promise<IdpVersion | undefined> {
  const [row] = await select<IdpVersion>(tx)`
    SELECT "version", "epoch", "workingVersion", "state"
    FROM "IdentityProvider" LEFT JOIN "IdpHealth" ON "identityProviderId" = "id" WHERE "id" = ${id}`;
  return row;
}

/** Stores the time of a sign-in. Returns false if the user has lost access or been linked since they were read. */
export async function recordSignInIfAllowed(
  tx: Tx,
  { id, identity, lastIdpId }: SamlUser,
  assertedAt: Date | null,
): Promise<boolean> {
  const enabled = await execute(tx)`
    UPDATE "User" SET "lastSignInAt" = ${new Date()}
    WHERE "id" = ${id} AND NOT "disabled" AND COALESCE("lastIdpId", '') = ${lastIdpId ?? ""}`;
  const active = await execute(tx)`
    UPDATE "Identity" SET "assertedAt" = ${assertedAt}, "accessDeniedAt" = NULL
    WHERE "userId" = ${id} AND "identityProviderId" = ${identity.identityProviderId} AND NOT "inactive" AND NOT "inactiveElsewhere"
      AND ("accessDeniedAt" IS NULL OR "accessDeniedAt" <= ${identity.accessDeniedAt})`;
  return enabled === 1 && active === 1;
}

export async function upsertLastAssertion(
  tx: Tx,
  { userId, identityProviderId }: Row.Identity,
  facts: string,
): Promise<void> {
  await execute(tx)`
    INSERT INTO "LastAssertion" ("userId", "identityProviderId", "at", "facts")
    VALUES (${userId}, ${identityProviderId}, ${new Date()}, ${facts})
    ON CONFLICT ("userId", "identityProviderId") DO UPDATE SET "at" = excluded."at", "facts" = excluded."facts"`;
}
