// The log of SCIM writes and refusals. It stores no request body, and so no password.

import { z } from "zod";
import type { Actor } from "@/lib/accounts/actor";
import { requireReader } from "@/lib/accounts/actor";
import type { IdpRef } from "@/lib/accounts/identity-provider";
import { viewFor } from "@/lib/accounts/view";
import { countInsert } from "@/lib/activity/row-limits";
import type { Tx } from "@/lib/database/client";
import { db } from "@/lib/database/client";
import { newId } from "@/lib/platform/ids";
import type { ListQuery } from "@/lib/platform/paging";
import { newestFirst, type Page, toPage } from "@/lib/platform/paging";
import { clip, printable, searchable } from "@/lib/platform/text";

export const loggedRequestSchema = z.object({ method: z.string(), path: z.string(), status: z.number() });
export type LoggedRequest = z.infer<typeof loggedRequestSchema>;

export const scimRequestSchema = loggedRequestSchema.extend({
  id: z.string(),
  at: z.string(),
  /** The token's name. */
  client: z.string(),
  outcome: z.string(),
});
export type ScimRequest = z.infer<typeof scimRequestSchema>;

export async function logRequest(
  client: Tx,
  { accountId, idp, name }: { accountId: string; idp: IdpRef; name: string },
  { method, status, ...request }: LoggedRequest,
  summary: string,
): Promise<void> {
  const [path, outcome] = [printable(clip(request.path, 300)), printable(clip(summary, 1000))];
  const search = searchable(method, path, String(status), status >= 400 ? "refused" : null, outcome);
  await client.scimRequest.createMany({
    data: {
      id: newId(),
      accountId,
      identityProviderId: idp.id,
      at: new Date(),
      client: name,
      method,
      path,
      status,
      outcome,
      search,
    },
  });
  countInsert(accountId, status >= 400 ? "scimRefused" : "scim");
}

export async function listRequests(actor: Actor, query: ListQuery): Promise<Page<ScimRequest>> {
  requireReader(actor);
  const rows = await db().scimRequest.findMany(
    newestFirst(query, { accountId: actor.accountId, identityProviderId: (await viewFor(actor)).idp.id }),
  );
  const items = rows.map(({ accountId: _, identityProviderId: __, search: ___, ...row }) => ({
    ...row,
    at: row.at.toISOString(),
  }));
  return toPage(items, query.limit, ({ id }) => id);
}
