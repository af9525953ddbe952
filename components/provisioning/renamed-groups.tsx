import type { ReactNode } from "react";
import { apiRequest } from "@/components/ui/api-request";
import { Confirm } from "@/components/ui/confirm";
import { Notice } from "@/components/ui/notice";
import { quote } from "@/lib/platform/text";
import type { GroupChange } from "@/lib/provisioning/status";

export function RenamedGroups({ groups }: { groups: GroupChange[] }): ReactNode {
  return groups.map(({ id, name, attribute, from, to }) => {
    const label = attribute === "displayName" ? "Follow the rename" : "Follow the change";
    const follow = (
      <Confirm
        small
        label={label}
        aria-label={`${label} of ${from}`}
        title={`${label}?`}
        action="Change the mapping"
        harmless
        done="The mapping is changed."
        request={apiRequest("POST /provisioning/groups/{id}/follow", { params: { id } })}
      >
        The row for {quote(from)} becomes a row for {quote(to)}, and the group's members get its roles again. A wildcard
        row stays, and an exact one is added beside it.
      </Confirm>
    );
    return (
      <Notice key={`${id} ${attribute}`} tone="warn" action={follow}>
        {attribute === "displayName"
          ? `The IdP renamed the mapped group ${quote(from)} to ${quote(to)}, so its row no longer matches.`
          : `The IdP changed the externalId of the group ${quote(name)}, so the row for ${quote(from)} no longer matches.`}
      </Notice>
    );
  });
}
