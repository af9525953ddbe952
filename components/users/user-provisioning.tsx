import type { ReactNode } from "react";
import { Badges } from "@/components/ui/badge";
import { Card, Facts } from "@/components/ui/card";
import { Time } from "@/components/ui/time";
import type { User } from "@/lib/directory/users/describe";

export function UserProvisioning({ user: { provisioning } }: { user: User }): ReactNode {
  if (!provisioning) return null;
  const { active, userName, externalId, groups, changedAt } = provisioning;
  // A linked user may be managed only by their other IdP, which a notice names.
  if (!userName && !changedAt && groups.length === 0) return null;
  return (
    <Card
      title="Managed by the IdP"
      description="These come by SCIM, as do changes to the name and email. Change them at the IdP."
    >
      <Facts
        facts={[
          ["Status", active ? "Active" : "Deactivated, so they cannot sign in"],
          ["userName", userName],
          ["externalId", externalId],
          ["Pushed groups", <Badges key="groups" names={groups.map(({ name }) => name)} max={50} none="None" />],
          ["Last changed", <Time key="changed" at={changedAt} />],
        ]}
      />
    </Card>
  );
}
