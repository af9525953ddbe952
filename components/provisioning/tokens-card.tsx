import type { ReactNode } from "react";
import { CreateToken } from "@/components/tokens/create-token";
import { RevokeToken } from "@/components/tokens/revoke-token";
import { apiRequest } from "@/components/ui/api-request";
import { ActionRow, Card } from "@/components/ui/card";
import { FormText } from "@/components/ui/form";
import { Time } from "@/components/ui/time";
import type { ScimToken } from "@/lib/provisioning/tokens";

export function TokensCard({ tokens }: { tokens: ScimToken[] }): ReactNode {
  const create = (
    <CreateToken
      request={apiRequest("POST /provisioning/tokens", { body: { name: "" } })}
      use="Enter it at the IdP, beside the SCIM URL."
    >
      <FormText name="name" label="Name" help="The audit log names its changes by this, as in “Entra ID”." />
    </CreateToken>
  );
  return (
    <Card title="Tokens" description="The IdP needs one. It opens SCIM and nothing else." actions={create}>
      {tokens.length === 0 && <p className="text-soft">No token yet.</p>}
      {tokens.length > 0 && (
        <div>
          {tokens.map(({ id, name, createdBy, needsRotation, createdAt, lastUsedAt }) => (
            <ActionRow
              key={id}
              title={name}
              action={
                <RevokeToken name={name} request={apiRequest("DELETE /provisioning/tokens/{id}", { params: { id } })} />
              }
            >
              Created <Time at={createdAt} />
              {createdBy && ` by ${createdBy}`} · Last used: <Time at={lastUsedAt} />
              {needsRotation && (
                <p className="mt-1 font-medium text-warn">
                  Its creator no longer has administrator access. To rotate it, create a token, enter that at the IdP,
                  and then revoke this one.
                </p>
              )}
            </ActionRow>
          ))}
        </div>
      )}
    </Card>
  );
}
