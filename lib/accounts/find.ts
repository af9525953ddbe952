import { db } from "@/lib/database/client";
import { ApiError } from "@/lib/platform/api-error";
import { MAX_ACCOUNT_NAME } from "@/lib/platform/limits";
import { accountNameSchema } from "@/lib/platform/names";
import { runtime, shared } from "@/lib/platform/runtime";
import { clip, fold, quote } from "@/lib/platform/text";
import { disabledAccount, NOT_DELETED } from "./state";
import { type AccountView, findView } from "./view";

/** Accounts are never renamed, so an id is cached until its account is deleted. */
const knownIds = (): Map<string, string> => shared("account-ids", () => new Map());

const ifEnabled = (account: AccountView | null): AccountView | null => (account?.accountDisabled ? null : account);

/** Null for a disabled account. Without a name, it returns the only account in single-tenant mode, and otherwise null. */
export const findAccount = (name: string | null | undefined): Promise<AccountView | null> =>
  findEvenIfDisabled(name).then(ifEnabled);

/** The same, for an id from something that Gatehouse has signed. */
export const findAccountById = (id: string): Promise<AccountView | null> => findView(id).then(ifEnabled);

export const isDisabled = async (name: string | null | undefined): Promise<boolean> =>
  (await findEvenIfDisabled(name))?.accountDisabled === true;

/** The caller must let nobody into a disabled account. */
export async function findEvenIfDisabled(name: string | null | undefined): Promise<AccountView | null> {
  const nameKey = knownIds().has(name ?? "") ? (name ?? "") : fold(clip(name?.trim() ?? "", MAX_ACCOUNT_NAME + 1));
  const known = knownIds().get(nameKey);
  return (known && (await findView(known))) || lookUp(nameKey);
}

async function lookUp(nameKey: string): Promise<AccountView | null> {
  // The name may have passed to a new account.
  knownIds().delete(nameKey);
  const { multiTenant } = runtime().config;
  if (nameKey ? !accountNameSchema.safeParse(nameKey).success : multiTenant) return null;
  // A command can add an account while a single-tenant server runs. That server keeps to its own, the oldest, because it
  // does not check which account an assertion is for.
  const row = await db().account.findFirst({
    where: { ...(multiTenant && { nameKey }), ...NOT_DELETED },
    select: { id: true, nameKey: true },
    orderBy: { createdAt: "asc" },
  });
  if (!row || (nameKey && row.nameKey !== nameKey)) return null;
  knownIds().set(nameKey, row.id);
  return findView(row.id);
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
