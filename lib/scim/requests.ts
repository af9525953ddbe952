// The recent SCIM requests that changed something, tried to, or were refused. It holds no body, and so no password.
import { type Actor, requireAdmin } from "@/lib/accounts/actor";
import { newId } from "@/lib/core/ids";
import { listQuerySchema, newestFirst, type Page, toPage } from "@/lib/core/paging";
import { clip, printable, searchable } from "@/lib/core/text";
import { parse } from "@/lib/core/validate";
import { db } from "@/lib/db/client";
import type { Sql } from "@/lib/db/sql";
import { noteGrowth } from "@/lib/sign-in/log/bounds";

export interface Logged {
  method: string;
  path: string;
  status: number;
}

export interface ScimRequest extends Logged {
  id: string;
  at: string;
  /** The token's name. */
  client: string;
  outcome: string;
}

export async function logRequest(
  client: Sql,
  { accountId, name }: { accountId: string; name: string },
  { method, status, ...request }: Logged,
  said: string,
): Promise<void> {
  const [path, outcome] = [printable(clip(request.path, 300)), printable(clip(said, 1000))];
  const search = searchable(method, path, String(status), status >= 400 ? "refused" : null, outcome);
  await client.insert("ScimRequest", {
    id: newId(),
    accountId,
    at: new Date(),
    client: name,
    method,
    path,
    status,
    outcome,
    search,
  });
  noteGrowth(accountId, status >= 400 ? "scimRefused" : "scim");
}

export async function listRequests(actor: Actor, input: unknown): Promise<Page<ScimRequest>> {
  requireAdmin(actor);
  const query = parse(listQuerySchema, input);
  const rows = await db().scimRequest.findMany(newestFirst(query, { accountId: actor.accountId }));
  const items = rows.map(({ accountId: _, search: __, ...row }) => ({ ...row, at: row.at.toISOString() }));
  return toPage(items, query.limit, ({ id }) => id);
}
