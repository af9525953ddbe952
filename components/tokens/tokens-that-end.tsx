"use client";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { Notice } from "@/components/ui/notice";
import { quoteList } from "@/lib/platform/i18n/quote-list";
import { english, type Text } from "@/lib/platform/i18n/text";
import type { OwnedTokens } from "@/lib/reports/user-access";

function kindsIn({ api, application }: OwnedTokens, t: Text): string {
  const first = api.length > 0 ? t("tokens.apiCount", { count: api.length }) : "";
  const second = application.length > 0 ? t("tokens.applicationCount", { count: application.length }) : "";
  return first && second ? t("tokens.both", { first, second }) : first || second;
}

/** The tokens that a new password ends. */
export function TokensThatEnd({ tokens }: { tokens: OwnedTokens }): ReactNode {
  const t = useTranslations();
  const [kinds, names] = [kindsIn(tokens, t), quoteList(t, [...tokens.api, ...tokens.application])];
  return kinds && <Notice tone="warn">{t("tokens.willEnd", { kinds, names })}</Notice>;
}

export function endedTokens(tokens: OwnedTokens, t = english): string {
  const kinds = kindsIn(tokens, t);
  return kinds && t("tokens.ended", { kinds });
}
