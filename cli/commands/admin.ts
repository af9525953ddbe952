import { db } from "@/lib/database/client";
import { createToken, newTokenSchema } from "@/lib/directory/credentials/api-tokens";
import { findLocalUser } from "@/lib/directory/credentials/local-user";
import { listUsers } from "@/lib/directory/users/list";
import { userPatchSchema, userQuerySchema } from "@/lib/directory/users/schema";
import { updateUser } from "@/lib/directory/users/users";
import { createAccount } from "@/lib/installation/create-account";
import { ensureFirstAccount, requireRightSecret } from "@/lib/installation/first-start";
import { resetSealedValues } from "@/lib/installation/reset-secret";
import { ApiError } from "@/lib/platform/api-error";
import { secretSource } from "@/lib/platform/config";
import { runtime } from "@/lib/platform/runtime";
import { count, quote, quoteAll } from "@/lib/platform/text";
import { parse } from "@/lib/platform/validate";
import { ADMIN_ROLE } from "@/lib/role-mapping/names";
import { open } from "@/server/open";
import type { InAccount } from "./open-as-operator";
import { openAsOperator } from "./open-as-operator";
import { readPassword } from "./read-password";

export async function tokenCreate({
  account,
  user,
  name,
  expires,
}: InAccount & { user: string; name: string; expires?: string }): Promise<string> {
  const actor = await openAsOperator(account);
  return (await createToken(actor, parse(newTokenSchema, { name, username: user, expiresAt: expires }))).token;
}

export async function accountCreate(name: string, { admin }: { admin: string }): Promise<string> {
  await open({ create: true });
  if (runtime().config.firstAdmin) await ensureFirstAccount();
  await requireRightSecret();
  await createAccount({ name, username: admin, password: await readPassword() });
  if ((await db().account.count()) === 2)
    process.stderr.write(
      "Every server now needs GATEHOUSE_MULTI_TENANT=true, so restart any that runs without it. Every account's IdP must then send the attribute accountName.\n",
    );
  return `Created the account ${quote(name)} with the administrator ${quote(admin)}.`;
}

export async function resetPassword(
  options: InAccount & { user: string; clearSecondFactor?: boolean; clearPasskeys?: boolean },
): Promise<string> {
  const actor = await openAsOperator(options.account);
  const user = await findLocalUser(db(), actor.accountId, { username: options.user });
  if (!user) {
    const { items } = await listUsers(actor, parse(userQuerySchema, { provider: "local", role: ADMIN_ROLE }));
    const admins = items.map(({ username }) => username);
    throw new ApiError(
      "not_found",
      `There is no local user ${quote(options.user)}; the administrators are: ${quoteAll(admins)}.`,
    );
  }
  const patch = {
    password: await readPassword(),
    ...(options.clearSecondFactor && { secondFactor: false }),
    ...(options.clearPasskeys && { passkeys: false }),
  };
  const { username, secondFactor, disabled } = await updateUser(actor, user.id, parse(userPatchSchema, patch));
  return [
    `Reset the password of ${quote(username)}, and ended their sessions and API tokens.`,
    secondFactor && "They still need their second factor; --clear-second-factor removes it.",
    (await db().passkey.count({ where: { userId: user.id } })) > 0 &&
      "Their passkeys still work; --clear-passkeys removes them.",
    disabled && "They are disabled, so they still cannot sign in.",
  ]
    .filter(Boolean)
    .join(" ");
}

export async function secretReset(): Promise<string> {
  await open();
  const accounts = await resetSealedValues();
  if (accounts === 0) return `${secretSource(runtime().config)} opens every stored key, so nothing was changed.`;
  return `Made new keys and cleared second factors in ${count(accounts, "account")}. Give each IdP the new metadata.`;
}
