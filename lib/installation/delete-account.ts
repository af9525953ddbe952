import { applicationsOf } from "@/lib/accounts/registered-applications";
import { findView, markStale } from "@/lib/accounts/view";
import { db, type Row } from "@/lib/database/client";
import { transaction } from "@/lib/database/transaction";
import { ApiError } from "@/lib/platform/api-error";
import { auditLog, runtime } from "@/lib/platform/runtime";
import { quote } from "@/lib/platform/text";
import { deleteRowsOf } from "./account-rows";

type AccountRef = Pick<Row.Account, "id" | "name">;

async function countUnsentLogouts(accountId: string): Promise<number> {
  const account = await findView(accountId);
  const ids = account ? applicationsOf(account).flatMap(({ id, oidc }) => (oidc?.backchannelLogoutUri ? id : [])) : [];
  return db().oidcLogin.count({ where: { accountId, applicationId: { in: ids } } });
}

/** From here on, the account does not exist for any server, and cannot be enabled. */
async function beginDeletion({ id, name }: AccountRef): Promise<void> {
  await transaction(async (tx) => {
    const { count } = await tx.account.updateMany({
      where: { id, disabledAt: { not: null } },
      data: { deleting: true },
    });
    if (count === 0)
      throw new ApiError("not_allowed", `Only a disabled account can be deleted. Disable ${quote(name)} first.`);
    // The start checks the secret against any key, and `secret reset` could no longer replace these.
    await tx.key.deleteMany({ where: { accountId: id } });
  });
  markStale(id);
}

/** Also finishes a deletion that was interrupted. Returns how many logout tokens will now never be sent. */
export async function deleteAccount({ id, name }: AccountRef): Promise<{ unsentLogouts: number }> {
  const unsentLogouts = await countUnsentLogouts(id);
  await beginDeletion({ id, name });
  await deleteRowsOf(id);
  await db().account.deleteMany({ where: { id } });
  (auditLog() ?? runtime().log).info({ accountId: id, name }, "account deleted");
  return { unsentLogouts };
}
