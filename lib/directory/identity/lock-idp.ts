import type { IdentityProvider } from "@/lib/accounts/identity-provider";
import { lockAccount } from "@/lib/accounts/revision";
import type { Tx } from "@/lib/database/client";
import { Json } from "@/lib/database/json-columns";
import { idpState } from "./queries";

/**
 * Takes the account's lock, and returns the IdP with its migration as it is now. Returns null if the IdP has been
 * deleted, turned off or given other settings since `idp` was read.
 */
export async function lockIdp(tx: Tx, idp: IdentityProvider): Promise<IdentityProvider | null> {
  await lockAccount(tx, idp.accountId);
  const now = await idpState(tx, idp.id);
  if (now?.version !== idp.version || now.epoch !== idp.epoch) return null;
  return { ...idp, migration: Json.IdentityProvider.migration.read(now.migration) };
}
