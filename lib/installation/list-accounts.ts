import { db } from "@/lib/database/client";

export interface AccountSummary {
  name: string;
  status: "enabled" | "disabled";
  users: number;
  applications: number;
  createdAt: string;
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
    status: disabledAt ? "disabled" : "enabled",
    ...counts,
    createdAt: createdAt.toISOString(),
    disabledAt: disabledAt?.toISOString() ?? null,
  }));
}
