import type { ReactNode } from "react";
import type { People } from "@/lib/reports/impact";

export function Usernames({ usernames, count }: People): ReactNode {
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: a region that scrolls must be reachable by keyboard.
    <p tabIndex={0} className="max-h-40 overflow-y-auto wrap-anywhere">
      {usernames.join(", ")}
      {count > usernames.length && `, and ${(count - usernames.length).toLocaleString("en")} more`}
    </p>
  );
}
