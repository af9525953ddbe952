import type { ReactNode } from "react";
import { Badge } from "@/components/ui/badge";
import { count } from "@/lib/platform/text";
import type { People } from "@/lib/reports/role-tally";

export const SHOWN = 4;

export function Who({ people: { count: amount, usernames }, sign }: { people: People; sign: "+" | "−" }): ReactNode {
  if (amount === 0) return <span className="text-soft">Nobody</span>;
  const rest = usernames.slice(SHOWN);
  return (
    <div className="grid justify-items-start gap-1 text-help">
      <Badge tone={sign === "+" ? "good" : "bad"}>
        {sign}
        {count(amount, "person", "people")}
      </Badge>
      {usernames.slice(0, SHOWN).join(", ")}
      {rest.length > 0 && (
        <details>
          <summary className="text-soft">{(amount - SHOWN).toLocaleString("en")} more</summary>
          {rest.join(", ")}
          {amount > usernames.length && ", …"}
        </details>
      )}
    </div>
  );
}
