import type { ReactNode } from "react";
import { menuIfTranslated, pageText } from "@/app/_lib/language";
import { ErrorPage } from "@/components/shell/error-page";

export default async function NotFound(): Promise<ReactNode> {
  const t = await pageText();
  return (
    <ErrorPage
      title={t("errors.notFoundTitle")}
      text={t("errors.notFound")}
      home={t("next.home")}
      menu={await menuIfTranslated()}
    />
  );
}
