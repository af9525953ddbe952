"use client";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { apiRequest } from "@/components/ui/api-request";
import { ActionRow, Card } from "@/components/ui/card";
import { FormSelect, FormText } from "@/components/ui/form";
import { Time } from "@/components/ui/time";
import type { Application } from "@/lib/accounts/application-schema";
import type { ApplicationToken } from "@/lib/applications/tokens/manage";
import { CreateToken, ExpiryField } from "./create-token";
import { RevokeToken } from "./revoke-token";

export function ApplicationTokenRow({ token, own }: { token: ApplicationToken; own?: boolean }): ReactNode {
  const t = useTranslations();
  const { id, userId, name, applicationName, lastUsedAt, expiresAt } = token;
  const revoke = own
    ? apiRequest("DELETE /me/application-tokens/{id}", { params: { id } })
    : apiRequest("DELETE /users/{id}/application-tokens/{tokenId}", { params: { id: userId, tokenId: id } });
  return (
    <ActionRow title={name} action={<RevokeToken name={name} request={revoke} />}>
      {t.rich("tokens.details", {
        application: applicationName,
        used: () => <Time at={lastUsedAt} />,
        expires: () => <Time at={expiresAt} />,
      })}
    </ActionRow>
  );
}

interface CreateProps {
  /** Left out for one's own tokens. */
  userId?: string;
  /** Those that allow tokens and that the user may open. */
  applications: Pick<Application, "slug" | "name">[];
  isSaml: boolean;
}

export function CreateApplicationToken({ userId, applications, isSaml }: CreateProps): ReactNode {
  const t = useTranslations();
  if (!applications[0]) return null;
  const body = { name: "", application: applications[0].slug, expiresAt: "" };
  return (
    <CreateToken
      request={
        userId
          ? apiRequest("POST /users/{id}/application-tokens", { params: { id: userId }, body })
          : apiRequest("POST /me/application-tokens", { body })
      }
      label={t("tokens.createLabel")}
      use={t("tokens.use")}
    >
      <FormText name="name" label={t("ui.name")} help={t("tokens.nameHelp")} />
      <FormSelect name="application" label={t("tokens.application")}>
        {applications.map(({ slug, name }) => (
          <option key={slug} value={slug}>
            {name}
          </option>
        ))}
      </FormSelect>
      <ExpiryField help={isSaml ? t("tokens.samlHelp") : undefined} />
    </CreateToken>
  );
}

export function OwnApplicationTokens({ tokens, ...create }: CreateProps & { tokens: ApplicationToken[] }): ReactNode {
  const t = useTranslations();
  if (tokens.length + create.applications.length === 0) return null;
  return (
    <Card title={t("tokens.title")} description={t("tokens.help")} actions={<CreateApplicationToken {...create} />}>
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
