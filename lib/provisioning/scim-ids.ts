// SCIM knows a user by their id. But where a duplicate was merged into another user, the IdP still holds the duplicate's
// id, and a deactivation under it must reach the person.

import type { Tx } from "@/lib/database/client";
import { select } from "@/lib/database/sql";

export interface ScimIds {
  toUserId(scimId: string): string;
  toScimId(userId: string): string;
}

export async function scimIdsOf(client: Tx, identityProviderId: string): Promise<ScimIds> {
  const rows = await select<{ userId: string; scimId: string }>(client)`
    SELECT "userId", "scimId" FROM "Identity" WHERE "identityProviderId" = ${identityProviderId} AND "scimId" > ''`;
  const [userIds, scimIds] = [
    new Map(rows.map(({ userId, scimId }) => [scimId, userId])),
    new Map(rows.map(({ userId, scimId }) => [userId, scimId])),
  ];
  return { toUserId: (id) => userIds.get(id) ?? id, toScimId: (id) => scimIds.get(id) ?? id };
}
