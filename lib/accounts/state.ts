// An account is enabled or disabled.

import { ApiError } from "@/lib/platform/api-error";
import { english } from "@/lib/platform/i18n/text";

/** A Prisma filter for accounts. */
export const ENABLED = { disabledAt: null };

export const disabledAccount = (): ApiError => new ApiError("forbidden", english("login.accountDisabled"));
