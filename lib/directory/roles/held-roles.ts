// Assigned roles that do not count until an administrator confirms that the user is still the same person.

import { z } from "zod";
import { type Actor, requireAdmin } from "@/lib/accounts/actor";
import { changeAccount, invalidateUsers } from "@/lib/accounts/change";
import type { Row, Tx } from "@/lib/database/client";
import { insertIfAbsent } from "@/lib/database/sql";
import type { User } from "@/lib/directory/users/describe";
import { getUser, requireUser } from "@/lib/directory/users/users";

export const heldRolesSchema = z.strictObject({ keep: z.boolean() });

type UserRef = Pick<Row.User, "id" | "accountId">;

/** Changes the source of the user's assignments, or removes them if `to` is null. Returns the names of those roles. */
async function moveAssignments(tx: Tx, { id, accountId }: UserRef, from: string, to: string | null): Promise<string[]> {
  await invalidateUsers(tx, accountId, [id]);
  const where = { userId: id, source: from };
  const assignments = await tx.roleAssignment.findMany({ where, include: { role: true } });
  for (const { role: _, ...assignment } of assignments)
    if (to) await insertIfAbsent(tx, "RoleAssignment", { ...assignment, source: to });
  await tx.roleAssignment.deleteMany({ where });
  return assignments.map(({ role }) => role.name).sort();
}

/** Returns the names of the roles that no longer count. */
export function holdAssignedRoles(tx: Tx, user: UserRef): Promise<string[]> {
  return moveAssignments(tx, user, "manual", "held");
}

export async function resolveHeldRoles(
  actor: Actor,
  id: string,
  { keep }: z.infer<typeof heldRolesSchema>,
): Promise<User> {
  requireAdmin(actor);
  await changeAccount(actor, async ({ tx, record }) => {
    const user = await requireUser(tx, actor, id);
    const roles = await moveAssignments(tx, user, "held", keep ? "manual" : null);
    if (roles.length === 0) return;
    await record(keep ? "user.confirm-roles" : "user.drop-roles", user, { heldRoles: roles }, keep ? { roles } : null);
  });
  return getUser(actor, id);
}
