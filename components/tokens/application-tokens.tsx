import type { ReactNode } from "react";
import { ActionRow, Card } from "@/components/ui/card";
import { FormSelect, FormText } from "@/components/ui/form";
import { Time } from "@/components/ui/time";
import type { Application } from "@/lib/accounts/application-schema";
import type { ApplicationToken } from "@/lib/applications/tokens/manage";
import { CreateToken } from "./create-token";
import { RevokeToken } from "./tokens-table";

/** `base` is the API path of the owner: /me, or /users/ and an id. */
export function ApplicationTokenRow({ token, base }: { token: ApplicationToken; base: string }): ReactNode {
  const { id, name, applicationName, lastUsedAt, expiresAt } = token;
  return (
    <ActionRow title={name} action={<RevokeToken name={name} path={`${base}/application-tokens/${id}`} />}>
      Application token for {applicationName} · Last used: <Time at={lastUsedAt} /> · Expires:{" "}
      <Time at={expiresAt} dateOnly />
    </ActionRow>
  );
}

interface CreateProps {
  base: string;
  /** Those that allow tokens and that the user may open. */
  applications: Application[];
  isSaml: boolean;
}

export function CreateApplicationToken({ base, applications, isSaml }: CreateProps): ReactNode {
  if (!applications[0]) return null;
  return (
    <CreateToken
      path={`${base}/application-tokens`}
      label="Create application token"
      initial={{ name: "", application: applications[0].slug, expiresAt: "" }}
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
      <FormText
        name="expiresAt"
        label="Expires"
        type="date"
        optional
        help={isSaml ? "In 90 days at the latest." : "At the start of that day, in UTC."}
      />
    </CreateToken>
  );
}

export function OwnApplicationTokens({
  tokens,
  ...create
}: Omit<CreateProps, "base"> & { tokens: ApplicationToken[] }): ReactNode {
  if (tokens.length + create.applications.length === 0) return null;
  return (
    <Card
      title="Your application tokens"
      description="Each lets a program such as git or curl open one application as you."
      actions={<CreateApplicationToken base="/me" {...create} />}
    >
      {tokens.length > 0 && (
        <div>
          {tokens.map((token) => (
            <ApplicationTokenRow key={token.id} token={token} base="/me" />
          ))}
        </div>
      )}
    </Card>
  );
}
