import { isBeingDeleted } from "@/lib/accounts/state";
import { db } from "@/lib/database/client";

export interface AccountSummary {
  name: string;
  status: "enabled" | "disabled" | "deleting";
  users: number;
  applications: number;
  createdAt: string;
  /** Null unless the status is "disabled". */
  disabledAt: string | null;
}

/** By name. */
export async function listAccounts(): Promise<AccountSummary[]> {
  const rows = await db().account.findMany({
    select: { name: true, createdAt: true, disabledAt: true, _count: { select: { users: true, applications: true } } },
    orderBy: { nameKey: "asc" },
  });
  return rows.map(({ name, createdAt, disabledAt, _count: counts }) => ({
    name,
    status: isBeingDeleted({ disabledAt }) ? "deleting" : disabledAt ? "disabled" : "enabled",
    ...counts,
    createdAt: createdAt.toISOString(),
    disabledAt: disabledAt && !isBeingDeleted({ disabledAt }) ? disabledAt.toISOString() : null,
  }));
}
