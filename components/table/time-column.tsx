import { Time } from "@/components/ui/time";
import type { Column } from "./columns";

/** The column of a log that says when an entry was made. */
export const TIME_COLUMN: Column<{ at: string }> = {
  id: "at",
  header: "Time",
  className: "w-50 text-soft compact:w-30",
  sortBy: ({ at }) => at,
  descendingFirst: true,
  cell: ({ at }) => <Time at={at} />,
};
