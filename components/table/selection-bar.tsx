import type { ReactNode } from "react";
import { Button } from "@/components/ui/button";
import { count } from "@/lib/platform/text";

interface SelectionBarProps {
  /** How many selected rows are listed, and how many are not. */
  listed: number;
  hidden: number;
  onClear(): void;
  /** The bulk actions. */
  children: ReactNode;
}

export function SelectionBar({ listed, hidden, onClear, children }: SelectionBarProps): ReactNode {
  return (
    <fieldset
      aria-label="Bulk actions"
      className="sticky bottom-0 z-10 flex flex-wrap items-center gap-2 border-t bg-tint px-3 py-2"
    >
      <p role="status" className="mr-1">
        <span className="font-medium">{listed.toLocaleString("en")} selected</span>
        {hidden > 0 && (
          <span className="ml-2 text-help text-soft">
            {count(hidden, "more is", "more are")} hidden, and will not be changed
          </span>
        )}
      </p>
      {listed > 0 && children}
      <Button small variant="quiet" className="ml-auto" onClick={onClear}>
        Clear selection
      </Button>
    </fieldset>
  );
}
