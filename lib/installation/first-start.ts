import { operator } from "@/lib/accounts/actor";
import { changeAccount } from "@/lib/accounts/change";
import { canOpenKey, openKey } from "@/lib/accounts/keys";
import { sameSecret } from "@/lib/core/ids";
import { Problem } from "@/lib/core/problem";
import { runtime } from "@/lib/core/runtime";
import { mac } from "@/lib/core/seal";
import { publicUrl } from "@/lib/core/urls";
import { parse } from "@/lib/core/validate";
import { db, isUniqueViolation, type Row } from "@/lib/db/client";
import { countAdministrators } from "@/lib/users/last-administrator";
import { hashPassword } from "@/lib/users/password";
import { firstAdminSchema, insertAccount, insertFirstAdmin } from "./create-account";

/** Fixed, so that instances which start together collide, and one of them makes the account. */
const FIRST_ACCOUNT_ID = "000000000000";

const setupToken = (): string => mac("setup-link", FIRST_ACCOUNT_ID);

/** Any later account is made together with its administrator. */
export async function needsFirstAdmin(): Promise<boolean> {
  const exists = (await db().account.count({ where: { id: FIRST_ACCOUNT_ID } })) > 0;
  return exists && (await countAdministrators(db(), FIRST_ACCOUNT_ID)) === 0;
}

async function addFirstAdmin(input: unknown): Promise<Row.User | null> {
  const { username, password } = parse(firstAdminSchema, input);
  const passwordHash = await hashPassword(password);
  const actor = operator(FIRST_ACCOUNT_ID, "system");
  return changeAccount(actor, async ({ tx }) =>
    (await countAdministrators(tx, FIRST_ACCOUNT_ID)) > 0 ? null : insertFirstAdmin(tx, actor, username, passwordHash),
  );
}

export async function isSetupLink(token: string): Promise<boolean> {
  return sameSecret(token, setupToken()) && (await needsFirstAdmin());
}

export async function completeSetup(token: string, input: unknown): Promise<Row.User> {
  const user = (await isSetupLink(token)) && (await addFirstAdmin(input));
  if (user) return user;
  throw new Problem("forbidden", "This set-up link is wrong or has been used.");
}

/** Makes the first account and, where the environment names one, its administrator. */
export async function ensureFirstAccount(): Promise<void> {
  const { firstAccount, firstAdmin } = runtime().config;
  if ((await db().account.count()) === 0) {
    await insertAccount({ id: FIRST_ACCOUNT_ID, name: firstAccount, via: "system" }).catch((error: unknown) => {
      if (!isUniqueViolation(error)) throw error;
    });
  }
  if (firstAdmin && (await needsFirstAdmin())) await addFirstAdmin(firstAdmin);
}

/** Stops a start that would do harm, and gives the set-up link while there is no administrator. */
export async function checkStart(): Promise<{ setupLink: string | null }> {
  const accounts = await db().account.count();
  if (accounts > 1 && !runtime().config.multiTenant) {
    throw new Problem(
      "not_allowed",
      `GATEHOUSE_MULTI_TENANT: this database has ${accounts} accounts, so set it to true.`,
    );
  }
  await requireRightSecret();
  return { setupLink: (await needsFirstAdmin()) ? publicUrl("/setup", { token: setupToken() }) : null };
}

export async function requireRightSecret(): Promise<void> {
  const key = await db().key.findFirst();
  if (key) openKey(key);
}

export async function hasRightSecret(): Promise<boolean> {
  const key = await db().key.findFirst();
  return !key || canOpenKey(key);
}
