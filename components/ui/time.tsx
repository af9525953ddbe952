"use client";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { usePageLanguage } from "./text-provider";
import { useHydrated } from "./use-hydrated";

const formats = new Map<string, Intl.DateTimeFormat>();

/** The browser's own variant of the language is preferred, such as en-GB. Without a language, the browser decides. */
function formatFor(language: string | undefined, dateOnly = false): Intl.DateTimeFormat {
  const key = `${language} ${dateOnly}`;
  const locale = language && (navigator.languages.find((tag) => tag.startsWith(`${language}-`)) ?? language);
  const format =
    formats.get(key) ??
    new Intl.DateTimeFormat(locale, { dateStyle: "medium", timeStyle: dateOnly ? undefined : "short" });
  formats.set(key, format);
  return format;
}

/** Shows a time in the browser's time zone. The server does not know that zone, so it renders UTC. */
export function Time({ at, never, dateOnly }: { at: string | null; never?: string; dateOnly?: boolean }): ReactNode {
  const [hydrated, language, t] = [useHydrated(), usePageLanguage(), useTranslations()];
  if (!at) return <span className="text-soft">{never ?? t("ui.never")}</span>;
  const text = hydrated
    ? formatFor(language, dateOnly).format(new Date(at))
    : `${at.slice(0, dateOnly ? 10 : 16).replace("T", " ")} UTC`;
  return (
    <time dateTime={at} title={at} className="whitespace-nowrap tabular-nums compact:whitespace-normal">
      {text}
    </time>
  );
}
