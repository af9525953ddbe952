import { z } from "zod";
import { type Actor, requireAdmin } from "@/lib/accounts/actor";
import { changeUser, invalidateUsers } from "@/lib/accounts/change";
import type { Row, Tx } from "@/lib/database/client";
import { requireLocalAdministrator } from "@/lib/directory/users/last-administrator";
import { getUser, requireUser } from "@/lib/directory/users/users";
import { ApiError, requireFound } from "@/lib/platform/api-error";
import { requireEtag } from "@/lib/platform/etag";
import { MAX_ASSIGNMENT_REASON } from "@/lib/platform/limits";
import { fold, quote } from "@/lib/platform/text";
import { blankToNull, futureTime, line } from "@/lib/platform/validate";
import { assignmentEtag } from "@/lib/role-mapping/assignment-etag";

async function roleNamed(tx: Tx, { accountId }: Actor, name: string): Promise<Row.Role> {
  return requireFound(await tx.role.findFirst({ where: { accountId, nameKey: fold(name) } }), "role");
}

export const assignmentSchema = z.strictObject({
  /** Left out, the role does not expire. */
  expiresAt: futureTime().nullable().optional(),
  /** Left out, it stays as it is. */
  reason: blankToNull(line(MAX_ASSIGNMENT_REASON)).optional(),
});

type Terms = Pick<Row.RoleAssignment, "expiresAt" | "reason">;

const audited = ({ name }: Row.Role, { expiresAt, reason }: Terms): object => ({
  role: name,
  ...(expiresAt && { expiresAt: expiresAt.toISOString() }),
  ...(reason && { reason }),
});

/** It replaces the expiry and the reason of an assignment that exists. Returns whether anything changed. */
export async function assignRole(
  actor: Actor,
  userId: string,
  roleName: string,
  given: z.infer<typeof assignmentSchema> = {},
  ifMatch?: string | null,
): Promise<boolean> {
  requireAdmin(actor);
  const terms = { expiresAt: given.expiresAt ? new Date(given.expiresAt) : null, reason: given.reason ?? null };
  return changeUser(actor, userId, async (change) => {
    const { tx, record } = change;
    const user = await requireUser(tx, actor, userId);
    const role = await roleNamed(tx, actor, roleName);
    const assignment = { accountId: actor.accountId, userId, roleId: role.id, source: "manual" };
    const old = await tx.roleAssignment.findFirst({ where: assignment });
    requireEtag(ifMatch, assignmentEtag(old));
    const sameReason = given.reason === undefined || given.reason === old?.reason;
    if (old && sameReason && old.expiresAt?.getTime() === terms.expiresAt?.getTime()) return false;
    if (given.reason === undefined) terms.reason = old?.reason ?? null;
    await tx.roleAssignment.deleteMany({ where: { ...assignment, source: { in: ["manual", "held"] } } });
    await tx.roleAssignment.create({
      data: { ...assignment, ...terms, assignedBy: actor.name, assignedAt: new Date() },
    });
    await invalidateUsers(tx, actor.accountId, [userId]);
    if (terms.expiresAt) await requireLocalAdministrator(change);
    await record("user.give-role", user, old && audited(role, old), {
      ...audited(role, terms),
      ...(old && { assignment: "changed" }),
    });
    return true;
  });
}

/** Returns whether anything changed. */
export async function removeRole(actor: Actor, userId: string, roleName: string): Promise<boolean> {
  requireAdmin(actor);
  const removed = await changeUser(actor, userId, async (change) => {
    const user = await requireUser(change.tx, actor, userId);
    const role = await roleNamed(change.tx, actor, roleName);
    const { count } = await change.tx.roleAssignment.deleteMany({ where: { userId, roleId: role.id } });
    await invalidateUsers(change.tx, actor.accountId, [userId]);
    await requireLocalAdministrator(change);
    if (count > 0) await change.record("user.take-role", user, { role: role.name }, null);
    return count > 0;
  });
  if (removed) return true;
  const user = await getUser(actor, userId);
  const kept = user.roles.find(({ name }) => fold(name) === fold(roleName));
  if (!kept) return false;
  // Answering "done" would let a script believe that the role is gone.
  throw new ApiError(
    "not_allowed",
    `${quote(user.username)} has ${quote(kept.name)} by a rule (${kept.reasons[0]?.source}), not by assignment. Change the mapping, the local user or the Default Permissions.`,
  );
}
