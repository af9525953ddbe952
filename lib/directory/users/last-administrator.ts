import type { Change } from "@/lib/accounts/change";
import type { Tx } from "@/lib/database/client";
import { ApiError } from "@/lib/platform/api-error";
import { fold } from "@/lib/platform/text";
import { ADMIN_ROLE } from "@/lib/role-mapping/names";

/** The enabled local administrators whose role does not expire. */
export function countAdministrators(client: Tx, accountId: string): Promise<number> {
  return client.roleAssignment.count({
    where: {
      role: { accountId, nameKey: fold(ADMIN_ROLE) },
      user: { provider: "local", disabled: false },
      expiresAt: null,
    },
  });
}

/** Throws unless an enabled local administrator remains. Call it after the write, while the account is locked. */
export async function requireLocalAdministrator({ tx, account }: Change): Promise<void> {
  if ((await countAdministrators(tx, account.id)) > 0) return;
  throw new ApiError(
    "last_administrator",
    `This is the last enabled local ${ADMIN_ROLE} whose role does not expire, and the way back in when SAML breaks. First assign the role to another local user, without an expiry.`,
  );
}
