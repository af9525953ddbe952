import type { ReactNode } from "react";
import { TextProvider } from "@/components/ui/text-provider";
import { languages } from "@/lib/platform/i18n/languages";
import { ENGLISH } from "@/lib/platform/i18n/text";
import { ownLanguage } from "./language";

/** Gives client components the messages of the person's language. */
export async function Translated({ children }: { children: ReactNode }): Promise<ReactNode> {
  const language = await ownLanguage();
  return (
    <TextProvider language={language} messages={language === ENGLISH ? undefined : languages().get(language)?.messages}>
      {children}
    </TextProvider>
  );
}
