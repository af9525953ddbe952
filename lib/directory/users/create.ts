import type { z } from "zod";
import type { Actor } from "@/lib/accounts/actor";
import { responsibleUserId } from "@/lib/accounts/actor";
import { writeAudit } from "@/lib/accounts/audit";
import { loadIdp } from "@/lib/accounts/identity-provider";
import { roleFinder } from "@/lib/accounts/role-finder";
import type { Tx } from "@/lib/database/client";
import type { UserRecord } from "@/lib/directory/identity/records";
import { newSamlUser, newUser } from "@/lib/directory/identity/records";
import { insertUser } from "@/lib/directory/identity/store";
import { requireFreeUsername, requireNotAnotherIdps } from "@/lib/directory/identity/uniqueness";
import type { newSamlUserSchema } from "./schema";

type NewUser = Omit<z.output<typeof newSamlUserSchema>, "provider"> &
  ({ provider: "saml"; passwordHash?: never } | { provider?: "local"; passwordHash: string; shareRoles: boolean });

/** Creates a user on an administrator's behalf, with their roles and the audit entry. */
export async function addUser(
  tx: Tx,
  actor: Actor,
  { provider = "local", passwordHash, roles: roleNames, identityProvider: idp, ...fields }: NewUser,
): Promise<UserRecord> {
  const { accountId } = actor;
  const { username } = fields;
  const roles = (await roleFinder(tx, accountId))(roleNames, "roles");
  const blank =
    provider === "saml" ? newSamlUser(await loadIdp(tx, { accountId, idp }), username) : newUser(accountId, username);
  const user = { ...blank, ...fields };
  await requireFreeUsername(tx, user);

  await requireNotAnotherIdps(tx, user, null);
  await insertUser(tx, user);
  if (passwordHash)
    await tx.credential.create({ data: { userId: user.id, passwordHash, passwordSetBy: responsibleUserId(actor) } });
  const assigned = { source: "manual", assignedBy: actor.name, assignedAt: new Date() };
  await tx.roleAssignment.createMany({
    data: roles.map((role) => ({ accountId, userId: user.id, roleId: role.id, ...assigned })),
  });
  const after = { ...(provider === "saml" && { provider }), ...fields, roles: roles.map((role) => role.name) };
  await writeAudit(tx, actor, { action: "user.create", target: user, before: null, after });
  return user;
}
