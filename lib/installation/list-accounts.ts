import { db } from "@/lib/database/client";

export interface AccountSummary {
  name: string;
  status: "enabled" | "disabled" | "deleting";
  users: number;
  applications: number;
  createdAt: string;
  /** Null while it is enabled. */
  disabledAt: string | null;
}

/** By name. */
export async function listAccounts(): Promise<AccountSummary[]> {
  const rows = await db().account.findMany({
    select: {
      name: true,
      createdAt: true,
      disabledAt: true,
      deleting: true,
      _count: { select: { users: true, applications: true } },
    },
    orderBy: { nameKey: "asc" },
  });
  return rows.map(({ name, createdAt, disabledAt, deleting, _count: counts }) => ({
    name,
    status: deleting ? "deleting" : disabledAt ? "disabled" : "enabled",
    ...counts,
    createdAt: createdAt.toISOString(),
    disabledAt: disabledAt?.toISOString() ?? null,
  }));
}
