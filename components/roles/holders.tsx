import type { ReactNode } from "react";
import { Link } from "@/components/ui/navigation";
import { toAdmin } from "@/components/ui/paths";
import { count } from "@/lib/platform/text";
import type { RoleUsage } from "@/lib/reports/role-usage";

export function Holders({ role: { name, holders, lockedOutHolders } }: { role: RoleUsage }): ReactNode {
  if (holders === 0) return <span className="text-soft">Nobody</span>;
  return (
    <>
      <Link className="link" href={toAdmin("users", { role: name })}>
        {count(holders, "person", "people")}
      </Link>
      {lockedOutHolders > 0 && (
        <span className="block text-help text-soft">{lockedOutHolders.toLocaleString("en")} of them locked out</span>
      )}
    </>
  );
}
