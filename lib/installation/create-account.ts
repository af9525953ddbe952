import { randomBytes } from "node:crypto";
import { z } from "zod";
import { type Actor, operator } from "@/lib/accounts/actor";
import { writeAudit } from "@/lib/accounts/audit";
import { beginHistory, setCause } from "@/lib/accounts/history/track";
import { DEFAULT_IDP } from "@/lib/accounts/identity-provider";
import { KEY_USES, newKey } from "@/lib/accounts/keys";
import { db, isUniqueViolation, type Tx } from "@/lib/database/client";
import { transaction } from "@/lib/database/transaction";
import { hashPassword } from "@/lib/directory/credentials/password";
import type { UserRecord } from "@/lib/directory/identity/records";
import { addUser } from "@/lib/directory/users/create";
import { ApiError, taken } from "@/lib/platform/api-error";
import { newId } from "@/lib/platform/ids";
import { accountNameSchema, passwordSchema, usernameSchema } from "@/lib/platform/names";
import { runtime } from "@/lib/platform/runtime";
import { fold, quote } from "@/lib/platform/text";
import { parse } from "@/lib/platform/validate";
import { ADMIN_ROLE, STARTING_ROLES } from "@/lib/role-mapping/names";

export const firstAdminSchema = z.object({ username: usernameSchema, password: passwordSchema });

/** The first administrator's name is easy to guess, so their roles are not shared with a same-named SAML user. */
export function insertFirstAdmin(tx: Tx, actor: Actor, username: string, passwordHash: string): Promise<UserRecord> {
  const profile = { username, displayName: null, email: null };
  return addUser(tx, actor, {
    ...profile,
    passwordHash,
    roles: [ADMIN_ROLE],
    shareRoles: false,
    disabled: false,
  });
}

/** The account's id must have exactly 12 characters, because it is part of each SAML request ID. */
export async function insertAccount(
  { id = randomBytes(6).toString("hex"), name, via }: { id?: string; name: string; via: "command line" | "system" },
  then?: (tx: Tx, actor: Actor) => Promise<unknown>,
): Promise<void> {
  const keys = await Promise.all(KEY_USES.map((use) => newKey(id, use)));
  const roles = STARTING_ROLES.map((role) => ({ id: newId(), accountId: id, name: role, nameKey: fold(role) }));
  await transaction(async (tx) => {
    await tx.account.create({ data: { id, name, nameKey: fold(name) } });
    await tx.identityProvider.create({ data: { id: newId(), accountId: id, slug: DEFAULT_IDP } });
    await tx.role.createMany({ data: roles });
    await tx.key.createMany({ data: keys });
    await writeAudit(tx, operator(id, via), { action: "account.create", target: name, before: null, after: { name } });
    await beginHistory(tx, id);
    setCause(tx, id, "manual", operator(id, via));
    await then?.(tx, operator(id, via));
  });
}

export async function createAccount(input: { name: string; username: string; password: string }): Promise<void> {
  const { name, username, password } = parse(firstAdminSchema.extend({ name: accountNameSchema }), input);
  if (!runtime().config.multiTenant && (await db().account.count()) > 0) {
    throw new ApiError(
      "not_allowed",
      "Single-tenant mode has one account; set GATEHOUSE_MULTI_TENANT=true to add another.",
    );
  }
  const passwordHash = await hashPassword(password);
  await insertAccount({ name, via: "command line" }, (tx, actor) =>
    insertFirstAdmin(tx, actor, username, passwordHash),
  ).catch((error: unknown) => {
    throw isUniqueViolation(error) ? taken("name", `There is already an account named ${quote(name)}.`) : error;
  });
}
