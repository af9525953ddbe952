import { z } from "zod";
import { type Actor, requireReader } from "@/lib/accounts/actor";
import { db } from "@/lib/database/client";
import { DAY, fromNow } from "@/lib/platform/time";

export const expiringRolesSchema = z.object({
  count: z.number(),
  /** The first 100, soonest first. */
  items: z.array(
    z.object({
      userId: z.string(),
      username: z.string(),
      role: z.string(),
      expiresAt: z.string(),
      reason: z.string().nullable(),
    }),
  ),
});
export type ExpiringRoles = z.infer<typeof expiringRolesSchema>;

/** The assignments that expire in the next seven days. */
export async function expiringRoles(actor: Actor): Promise<ExpiringRoles> {
  requireReader(actor);
  const where = { accountId: actor.accountId, source: "manual", expiresAt: { gt: new Date(), lte: fromNow(7 * DAY) } };
  const rows = await db().roleAssignment.findMany({
    where,
    include: { user: { select: { username: true } }, role: { select: { name: true } } },
    orderBy: [{ expiresAt: "asc" }, { userId: "asc" }],
    take: 100,
  });
  return {
    count: await db().roleAssignment.count({ where }),
    items: rows.map(({ userId, user, role, expiresAt, reason }) => ({
      userId,
      username: user.username,
      role: role.name,
      expiresAt: expiresAt?.toISOString() ?? "",
      reason,
    })),
  };
}
