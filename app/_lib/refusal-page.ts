import type { Caller } from "@/lib/platform/caller";
import { plainPage } from "@/lib/platform/http/plain-page";
import { chosenLanguage, requestedLanguage } from "@/lib/platform/i18n/choose-language";
import { textIn } from "@/lib/platform/i18n/languages";
import { errorText } from "@/lib/platform/i18n/translate-error";
import { publicUrl } from "@/lib/platform/urls";
import type { FailedSignIn } from "@/lib/sign-in/saml/refusal";

/** Its links depend on the account alone, so they tell nothing about the user or the cause. */
export function refusalPage(refused: FailedSignIn, caller: Caller, status = 403): Response {
  const { userMessage, reference, accountName, next, brand, autoRedirect, severalIdps } = refused;
  const language = chosenLanguage(caller.cookies) ?? requestedLanguage(next) ?? caller.language;
  const t = textIn(language);
  const login = (query: Record<string, string | null>): string => publicUrl("/login", { accountName, next, ...query });
  const again = { refused: autoRedirect ? "1" : null };
  const links = [
    { label: t(severalIdps ? "next.anotherIdp" : "next.tryAgain"), href: login(again) },
    { label: t("next.anotherAccount"), href: login({ ...again, force: "1" }) },
    { label: t("login.useLocal"), href: login({ local: "1" }) },
  ];
  const text = errorText(t, userMessage, "refusal.generic");
  return plainPage({ status, language, title: t("refusal.title"), text, reference, links, brand });
}
