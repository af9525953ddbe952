import { db } from "@/lib/database/client";
import { ApiError } from "@/lib/platform/api-error";
import { MAX_ACCOUNT_NAME } from "@/lib/platform/limits";
import { accountNameSchema } from "@/lib/platform/names";
import { runtime, shared } from "@/lib/platform/runtime";
import { clip, fold, quote } from "@/lib/platform/text";
import { disabledAccount } from "./state";
import { type AccountView, accountView } from "./view";

/** Accounts are never renamed or deleted, so their ids can be cached for good. */
const knownIds = (): Map<string, string> => shared("account-ids", () => new Map());

const ifEnabled = (account: AccountView | null): AccountView | null => (account?.accountDisabled ? null : account);

/** Null for a disabled account. Without a name, it returns the only account in single-tenant mode, and otherwise null. */
export const findAccount = (name: string | null | undefined): Promise<AccountView | null> =>
  findEvenIfDisabled(name).then(ifEnabled);

/** The same, for an id from something that Gatehouse has signed. */
export const findAccountById = (id: string): Promise<AccountView | null> => accountView(id).then(ifEnabled);

export const isDisabled = async (name: string | null | undefined): Promise<boolean> =>
  (await findEvenIfDisabled(name))?.accountDisabled === true;

/** The caller must let nobody into a disabled account. */
export function findEvenIfDisabled(name: string | null | undefined): Promise<AccountView | null> {
  const known = knownIds().get(name ?? "");
  return known ? accountView(known) : lookUp(name);
}

async function lookUp(name: string | null | undefined): Promise<AccountView | null> {
  const nameKey = fold(clip(name?.trim() ?? "", MAX_ACCOUNT_NAME + 1));
  let id = knownIds().get(nameKey);
  if (!id) {
    if (nameKey ? !accountNameSchema.safeParse(nameKey).success : runtime().config.multiTenant) return null;
    id = (await db().account.findFirst({ where: nameKey ? { nameKey } : {}, select: { id: true } }))?.id;
    if (!id) return null;
    knownIds().set(nameKey, id);
  }
  return accountView(id);
}

export async function requireAccount(name: string | null | undefined): Promise<AccountView> {
  const account = await findEvenIfDisabled(name);
  if (account?.accountDisabled) throw disabledAccount();
  if (account) return account;
  throw new ApiError(
    "not_found",
    name ? `There is no account named ${quote(name)}.` : "Name the account, with accountName.",
  );
}
