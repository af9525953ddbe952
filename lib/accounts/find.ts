import { db } from "@/lib/database/client";
import { ApiError } from "@/lib/platform/api-error";
import { MAX_ACCOUNT_NAME } from "@/lib/platform/limits";
import { accountNameSchema } from "@/lib/platform/names";
import { runtime, shared } from "@/lib/platform/runtime";
import { clip, fold, quote } from "@/lib/platform/text";
import { type AccountView, accountView } from "./view";

/** Accounts are never renamed or deleted, so their ids can be cached for good. */
const knownIds = (): Map<string, string> => shared("account-ids", () => new Map());

/** Without a name, it returns the only account in single-tenant mode, and null in multi-tenant mode. */
export function findAccount(name: string | null | undefined): Promise<AccountView | null> {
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
  const account = await findAccount(name);
  if (account) return account;
  throw new ApiError(
    "not_found",
    name ? `There is no account named ${quote(name)}.` : "Name the account, with accountName.",
  );
}
