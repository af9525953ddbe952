import { operator } from "@/lib/accounts/actor";
import { changeAccount } from "@/lib/accounts/change";
import { canOpenKey, openKey } from "@/lib/accounts/keys";
import { ENABLED } from "@/lib/accounts/state";
import { db, isUniqueViolation } from "@/lib/database/client";
import { requireUncommonPassword } from "@/lib/directory/credentials/common-passwords";
import type { LocalUser } from "@/lib/directory/credentials/local-user";
import { findLocalUser } from "@/lib/directory/credentials/local-user";
import { hashPassword } from "@/lib/directory/credentials/password";
import type { UserRecord } from "@/lib/directory/identity/records";
import { countAdministrators } from "@/lib/directory/users/last-administrator";
import { ApiError } from "@/lib/platform/api-error";
import { sameSecret } from "@/lib/platform/ids";
import { runtime } from "@/lib/platform/runtime";
import { mac } from "@/lib/platform/seal";
import { publicUrl } from "@/lib/platform/urls";
import { parse } from "@/lib/platform/validate";
import { firstAdminSchema, insertAccount, insertFirstAdmin } from "./create-account";

/** The id is fixed, so that instances which start together cannot each create a first account. */
const FIRST_ACCOUNT_ID = "000000000000";

const setupToken = (): string => mac("setup-link", FIRST_ACCOUNT_ID);

/** Only the first account can lack an administrator. Later ones are created together with theirs. */
export async function needsFirstAdmin(): Promise<boolean> {
  const isEnabled = (await db().account.count({ where: { id: FIRST_ACCOUNT_ID, ...ENABLED } })) > 0;
  return isEnabled && (await countAdministrators(db(), FIRST_ACCOUNT_ID)) === 0;
}

async function addFirstAdmin(input: unknown): Promise<UserRecord | null> {
  const { username, password } = parse(firstAdminSchema, input);
  const passwordHash = await hashPassword(password);
  const actor = operator(FIRST_ACCOUNT_ID, "system");
  return changeAccount(actor, async ({ tx, account }) =>
    account.disabledAt || (await countAdministrators(tx, FIRST_ACCOUNT_ID)) > 0
      ? null
      : insertFirstAdmin(tx, actor, username, passwordHash),
  );
}

export async function isSetupLink(token: string): Promise<boolean> {
  return sameSecret(token, setupToken()) && (await needsFirstAdmin());
}

export async function completeSetup(token: string, input: unknown): Promise<LocalUser> {
  const isRightLink = await isSetupLink(token);
  if (isRightLink) await requireUncommonPassword(parse(firstAdminSchema, input).password);
  const added = isRightLink && (await addFirstAdmin(input));
  const user = added && (await findLocalUser(db(), added.accountId, { id: added.id }));
  if (user) return user;
  throw new ApiError("forbidden", "This set-up link is wrong or has been used.");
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

/** Throws if the configuration does not fit the database. Returns the set-up link while there is no administrator. */
export async function checkStart(): Promise<{ setupLink: string | null }> {
  const accounts = await db().account.count();
  if (accounts > 1 && !runtime().config.multiTenant) {
    throw new ApiError(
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
