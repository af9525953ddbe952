import type { IdpRef } from "@/lib/accounts/identity-provider";
import { db } from "@/lib/database/client";
import { idsSince } from "@/lib/platform/ids";
import { clip, count } from "@/lib/platform/text";
import { DAY } from "@/lib/platform/time";

const MAX_LOOKED_AT = 200;

/**
 * Describes an IdP's SCIM requests that were refused in the last day, or returns null. Each may be a deprovisioning that did
 * not happen. One stops counting once the same resource is changed, and a refused token once any is.
 */
export async function refusedChanges({ id: identityProviderId, accountId }: IdpRef): Promise<string | null> {
  const recent = { accountId, identityProviderId, id: idsSince(Date.now() - DAY) };
  const refused = await db().scimRequest.findMany({
    where: {
      ...recent,
      OR: [{ status: 401 }, { status: { gte: 400 }, method: { in: ["PUT", "PATCH", "DELETE"] } }],
      // Clients often repeat a DELETE that has succeeded.
      NOT: { method: "DELETE", status: 404 },
    },
    orderBy: { id: "desc" },
    take: MAX_LOOKED_AT,
  });
  if (refused.length === 0) return null;
  const done = { ...recent, status: { lt: 400 } };
  const lastDone = await db().scimRequest.findFirst({ where: done, orderBy: { id: "desc" } });
  const byPath = await db().scimRequest.groupBy({
    by: ["path"],
    where: { ...done, path: { in: refused.map(({ path }) => path) } },
    _max: { id: true },
  });
  const unresolved = refused.filter(({ id, path, status }) => {
    const doneId = status === 401 ? lastDone?.id : byPath.find((each) => each.path === path)?._max.id;
    return id > (doneId ?? "");
  });
  const requests = count(unresolved.length, "request from the IdP was", "requests from the IdP were");
  return unresolved[0]
    ? `${requests} refused in the last day, so someone may have kept access. The last: ${clip(unresolved[0].outcome, 300)}`
    : null;
}
