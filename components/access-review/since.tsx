import type { ReactNode } from "react";
import { Time } from "@/components/ui/time";
import type { Access } from "@/lib/reports/access-review/access";

export function Since({ access: { since, sinceOrEarlier } }: { access: Access }): ReactNode {
  return (
    <>
      <Time at={since} never="Being recorded" />
      {sinceOrEarlier && " or earlier"}
    </>
  );
}
