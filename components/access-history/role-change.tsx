import type { ReactNode } from "react";
import { Badge } from "@/components/ui/badge";
import type { AccessChange } from "@/lib/reports/access-history";

const MAX_NAMED = 3;

/** The role that was gained or lost, and what it opened at the time. */
export function RoleChange({ entry: { change, role, applications } }: { entry: AccessChange }): ReactNode {
  const more = applications.length > MAX_NAMED ? ` and ${applications.length - MAX_NAMED} more` : "";
  return (
    <>
      <Badge tone={change === "gained" ? "info" : "neutral"}>{change === "gained" ? "Gained" : "Lost"}</Badge>{" "}
      <span className="font-medium">{role}</span>
      {applications.length > 0 && (
        <span className="font-normal text-soft">
          , for {applications.slice(0, MAX_NAMED).join(", ")}
          {more}
        </span>
      )}
    </>
  );
}
