import type { ReactNode } from "react";
import { apiRequest } from "@/components/ui/api-request";
import { ActionRow, Card } from "@/components/ui/card";
import { FormSelect, FormText } from "@/components/ui/form";
import { Time } from "@/components/ui/time";
import type { Application } from "@/lib/accounts/application-schema";
import type { ApplicationToken } from "@/lib/applications/tokens/manage";
import { CreateToken, ExpiryField } from "./create-token";
import { RevokeToken } from "./tokens-table";

export function ApplicationTokenRow({ token, own }: { token: ApplicationToken; own?: boolean }): ReactNode {
  const { id, userId, name, applicationName, lastUsedAt, expiresAt } = token;
  const revoke = own
    ? apiRequest("DELETE /me/application-tokens/{id}", { params: { id } })
    : apiRequest("DELETE /users/{id}/application-tokens/{tokenId}", { params: { id: userId, tokenId: id } });
  return (
    <ActionRow title={name} action={<RevokeToken name={name} request={revoke} />}>
      Application token for {applicationName} · Last used: <Time at={lastUsedAt} /> · Expires: <Time at={expiresAt} />
    </ActionRow>
  );
}

interface CreateProps {
  /** Left out for one's own tokens. */
  userId?: string;
  /** Those that allow tokens and that the user may open. */
  applications: Application[];
  isSaml: boolean;
}

export function CreateApplicationToken({ userId, applications, isSaml }: CreateProps): ReactNode {
  if (!applications[0]) return null;
  const body = { name: "", application: applications[0].slug, expiresAt: "" };
  return (
    <CreateToken
      request={
        userId
          ? apiRequest("POST /users/{id}/application-tokens", { params: { id: userId }, body })
          : apiRequest("POST /me/application-tokens", { body })
      }
      label="Create application token"
      use="Give it to git or curl as the password, with any username, or send it as a Bearer token."
    >
      <FormText name="name" label="Name" help="What will use it, so that you know later whether to revoke it." />
      <FormSelect name="application" label="Application">
        {applications.map(({ slug, name }) => (
          <option key={slug} value={slug}>
            {name}
          </option>
        ))}
      </FormSelect>
      <ExpiryField help={isSaml ? "It must be less than 90 days away. Empty gives 90 days." : undefined} />
    </CreateToken>
  );
}

export function OwnApplicationTokens({ tokens, ...create }: CreateProps & { tokens: ApplicationToken[] }): ReactNode {
  if (tokens.length + create.applications.length === 0) return null;
  return (
    <Card
      title="Your application tokens"
      description="Each lets a program such as git or curl open one application as you."
      actions={<CreateApplicationToken {...create} />}
    >
      {tokens.length > 0 && (
        <div>
          {tokens.map((token) => (
            <ApplicationTokenRow key={token.id} token={token} own />
          ))}
        </div>
      )}
    </Card>
  );
}
