import type { ReactNode } from "react";
import { apiRequest } from "@/components/ui/api-request";
import { ActionRow, Card } from "@/components/ui/card";
import { Confirm } from "@/components/ui/confirm";
import { Copyable } from "@/components/ui/copy";
import type { Provisioning } from "@/lib/provisioning/settings";

export function ConnectionCard({ url, matchBy }: Provisioning): ReactNode {
  const other = matchBy === "userName" ? "externalId" : "userName";
  const change = (
    <Confirm
      label={`Match by ${other}`}
      title={`Match by ${other}?`}
      action="Change"
      harmless
      done="Saved."
      request={apiRequest("PUT /provisioning", { body: { matchBy: other } })}
    >
      Provisioned users who have not signed in take their {other} as username. Where a sign-in has made a user of that
      name, the two become one: that person signs in again, and OpenID Connect applications see a new ID for them.
    </Confirm>
  );
  return (
    <Card title="Connection">
      <div className="grid grid-cols-1 gap-1.5">
        <p className="font-medium">SCIM URL</p>
        <Copyable label="SCIM URL" text={url} />
      </div>
      <div>
        <ActionRow title={`People are matched by ${matchBy}`} action={change}>
          This SCIM field must equal the SAML username, or one person becomes two users.
        </ActionRow>
      </div>
    </Card>
  );
}
