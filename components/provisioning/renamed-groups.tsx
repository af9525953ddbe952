import type { ReactNode } from "react";
import { Confirm } from "@/components/ui/confirm";
import { Notice } from "@/components/ui/notice";
import { quote } from "@/lib/core/text";
import type { RenamedGroup } from "@/lib/scim/status";

export function RenamedGroups({ groups }: { groups: RenamedGroup[] }): ReactNode {
  return groups.map(({ id, from, to }) => {
    const follow = (
      <Confirm
        small
        label="Follow the rename"
        aria-label={`Follow the rename of ${from}`}
        title="Follow the rename?"
        action="Change the mapping"
        request={["POST", `/provisioning/groups/${id}/follow`]}
      >
        The row for {quote(from)} becomes a row for {quote(to)}, and the group's members get its roles again.
      </Confirm>
    );
    return (
      <Notice key={id} tone="warn" action={follow}>
        The IdP renamed the mapped group {quote(from)} to {quote(to)}, so its row no longer matches.
      </Notice>
    );
  });
}
