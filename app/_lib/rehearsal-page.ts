import type { Brand } from "@/lib/platform/brand";
import { plainPage } from "@/lib/platform/http/plain-page";
import { textIn } from "@/lib/platform/i18n/languages";

export function rehearsalPage(language: string, matched: boolean, brand?: Brand): Response {
  const t = textIn(language);
  const text = t(matched ? "login.rehearsalMatched" : "login.rehearsalUnmatched");
  return plainPage({ status: 200, language, title: t("login.rehearsalTitle"), text, brand });
}
