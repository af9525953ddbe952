import { type PlainPage, pageReply, postForm } from "@/lib/platform/http/plain-page";
import { toResponse } from "@/lib/platform/http/reply";
import { textIn } from "@/lib/platform/i18n/languages";
import { BASE_PATH, publicUrl } from "@/lib/platform/urls";

const LOGOUT = `${BASE_PATH}/logout`;

export function pageWithLogOut(page: PlainPage & { language: string }, action = LOGOUT): Response {
  return toResponse(pageReply(page, { formHtml: postForm(action, textIn(page.language)("logout.action")) }));
}

/** Asks before logging out, because any other site can make a browser follow a link. */
export function logoutConfirmationPage(language: string, username: string | undefined, action = LOGOUT): Response {
  const t = textIn(language);
  return pageWithLogOut(
    {
      status: 200,
      language,
      title: t("logout.question"),
      text: `${username ? `${t("logout.signedInAs", { username })} ` : ""}${t("logout.effect")}`,
      links: [{ label: t("logout.stay"), href: publicUrl() }],
      back: { next: action },
    },
    action,
  );
}
