import { type Query, queryString } from "@/lib/platform/urls";
import { languages } from "./languages";

export interface LanguageMenu {
  label: string;
  current: string;
  choices: { tag: string; name: string; href: string }[];
}

/** `base` is Gatehouse's URL or path. `back` has the `next` URL, and the `accountName` if that is an application's. */
export function languageMenu(current: string, base: string, back: Query): LanguageMenu {
  return {
    label: languages().get(current)?.t("language.menu") ?? "",
    current,
    choices: [...languages()].map(([tag, { name }]) => ({
      tag,
      name,
      href: `${base}/language${queryString({ lang: tag, ...back })}`,
    })),
  };
}
