import { accountNameSchema, MAX_ACCOUNT_NAME } from "@/lib/core/names";
import { Problem } from "@/lib/core/problem";
import { runtime, shared } from "@/lib/core/runtime";
import { clip, fold, quote } from "@/lib/core/text";
import { db } from "@/lib/db/client";
import { type AccountView, accountView } from "./view";

/** Accounts are never renamed or deleted, so a name that was found stays found. */
const knownIds = (): Map<string, string> => shared("account-ids", () => new Map());

/** Without a name, the one account of single-tenant mode. */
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
  throw new Problem(
    "not_found",
    name ? `There is no account named ${quote(name)}.` : "Name the account, with accountName.",
  );
}
