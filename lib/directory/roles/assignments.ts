import { type Actor, requireAdmin } from "@/lib/accounts/actor";
import { changeUser, invalidateUsers } from "@/lib/accounts/change";
import type { Row, Tx } from "@/lib/database/client";
import { requireLocalAdministrator } from "@/lib/directory/users/last-administrator";
import { getUser, requireUser } from "@/lib/directory/users/users";
import { ApiError, requireFound } from "@/lib/platform/api-error";
import { fold, quote } from "@/lib/platform/text";

async function roleNamed(tx: Tx, { accountId }: Actor, name: string): Promise<Row.Role> {
  return requireFound(await tx.role.findFirst({ where: { accountId, nameKey: fold(name) } }), "role");
}

/** Returns whether anything changed. */
export async function assignRole(actor: Actor, userId: string, roleName: string): Promise<boolean> {
  requireAdmin(actor);
  return changeUser(actor, userId, async ({ tx, record }) => {
    const user = await requireUser(tx, actor, userId);
    const role = await roleNamed(tx, actor, roleName);
    const assignment = { accountId: actor.accountId, userId, roleId: role.id, source: "manual" };
    if (await tx.roleAssignment.count({ where: assignment })) return false;
    await tx.roleAssignment.deleteMany({ where: { ...assignment, source: "held" } });
    await tx.roleAssignment.create({ data: assignment });
    await invalidateUsers(tx, actor.accountId, [userId]);
    await record("user.give-role", user, null, { role: role.name });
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
