import type { Caller } from "@/lib/platform/caller";
import { pageReply } from "@/lib/platform/http/plain-page";
import { type Reply, toResponse } from "@/lib/platform/http/reply";
import { chosenLanguage, requestedLanguage } from "@/lib/platform/i18n/choose-language";
import { textIn } from "@/lib/platform/i18n/languages";
import { errorText } from "@/lib/platform/i18n/translate-error";
import { publicUrl } from "@/lib/platform/urls";
import type { FailedSignIn } from "@/lib/sign-in/saml/refusal";

/** Its links depend on the account alone, so they tell nothing about the user or the cause. */
export function refusalPage(
  refused: FailedSignIn,
  caller: Caller,
  { status = 403, cookies }: Partial<Pick<Reply, "status" | "cookies">> = {},
): Response {
  const { userMessage, reference, accountName, next, brand, autoRedirect, severalIdps, successor } = refused;
  const language = chosenLanguage(caller.cookies) ?? requestedLanguage(next) ?? caller.language;
  const t = textIn(language);
  const login = (query: Record<string, string | null>): string => publicUrl("/login", { accountName, next, ...query });
  const again = { refused: autoRedirect ? "1" : null };
  const toSuccessor = successor && {
    label: t("login.with", { idp: successor.name }),
    href: publicUrl("/saml-login", { accountName, idp: successor.slug, next }),
  };
  const links = [
    ...(toSuccessor ? [toSuccessor] : []),
    { label: t(severalIdps ? "next.anotherIdp" : "next.tryAgain"), href: login(again) },
    { label: t("next.anotherAccount"), href: login({ ...again, force: "1" }) },
    { label: t("login.useLocal"), href: login({ local: "1" }) },
  ];
  const text = errorText(t, userMessage, "refusal.generic");
  return toResponse({
    ...pageReply({ status, language, title: t("refusal.title"), text, reference, links, brand }),
    cookies,
  });
}
