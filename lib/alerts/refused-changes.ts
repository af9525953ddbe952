import { idAt } from "@/lib/core/ids";
import { clip, count } from "@/lib/core/text";
import { DAY } from "@/lib/core/time";
import { db } from "@/lib/db/client";

/** A refused SCIM change may be a dismissal or a removal that did not happen. Null when the last day had none. */
export async function refusedChanges(accountId: string): Promise<string | null> {
  const where = {
    accountId,
    id: { gte: idAt(Date.now() - DAY) },
    status: { gte: 400 },
    method: { in: ["PUT", "PATCH", "DELETE"] },
    // Clients repeat a deletion.
    NOT: { method: "DELETE", status: 404 },
  };
  const last = await db().scimRequest.findFirst({ where, orderBy: { id: "desc" } });
  if (!last) return null;
  const changes = count(
    await db().scimRequest.count({ where }),
    "change from the IdP was",
    "changes from the IdP were",
  );
  return `${changes} refused in the last day, so someone may have kept access. The last: ${clip(last.outcome, 200)}`;
}
