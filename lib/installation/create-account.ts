import { randomBytes } from "node:crypto";
import { z } from "zod";
import { type Actor, operator } from "@/lib/accounts/actor";
import { writeAudit } from "@/lib/accounts/change";
import { KEY_USES, newKey } from "@/lib/accounts/keys";
import { newId } from "@/lib/core/ids";
import { accountNameSchema, passwordSchema, usernameSchema } from "@/lib/core/names";
import { Problem, taken } from "@/lib/core/problem";
import { runtime } from "@/lib/core/runtime";
import { fold, quote } from "@/lib/core/text";
import { parse } from "@/lib/core/validate";
import { db, isUniqueViolation, type Row, type Tx, transaction } from "@/lib/db/client";
import { ADMIN_ROLE, STARTING_ROLES } from "@/lib/roles/names";
import { insertUser } from "@/lib/users/insert";
import { hashPassword } from "@/lib/users/password";

export const firstAdminSchema = z.object({ username: usernameSchema, password: passwordSchema });

/** An account's first administrator has a name that is easy to guess, so a SAML namesake gets none of their roles. */
export function insertFirstAdmin(tx: Tx, actor: Actor, username: string, passwordHash: string): Promise<Row.User> {
  const profile = { username, displayName: null, email: null };
  return insertUser(tx, actor, {
    ...profile,
    passwordHash,
    roles: [ADMIN_ROLE],
    shareRoles: false,
    disabled: false,
  });
}

/** Request IDs carry an account's id, so it has exactly 12 characters. */
export async function insertAccount(
  { id = randomBytes(6).toString("hex"), name, via }: { id?: string; name: string; via: "command line" | "system" },
  then?: (tx: Tx, actor: Actor) => Promise<unknown>,
): Promise<void> {
  const keys = await Promise.all(KEY_USES.map((use) => newKey(id, use)));
  const roles = STARTING_ROLES.map((role) => ({ id: newId(), accountId: id, name: role, nameKey: fold(role) }));
  await transaction(async (tx) => {
    await tx.account.create({ data: { id, name, nameKey: fold(name) } });
    await tx.role.createMany({ data: roles });
    await tx.key.createMany({ data: keys });
    await writeAudit(tx, operator(id, via), { action: "account.create", target: name, before: null, after: { name } });
    await then?.(tx, operator(id, via));
  });
}

export async function createAccount(input: { name: string; username: string; password: string }): Promise<void> {
  const { name, username, password } = parse(firstAdminSchema.extend({ name: accountNameSchema }), input);
  if (!runtime().config.multiTenant && (await db().account.count()) > 0) {
    throw new Problem(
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
