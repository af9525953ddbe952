import type { ReactNode } from "react";
import { ShowMore } from "@/components/ui/show-more";
import type { People } from "@/lib/reports/role-tally";

/** `count` may be more than the names that came. */
export function Usernames({ usernames, count, first = 30 }: People & { first?: number }): ReactNode {
  return (
    <div className="grid gap-1">
      <ShowMore items={usernames.toSorted((a, b) => a.localeCompare(b, "en"))} first={first}>
        {(shown) => (
          <p className="wrap-anywhere">
            {shown.join(", ")}
            {count > shown.length && `, and ${(count - shown.length).toLocaleString("en")} more`}
          </p>
        )}
      </ShowMore>
    </div>
  );
}
