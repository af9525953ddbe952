// An account is enabled, disabled, or being deleted. One that is being deleted no longer exists for a server.

import type { Row } from "@/lib/database/client";
import { ApiError, isApiError } from "@/lib/platform/api-error";
import { english } from "@/lib/platform/i18n/text";

/** Prisma filters for accounts. */
export const ENABLED = { disabledAt: null };
export const NOT_DELETED = { deleting: false };

export const disabledAccount = (): ApiError => new ApiError("forbidden", english("login.accountDisabled"));

const DELETED = "There is no such account.";

/** It is an ApiError, so that a job or a request which meets a deletion logs no failure. */
export const deletedAccount = (): ApiError => new ApiError("not_found", DELETED);

export const isDeletedAccount = (error: unknown): boolean => isApiError(error) && error.message === DELETED;

/** Throws if the account's row is gone, or is about to go. */
export function requireNotDeleted<Account extends Pick<Row.Account, "deleting">>(
  row: Account | null | undefined,
): Account {
  if (!row || row.deleting) throw deletedAccount();
  return row;
}
