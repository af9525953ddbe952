"use client";

import { usePathname } from "next/navigation";
import { createContext, type ReactNode, use, useEffect } from "react";
import { IntlProvider } from "use-intl";
import { ENGLISH, ENGLISH_MESSAGES, type Messages } from "@/lib/platform/i18n/text";
import { isConsolePath } from "@/lib/platform/urls";

const PageLanguage = createContext<string | undefined>(undefined);

/** Undefined in the console, which is not translated. */
export const usePageLanguage = (): string | undefined => use(PageLanguage);

/** It goes by the path, because a layout is not rendered again on a move between the home page and the console. */
export function TextProvider({
  language,
  messages = ENGLISH_MESSAGES,
  children,
}: {
  language: string;
  /** Left out for English, which the scripts have already. */
  messages?: Messages;
  children: ReactNode;
}): ReactNode {
  const own = isConsolePath(usePathname()) ? undefined : language;
  useEffect(() => {
    document.documentElement.lang = own ?? ENGLISH;
  }, [own]);
  // No message has a date in it. `Time` formats those, in the browser's time zone.
  return (
    <IntlProvider locale={own ?? ENGLISH} messages={own ? messages : ENGLISH_MESSAGES} timeZone="UTC">
      <PageLanguage value={own}>{children}</PageLanguage>
    </IntlProvider>
  );
}
