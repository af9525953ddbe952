"use client";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { apiRequest } from "@/components/ui/api-request";
import { Badge } from "@/components/ui/badge";
import { ActionRow, Card } from "@/components/ui/card";
import { Confirm } from "@/components/ui/confirm";
import { Time } from "@/components/ui/time";
import type { Text } from "@/lib/platform/i18n/text";
import type { OwnSession } from "@/lib/sign-in/sessions/own-sessions";

/** `client` is in the words of `describeCaller`. */
function clientText(t: Text, client: string | null): string {
  const [, browser, system, address] = client?.match(/^(.+?)(?: on (\w+))?, from (.*)$/) ?? [];
  if (!browser || address === undefined) return client ?? t("sessions.browser");
  const name = browser === "A browser" ? t("sessions.browser") : browser;
  return t("sessions.from", { client: system ? t("sessions.on", { browser: name, system }) : name, address });
}

export function OwnSessions({ sessions, isSaml }: { sessions: OwnSession[]; isSaml: boolean }): ReactNode {
  const t = useTranslations();
  const end = (id: string): ReactNode => (
    <Confirm
      small
      label={t("sessions.end")}
      title={t("sessions.endQuestion")}
      action={t("sessions.endIt")}
      request={apiRequest("DELETE /me/sessions/{id}", { params: { id } })}
    >
      <p>{t("sessions.endEffect")}</p>
      {isSaml && <p>{t("sessions.endAtIdp")}</p>}
    </Confirm>
  );
  return (
    <Card title={t("sessions.title")} description={t("sessions.help")}>
      <div>
        {sessions.map(({ id, client, createdAt, expiresAt, current }) => (
          <ActionRow
            key={id}
            title={clientText(t, client)}
            action={current ? <Badge tone="good">{t("sessions.current")}</Badge> : end(id)}
          >
            {t.rich("sessions.times", { since: () => <Time at={createdAt} />, until: () => <Time at={expiresAt} /> })}
          </ActionRow>
        ))}
      </div>
    </Card>
  );
}
