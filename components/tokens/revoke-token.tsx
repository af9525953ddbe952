"use client";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import type { ApiRequest } from "@/components/ui/api-request";
import { Confirm } from "@/components/ui/confirm";

export function RevokeToken({ name, request }: { name: string; request: ApiRequest }): ReactNode {
  const t = useTranslations();
  return (
    <Confirm
      label={t("tokens.revoke")}
      aria-label={t("tokens.revokeNamed", { name })}
      small
      variant="quiet"
      title={t("tokens.revokeQuestion", { name })}
      action={t("tokens.revokeIt")}
      done={t("tokens.revoked", { name })}
      request={request}
    >
      {t("tokens.revokeEffect")}
    </Confirm>
  );
}
